"""The tables of commands and events have a row for everything, and agree with the engine."""

import pytest

from fbms.engine import checkpoint
from fbms.engine.codec import COMMANDS, EVENTS, to_command
from fbms.engine.events import Execution, FirmEvent
from fbms.engine.machine import Engine
from fbms.engine.restore import Restore
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.event_table import EVENT_TABLE, FIRM
from tests.engine.shorthand import Floor, fields


def test_every_command_has_a_row_and_a_handler():
    assert COMMAND_TABLE.keys() == {*COMMANDS.values()} == {*Engine().desks.handlers, Restore}


def test_every_event_has_a_row():
    assert EVENT_TABLE.keys() == {*EVENTS.values()}


@pytest.mark.parametrize(("kind", "row"), EVENT_TABLE.items())
def test_an_events_row_fits_its_fields(kind, row):
    assert {path.partition(".")[0] for path in row.own_ids} <= {*kind.__struct_fields__}
    assert {"id", "ticket", "order", "cross"} & {*kind.__struct_fields__} <= {*row.own_ids}
    assert (row.audience is FIRM, row.has_parties) == (
        issubclass(kind, FirmEvent),
        issubclass(kind, Execution),
    )


def test_what_is_not_journalled_changes_nothing():
    floor = Floor()
    floor.send("ticket id=t origin=customer side=buy quantity=5 price=1.00 symbol=@C30", "represent ticket=t")
    lines = (
        "show symbol=@C30",
        "price_legs legs=+1@C30,-1@C35 price=1.00",
        "preview ticket=t quantity=5 price=1.00 contras=A:market_maker:5",
    )
    questions, before = [to_command(fields(line)) for line in lines], checkpoint.save(floor.engine)
    assert {*map(type, questions)} == {kind for kind, row in COMMAND_TABLE.items() if not row.journalled}
    assert all(map(floor.engine.ask, questions))
    assert checkpoint.save(floor.engine) == before
