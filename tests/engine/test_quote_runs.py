"""A run of quotes does what its quotes would have done one by one, and a requote gives the true book."""

import random

import pytest
from msgspec.structs import replace

from fbms.engine.codec import decode_command, encode, to_command
from fbms.engine.machine import Engine
from fbms.engine.quote_runs import run_of
from tests.engine.flows import MixedFlow, mixed_commands
from tests.engine.shorthand import fields
from tests.support.seeds import seeds


def quotes_together(flow, chance):
    who = chance.choice(("quote member=A", "quote member=B", "away market=ISE"))
    return [to_command(fields(f"{who} {flow._two_sided(3)}")) for _ in range(chance.randint(2, 6))]


def unnumbered(events):
    return encode([replace(event, command=0) for event in events])


@pytest.mark.parametrize("seed", seeds(4))
def test_runs_match_single_quotes_and_requotes_match_whole_books(seed):
    chance, flow, singly, in_runs = random.Random(seed), MixedFlow(seed), Engine(), Engine()
    books, requotes, eventful = {}, 0, 0
    for command in map(to_command, mixed_commands(seed, 300)):
        for step in ([command], quotes_together(flow, chance)):
            expected = [event for each in step for event in singly.apply(each)]
            caused = in_runs.apply(command if len(step) == 1 else decode_command(encode(run_of(step))))
            assert unnumbered(caused) == unnumbered(expected)
            eventful += len(step) > 1 and bool(caused)
            for depth in in_runs.take_depths():
                if requote := in_runs.desks.quote_runs.requote_in(depth):
                    assert requote.applied_to(books[depth.symbol]) == depth
                    requotes += 1
                books[depth.symbol] = depth
            assert all(books[depth.symbol] == depth for depth in singly.take_depths())
    assert requotes > 50
    assert eventful > 5


def test_a_quote_that_uncovers_an_eleventh_level_is_not_a_requote():
    engine = Engine()
    lines = [
        f"order id=o{cents} origin=firm side=buy quantity=1 price=1.{cents} symbol=@C30"
        for cents in range(10, 20)
    ]
    for command in (
        *mixed_commands(0, 0),
        *map(fields, lines),
        fields("quote member=A symbol=@C30 bid=1.50 bid_size=1"),
    ):
        engine.apply(to_command(command))
    engine.take_depths()
    engine.apply(
        run_of(
            [
                to_command(fields(f"quote member=A symbol={name} ask=2.00 ask_size=1"))
                for name in ("@C30", "@C35")
            ]
        )
    )
    assert [bool(engine.desks.quote_runs.requote_in(depth)) for depth in engine.take_depths()] == [
        False,
        True,
    ]
