"""Both kinds of restart, from a checkpoint and from recorded rows, keep every field of what is open."""

from datetime import date

import pytest
from msgspec import Struct
from msgspec.structs import asdict

from book.orders import Order
from fbms.engine import checkpoint
from fbms.engine.codec import encode, to_command
from fbms.engine.commands import NewOrder
from fbms.engine.events import OrderState
from fbms.engine.floor.commands import NewTicket
from fbms.engine.floor.events import TicketState
from fbms.engine.floor.ticket import Ticket
from fbms.engine.machine import Engine
from fbms.engine.states import order_state
from fbms.engine.terms import Terms, terms_of, with_terms_of
from tests.engine.recalled_flows import recalled_commands
from tests.engine.shorthand import Floor, fields, of_type, preamble
from tests.engine.test_restore import recorded
from tests.support.seeds import seeds

# A rebuild knows no quotes or away markets, so where an order rests is worked out again.
PLACE_ON_THE_BOOK = ("resting_at", "held")
PAPERWORK = {"firm": "F", "sender": "kim", "open_close": "close", "clearing": "0123", "account": "A-1"}


def with_paperwork(commands):
    for command in commands:
        if command["type"] == "ticket":
            yield command | PAPERWORK | {"broker": "lee", "paper": command["id"], "written_at": 0}
            yield {"type": "consent", "ticket": command["id"], "to": "G"}
        else:
            yield command | PAPERWORK if command["type"] == "order" else command


def whole(record, but=()):
    return {name: value for name, value in asdict(record).items() if name not in but}


def ticket_fields(ticket, but=()):
    orders = {key: whole(order, PLACE_ON_THE_BOOK) for key, order in ticket.orders.items()}
    represented = ticket.represented and whole(ticket.represented, ["heard"])
    return whole(ticket, but) | {"orders": orders, "represented": represented}


@pytest.mark.parametrize("seed", seeds(4))
def test_a_checkpoint_and_a_rebuild_keep_every_field(seed):
    commands, compared = [*with_paperwork(recalled_commands(seed, 450))], 0
    for end in range(150, len(commands), 100):
        engine, restore = recorded(commands[:end])
        saved, rebuilt = checkpoint.restore(checkpoint.save(engine)), Engine()
        rebuilt.apply(restore)
        for key, order in engine.market.orders.items():
            assert whole(saved.market.orders[key]) == whole(order)
            # A rebuild ends any auction.
            if not (order.immediate or order.waits_for == "pixl"):
                assert whole(rebuilt.market.orders[key], PLACE_ON_THE_BOOK) == whole(order, PLACE_ON_THE_BOOK)
                compared += 1
        for key, ticket in engine.desks.floor.tickets.open.items():
            assert ticket_fields(saved.desks.floor.tickets.open[key]) == ticket_fields(ticket)
            if ticket.live and not any(order.immediate for order in ticket.orders.values()):
                again = rebuilt.desks.floor.tickets.open[key]
                assert ticket_fields(again, ["snapshot", "snapshot_served"]) == ticket_fields(
                    ticket, ["snapshot", "snapshot_served"]
                )
                compared += 1
    assert compared > 20


def test_every_field_of_an_order_is_on_record_or_known_to_be_worked_out_again():
    assert {*Order.__struct_fields__} - {*OrderState.__struct_fields__} == {
        "limit",
        "noted",
        *PLACE_ON_THE_BOOK,
    }


@pytest.mark.parametrize(("command", "state"), [(NewOrder, OrderState), (NewTicket, TicketState)])
def test_a_state_event_gives_back_every_term(command, state):
    assert {each.name for each in terms_of(command)} <= {*state.__struct_fields__}


@pytest.mark.parametrize("instrument", ["symbol=@C30", "legs=+1@C30,-1@C35"])
def test_no_restart_makes_a_waiting_order_live(instrument):
    terms = f"origin=firm quantity=5 price=1.00 {instrument}"
    engine, restore = recorded(map(fields, (*preamble(), f"order id=a side=buy {terms}")))
    waiting = engine.market.orders["a"]
    engine.desks.books.desk_for(waiting).remove(waiting)
    waiting.waits_for, restore.orders = "its stop", []
    restore.orders.append(order_state(waiting))
    rebuilt = Engine()
    rebuilt.apply(restore)
    for restarted in (checkpoint.restore(checkpoint.save(engine)), rebuilt):
        floor = Floor()
        floor.engine = restarted
        floor.send("open")
        floor.send("quote member=A symbol=@C35 bid=1.00 bid_size=1 ask=1.20 ask_size=1")
        events = floor.send(f"order id=b side=sell {terms}") + floor.send("tick at=5000")
        assert of_type(events, "trade") == of_type(events, "complex_trade") == []
        assert (restarted.market.orders["a"].left, restarted.market.orders["a"].waits_for) == (5, "its stop")


class Note(Struct, frozen=True):
    due: date


def test_a_term_declared_only_on_the_command_reaches_its_state_and_comes_back():
    # Structs of our own, so that the real commands and events gain no subclass.
    class Command(Struct, kw_only=True):
        id: str
        aon: bool = False
        paper: str = ""
        note: Note | None = None
        tags: list[str] = []

    @with_terms_of(Command)
    class State(Struct, tag="state", omit_defaults=True, kw_only=True):
        aon: bool = False
        paper: str = ""

    engine, _ = recorded(map(fields, preamble()))
    engine.apply(to_command(fields("ticket id=t origin=firm side=buy quantity=5 symbol=@C30")))
    terms, state = Terms(Command, Ticket, State), State()
    terms.from_command(
        Command(id="t", note=Note(date(2027, 1, 4)), tags=["x"]), engine.desks.floor.tickets.open["t"]
    )
    terms.into_state(checkpoint.restore(checkpoint.save(engine)).desks.floor.tickets.open["t"], state)
    assert encode(state) == b'{"type":"state","note":{"due":"2027-01-04"},"tags":["x"]}'
    assert state.note == Note(date(2027, 1, 4))

    blank = Order("o", "", "buy", 1, 1, None, None)
    Terms(Command, Order, State).from_state(state, blank)
    assert blank.noted == {"note": {"due": "2027-01-04"}, "tags": ["x"]}
