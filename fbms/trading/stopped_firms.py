"""House rule: a stopped firm is party to no new trade, whoever sends the command."""

from book.refusal import Refusal
from fbms.engine.commands import Command
from fbms.engine.floor.commands import Agreement, Preview, Verbal
from fbms.engine.machine import Engine
from fbms.members.models import FirmState
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.ids import own_id


def check_not_stopped(command: Command, stopped: set[str]) -> None:
    """A verbal trade made before the stop can still be reported. It is then a break, for a supervisor."""
    if command.firm in stopped and not COMMAND_TABLE[type(command)].when_stopped:
        raise Refusal("firm_stopped", "A supervisor has stopped your firm. It can only cancel.")
    if not isinstance(command, (Agreement, Preview)):
        return
    written_at = command.written_at if isinstance(command, Verbal) else None
    advice = "Give the time if it traded before that." if isinstance(command, Verbal) else "Take it off."
    for contra in command.contras:
        for firm in contra.firms & stopped:
            if written_at is None or written_at >= _stopped_since(firm):
                name = contra.id or own_id(contra.ticket or "")
                raise Refusal("firm_stopped", f"A supervisor has stopped the firm of contra {name}. {advice}")


def can_trade_in(engine: Engine, firm: str) -> bool:
    """Whether anything that the engine holds could trade for the firm."""
    market, floor = engine.market, engine.desks.floor
    quotes = (sides[0] for series in market.series.values() for sides in series.quotes.values())
    return (
        any(order.party.firm == firm for order in (*market.orders.values(), *quotes))
        or any(ticket.party.firm == firm for ticket in floor.tickets.open.values())
        or bool(floor.crosses.naming(firm))
    )


def _stopped_since(firm: str) -> int:
    since = 0
    for state in FirmState.objects.filter(code=firm).order_by("-since"):
        if not state.stopped:
            break
        since = state.since
    return since
