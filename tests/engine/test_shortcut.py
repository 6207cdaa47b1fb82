"""The shortcut for resting orders and their cancels must be the long way, only sooner."""

from collections import Counter

import pytest

from fbms.engine import checkpoint
from fbms.engine.codec import encode, to_command
from fbms.engine.machine import Engine
from fbms.engine.shortcut import Shortcut
from tests.engine.flows import commands_of
from tests.engine.recalled_flows import RecalledFlow
from tests.support.seeds import seeds


class MostlySimple(RecalledFlow):
    """Strategies and all-or-none orders close the shortcut, so here they are rare."""

    def _maybe(self, chance, text):
        return super()._maybe(chance / 5 if text == "aon" else chance, text)

    def _complex(self):
        return super()._complex() if self.rng.random() < 0.03 else self._simple()

    def _change(self):
        return super()._change() + self._maybe(0.2, self.rng.choice((" member=A", " tickets_only")))

    def _simple(self):
        line = super()._simple()
        return line + self._maybe(0.1, self.rng.choice((" id=e5", " price=0", " price=3.01", " price=9.00")))

    def _tick(self):
        """Timers also fire on the way to an order or a cancel."""
        at = super()._tick().removeprefix("tick")
        return (self._change() if self.orders and self.rng.random() < 0.5 else self._simple()) + at


def history(commands):
    engine = Engine()
    steps = [encode((engine.apply(command), engine.take_depths())) for command in commands]
    return steps, checkpoint.save(engine)


@pytest.mark.parametrize("seed", seeds(6))
def test_events_depths_and_state_are_the_same_without_it(seed, monkeypatch):
    commands = [*map(to_command, commands_of(MostlySimple(seed), 700))]
    taken = Counter()

    def counting(way):
        def counted(*arguments):
            taken[way.__name__] += bool(done := way(*arguments))
            return done

        return counted

    for way in (Shortcut.rest, Shortcut.cancel):
        monkeypatch.setattr(Shortcut, way.__name__, counting(way))
    short = history(commands)
    assert taken["rest"] > 0
    assert taken["cancel"] > 0
    for name in taken:
        monkeypatch.setattr(Shortcut, name, lambda *_: None)
    assert history(commands) == short
