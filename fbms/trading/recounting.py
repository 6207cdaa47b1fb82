"""What a correction does to the other figures. Only the class's one writer can work that out exactly."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from decimal import Decimal
from itertools import count, takewhile
from typing import Any

from django.db.models import QuerySet
from msgspec.structs import replace

from book.orders import OPPOSITE, SIDES, SIGN
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.events import OrderState
from fbms.engine.machine import Engine
from fbms.engine.records import (
    Correct,
    Corrected,
    Figures,
    Finished,
    Reassign,
    Reassigned,
    Recount,
    Recounting,
)
from fbms.trading.ids import firm_of, own_id
from fbms.trading.models import Amendment, Order, Ticket, Trade
from fbms.trading.projection import Projection
from fbms.trading.recovery import last_restore
from fbms.trading.standing import Standing

_PAGE_ROWS = 20


def with_figures(command: Recounting, engine: Engine, unsaved: Projection) -> Recounting:
    """`unsaved` are the rows of the commands before it that are not yet committed. No timer may be due."""
    records = _Records(unsaved)
    if not (legs := records.matching(Trade, reference=command.trade)):
        return command
    legs.sort(key=lambda row: row.leg)
    before = records.standing(command.trade)
    after = deepcopy(before)
    if isinstance(command, (Correct, Reassign)) and before.busted:
        raise Refusal("too_late", "This trade has been busted, which is final.")
    if isinstance(command, Correct):
        terms = {name: getattr(command, name) for name in ("action", "price", "leg_prices", "quantity")}
        after.take(Corrected(trade=command.trade, reason=command.reason, **terms))
    elif isinstance(command, Reassign):
        command = replace(command, told=(told := _reassigned(command, legs[0], before)))
        after.take(told)
    elif isinstance(command, Recount) and command.busted:
        before.busted = False
    figures = Figures()
    if not isinstance(command, Reassign):
        _count_the_tape(figures, legs, before, after, records, engine.market.volume_after)
    _count_fills(figures, _changes(legs[0], before, after, records), engine, records)
    if legs[0].venue == "pixl":
        _count_the_gain(figures, legs[0], before, after, records)
    return replace(command, figures=figures)


class _Records:
    """One class's, committed or not."""

    def __init__(self, unsaved: Projection) -> None:
        self.underlying, self._unsaved = unsaved.underlying, unsaved.tables()

    def unsaved(self, model: Any, **columns: object) -> list[Any]:
        found = []
        for row in self._unsaved.get(model, ()):
            if all(row[name] == value for name, value in columns.items()):
                found.append(model(**row))
                found[-1].event = row["state"]
        return found

    def matching(self, model: Any, **columns: object) -> list[Any]:
        """Oldest first."""
        saved: QuerySet = model.objects.filter(underlying=self.underlying, **columns)
        return [*sorted(saved, key=lambda row: (row.number, row.pk)), *self.unsaved(model, **columns)]

    def standing(self, reference: str) -> Standing:
        standing = Standing()
        for amendment in self.matching(Amendment, reference=reference):
            standing.take(amendment.event)
        return standing

    def latest_first(self, symbol: str) -> Iterator[Trade]:
        yield from reversed(self.unsaved(Trade, symbol=symbol, market=""))
        saved = Trade.objects.filter(symbol=symbol, market="").order_by("-at", "-pk")
        for start in count(0, _PAGE_ROWS):
            if not (page := [*saved[start : start + _PAGE_ROWS]]):
                return
            yield from page


def _reassigned(command: Reassign, trade: Trade, standing: Standing) -> Reassigned:
    side, other = command.side, OPPOSITE[command.side]
    parties = {
        side: command.name,
        f"{side}er": command.party,
        f"{side}_why": "named by a supervisor's correction",
        other: standing.key_of(trade, other),
        f"{other}er": standing.party_of(trade, other),
        f"{other}_why": standing.why(trade, other),
    }
    return Reassigned(
        trade=command.trade,
        side=side,
        reason=command.reason,
        stands=replace(trade.event, **parties),
        day=trade.day,
        former_firm=standing.party_of(trade, side).firm,
    )


def _count_the_tape(
    figures: Figures,
    legs: list[Trade],
    before: Standing,
    after: Standing,
    records: _Records,
    volume_after: int,
) -> None:
    """A rebuilt class starts with no volume and no last price, and trades made away never count.

    A cabinet trade counts in the volume alone, and an earlier day's trade in the last price alone.
    """
    rebuilt_at = last_restore(records.underlying) or 0
    for leg in legs:
        if leg.market or leg.number < rebuilt_at or leg.symbol == leg.underlying:
            continue
        was, now = (0 if each.busted else each.quantity_of(leg) for each in (before, after))
        if now != was and leg.number > volume_after:
            figures.volumes[leg.symbol] = now - was
        figures.last[leg.symbol] = None
        for trade in takewhile(lambda row: row.number > rebuilt_at, records.latest_first(leg.symbol)):
            standing = after if trade.reference == leg.reference else records.standing(trade.reference)
            if not (standing.busted or getattr(trade.event, "cabinet", False)):
                figures.last[leg.symbol] = to_text(standing.price_of(trade))
                break


def _changes(trade: Trade, before: Standing, after: Standing, records: _Records) -> Counter[str]:
    """In what each order or ticket has filled."""
    changes: Counter[str] = Counter()
    for side in SIDES:
        changes[before.key_of(trade, side)] -= before.whole_quantity(trade)
        changes[after.key_of(trade, side)] += after.whole_quantity(trade)
    if (legged := getattr(trade.event, "legged", None)) and changes[legged]:
        changes[legged] = -_units_ending_with(trade, records)
    return changes


def _units_ending_with(trade: Trade, records: _Records) -> int:
    """What one command legged is busted together, and the last of those trades counts for all."""
    legged = trade.event.legged
    together = records.matching(Trade, at=trade.at, number=trade.number, venue="legging")
    own = [row for row in together if row.event.legged == legged]
    orders = records.matching(Order, key=legged)
    if own[-1].reference != trade.reference or not orders:
        return 0
    first_leg = orders[-1].event.legs[0]
    return int(sum(row.quantity for row in own if row.symbol == first_leg.symbol) // first_leg.ratio)


def _count_fills(figures: Figures, changes: Counter[str], engine: Engine, records: _Records) -> None:
    open_orders, open_tickets = engine.market.orders, engine.desks.floor.tickets.open

    def follow(key: str, change: int) -> None:
        if not (rows := records.matching(Order, key=key) or records.matching(Ticket, key=key)):
            return
        state, is_open = rows[-1].event, key in open_orders or key in open_tickets
        _check_room(state, change)
        if is_open:
            figures.filled[key] = change
        else:
            figures.finished.append(Finished(_with_filled(state, state.filled + change), rows[-1].day))
        # An open ticket reads its open orders' fills from them.
        if ticket := rows[-1].ticket if isinstance(state, OrderState) else "":
            if is_open and ticket in open_tickets:
                _check_room(open_tickets[ticket].state(), change)
            else:
                follow(ticket, change)

    for key, change in changes.items():
        if change and firm_of(key):
            follow(key, change)


def _count_the_gain(
    figures: Figures, trade: Trade, before: Standing, after: Standing, records: _Records
) -> None:
    """What a PIXL's agency order has gained against its start price. It finished with its auction."""
    for side in SIDES:
        key = getattr(trade, f"{side}_key")
        rows = records.matching(Order, key=key)
        if not (rows and isinstance(state := rows[-1].event, OrderState) and state.gained and state.price):
            continue
        was, now = (
            (to_cents(state.price) - each.price_of(trade)) * each.whole_quantity(trade)
            if each.key_of(trade, side) == key
            else 0
            for each in (before, after)
        )
        if now != was:
            gained = to_text(int(Decimal(state.gained) * 100) + SIGN[side] * (now - was) * trade.multiplier)
            finished = {each.state.id: each.state for each in figures.finished}
            figures.finished = [each for each in figures.finished if each.state.id != key]
            figures.finished.append(Finished(replace(finished.get(key, state), gained=gained), rows[-1].day))


def _check_room(state: Any, change: int) -> None:
    working = state.left + state.routed if isinstance(state, OrderState) else state.working
    if change > (room := state.quantity - state.filled - working):
        fits = f"room for only {room:,} more, not {change:,}" if room else "no room for more"
        raise Refusal("bad_quantity", f"{own_id(state.id)} has {fits}.")


def _with_filled(state: Any, filled: int) -> Any:
    """House rule: what has finished stays so, and counts as cancelled once it is short of its quantity."""
    whole = "filled" if isinstance(state, OrderState) else "done"
    return replace(state, filled=filled, status=whole if filled == state.quantity else "cancelled")
