"""A class's change of state, recorded once, must say all that a book for each series would."""

import pytest
from msgspec.structs import replace

from auctions.strategy import is_strategy
from fbms.engine.codec import encode, to_command
from fbms.engine.commands import ChangeOfState
from fbms.engine.machine import Engine
from tests.engine.flows import commands_of
from tests.engine.recalled_flows import RecalledFlow
from tests.support.seeds import seeds


class OftenStopped(RecalledFlow):
    def _risk(self):
        return self.rng.choice((self._stop, self._go, self._new_day))()

    def _complex(self):
        """A series that is a leg always takes the long way."""
        return super()._complex() if self.rng.random() < 0.1 else self._quote()


@pytest.mark.parametrize("seed", seeds(6))
def test_events_and_books_are_the_same_either_way(seed):
    singly, together, books, expected, restatements = Engine(), Engine(), {}, {}, 0
    for line in commands_of(OftenStopped(seed), 500):
        command = twin = to_command(line)
        if isinstance(command, ChangeOfState) and not getattr(command, "symbol", None):
            twin = replace(command, books_together=True)
        assert encode(together.apply(twin)) == encode(singly.apply(command)), line
        if restated := together.restated:
            restatements += 1
            books |= {symbol: restated.applied_to(books[symbol]) for symbol in together.market.series}
        books |= {depth.symbol: depth for depth in together.take_depths()}
        expected |= {depth.symbol: depth for depth in singly.take_depths()}
        current = [symbol for symbol in expected if symbol in singly.market.series or is_strategy(symbol)]
        assert [books[symbol] for symbol in current] == [expected[symbol] for symbol in current], line
    assert restatements > 1
