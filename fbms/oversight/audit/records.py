"""A search's rows as flat records. The page and both exports show the same ones."""

from collections.abc import Iterator, Sequence
from typing import Any

from auctions.strategy import is_strategy
from book.orders import SIDES
from book.prices import to_text
from fbms.engine.codec import decode_events
from fbms.engine.events import Rejected
from fbms.engine.floor.ticket import TICKET_TERMS
from fbms.engine.records import Part
from fbms.engine.states import ORDER_TERMS
from fbms.members.badges import badge_history
from fbms.oversight.audit.narration import attempt_of, tell_command
from fbms.oversight.audit.wearers import TradeBadges
from fbms.posttrade.averages import average_prices
from fbms.posttrade.fills import STOCK_COLUMNS, stock_cells
from fbms.trading import models
from fbms.trading.standing import standing_of

Record = dict[str, Any]


def entered(rows: Sequence[models.Order | models.Ticket]) -> Iterator[Record]:
    badges = badge_history()
    for row, average in zip(rows, average_prices(rows), strict=True):
        state, party = row.event, row.event.party
        record = _tracked(row) | _fields(state, "side", "quantity", "filled", "left", "price", "aon")
        record |= _fields(party, "sender", "origin", "account", "clearing", "open_close")
        if isinstance(row, models.Order):
            record |= _fields(state, "tif", "ticket", *ORDER_TERMS.only_recorded)
        else:
            record |= _fields(state, "broker", "paper", "written_at", "represented_at")
            record |= _fields(state, *TICKET_TERMS.only_recorded)
        record |= {"average_price": average, "open_close_by_leg": party.by_leg}
        if isinstance(row, models.Ticket):
            record["delta"] = state.tie and state.tie.delta
            record |= zip(STOCK_COLUMNS, stock_cells(state.stock), strict=True)
        record["badge"] = badges.badge_of(record.get("broker") or party.sender, row.received_at)
        if isinstance(row, models.Ticket):
            record |= {"as_entered": _as_entered(row)} | _fields(state, "client_order_id", "offered")
        yield record


def _as_entered(ticket: models.Ticket) -> str:
    """The legs that its side and price, and its crosses' prices, refer to. `symbol` may be their reverse."""
    return ",".join(f"{leg.ratio:+d}*{leg.symbol}" for leg in ticket.event.legs or ())


def crosses(rows: Sequence[models.Cross]) -> Iterator[Record]:
    badges = badge_history()
    complex_rows = [row for row in rows if is_strategy(row.symbol)]
    tickets = models.Ticket.objects.filter(
        underlying__in={row.underlying for row in complex_rows}, key__in={row.ticket for row in complex_rows}
    )
    legs = {(ticket.underlying, ticket.key): _as_entered(ticket) for ticket in tickets}
    for row in rows:
        terms = _fields(row.event, "kind", "ticket", "sender", "quantity", "price", "reason", "message")
        terms["badge"] = badges.badge_of(row.sender, row.received_at)
        yield _tracked(row) | terms | {"as_entered": legs.get((row.underlying, row.ticket), "")}


def routes(rows: Sequence[models.Route]) -> Iterator[Record]:
    for row in rows:
        yield _tracked(row) | _fields(row.event, "order", "market", "side", "quantity", "filled", "price")


def auctions(rows: Sequence[models.Auction]) -> Iterator[Record]:
    for row in rows:
        outcome = "interrupted" if row.interrupted else "traded" if row.volume else "no_trade"
        yield _stamp(row, row.event.at) | _fields(row, "kind", "symbol", "volume") | {"outcome": outcome}


def trades(rows: Sequence[models.Trade]) -> Iterator[Record]:
    standing, badges = standing_of(rows), TradeBadges(rows)
    for row in rows:
        now = standing[row.reference]
        record = _stamp(row, row.at) | _fields(
            row, "reference", "leg", "symbol", "quantity", "venue", "market", "cross"
        )
        record |= {
            "quantity": now.quantity_of(row),
            "price": to_text(now.price_of(row)),
            "first_price": to_text(row.price),
            "outcome": now.status,
        }
        parties = now.columns_of(row, "buy") | now.columns_of(row, "sell")
        record |= parties | {"first_quantity": row.quantity}
        record |= {f"{side}_badge": badges.of(row, side, now) for side in SIDES}
        yield record | {f"{side}_split": _split(now.parts_of(row, side)) for side in SIDES}


def _split(parts: list[Part]) -> dict[str, int] | None:
    """Quantities by account."""
    return {
        each.account: sum(part.quantity for part in parts if part.account == each.account) for each in parts
    } or None


def commands(rows: Sequence[models.JournalEntry]) -> Iterator[Record]:
    badges = badge_history()
    for row in rows:
        command = attempt_of(row.command)
        caused = decode_events(row.events) if row.refused else []
        yield (
            _stamp(row, row.at)
            | _fields(row, "kind", "firm", "sender")
            | {"id": getattr(command, "id", None) or getattr(command, "ticket", None)}
            | {"asked": tell_command(command), "reason": row.refused}
            | {"message": next((event.message for event in caused if isinstance(event, Rejected)), "")}
            | _fields(row, "command", "events", "hash")
            | {"badge": badges.badge_of(row.sender, row.at)}
        )


def _tracked(row: models.Tracked) -> Record:
    return (
        _stamp(row, row.received_at) | {"id": row.key, "outcome": row.status} | _fields(row, "firm", "symbol")
    )


def _stamp(row: models.Record | models.JournalEntry, at: int) -> Record:
    return {"at": at, "class": row.underlying, "day": row.day, "number": row.number}


def _fields(source: object, *names: str) -> Record:
    return {name: getattr(source, name) for name in names}
