"""Table 6: what the exchange turned down is reported as a rejected route.

What the firm's own system would not take is not: a ticket, a used id, an order over the firm's limits or
outside its ticket, or one that names no real instrument. Nor is a change to an order that has finished.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from book.orders import OPPOSITE, Party
from book.prices import to_cents, to_text
from book.symbols import parse_symbol
from fbms.engine.commands import Cancel, InPixl, NewOrder, PixlResponse, Replace, StartPixl, Sweep
from fbms.engine.events import OrderState
from fbms.engine.fields import by_leg_of
from fbms.posttrade.cat.journal import terms_before
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.orders import FirmOrder
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.step import Step, stand_in
from fbms.posttrade.cat.terms import Session

_BY_THE_EXCHANGE = {
    *("bad_increment", "price_protection", "vertical_out_of_range", "bad_stop", "not_open", "no_market"),
    *("aon_needs_limit", "aon_origin", "too_many_aons"),
    *("too_many_legs", "non_conforming", "ratio_not_reduced", "mixed_deliverables"),
    *("bad_start_price", "in_auction", "no_auction", "wrong_side", "outside_limit"),
    *("route_pending", "quantity_filled"),
}


def refusal_records(step: Step, reporter: Reporter, session: Session) -> Iterator[Record | Gap]:
    if step.firm != reporter.code or step.refused not in _BY_THE_EXCHANGE:
        return
    command = step.asked
    if isinstance(command, (Replace, Cancel)):
        routes = [terms_before(step, command.id)]
    else:
        routes = [*_attempted(step)]
    for place, route in enumerate(routes, 1):
        ticket = route.ticket if isinstance(route, OrderState) else None
        if not (route and (state := terms_before(step, ticket) if ticket else route)):
            continue
        order = FirmOrder(state, reporter, session, f"{step.underlying}-{step.number}-R{place}", step.at)
        records = []
        if isinstance(command, Cancel) and not ticket:
            records.append(order.cancel_requested(step.client_order_id))
        if isinstance(route, OrderState) and _can_be_written(route := _as_asked(route, command)):
            records += _rejected(step, order, route)
        if records:
            yield from order.if_complete(records)


def _rejected(step: Step, order: FirmOrder, route: OrderState) -> list[Record]:
    if step.kind == "cancel":
        return [order.route_cancelled(route, 0, rejected=True)]
    if step.kind == "replace":
        return [order.route_modified(route, rejected=True)]
    if route.ticket:
        return [order.routed(route, rejected=True)]
    return [
        order.received(step.client_order_id),
        order.routed(route, rejected=True),
        order.dropped(route.quantity),
    ]


def _as_asked(route: OrderState, command: object) -> OrderState:
    if not isinstance(command, Replace):
        return route
    limit = to_cents(command.price)
    price = route.price if limit is None else to_text(-limit if route.reversed else limit)
    return replace(
        route, price=price, quantity=route.quantity if command.quantity is None else command.quantity
    )


def _can_be_written(route: OrderState) -> bool:
    """The rules may have stopped at another fault before they came to these."""
    if not route.legs:
        return _is_a_symbol(route.symbol) and (to_cents(route.price) or 0) >= 0
    return all(leg.ratio and (leg.symbol == route.symbol or _is_a_symbol(leg.symbol)) for leg in route.legs)


def _is_a_symbol(symbol: str) -> bool:
    try:
        return bool(parse_symbol(symbol))
    except ValueError:
        return False


def _attempted(step: Step) -> Iterator[OrderState]:
    """The orders that a command would have made. Their ids stay free, so each gains the step's number."""
    command = step.asked
    if not isinstance(command, (NewOrder, Sweep, InPixl)):
        return
    legs = getattr(command, "legs", None)
    names = ("origin", "member", "firm", "sender", "open_close", "clearing", "account", "client")
    party = Party(
        **{name: getattr(command, name) for name in names if hasattr(command, name)}, by_leg=by_leg_of(legs)
    )
    order = stand_in(
        id=f"{command.id}~{step.number}",
        kind="response" if isinstance(command, PixlResponse) else "order",
        symbol=getattr(command, "symbol", None) or step.underlying,
        legs=legs,
        side=command.side,
        quantity=command.quantity,
        price=command.price,
        tif="ioc" if isinstance(command, Sweep) else "day",
        party=party,
        received_at=step.at,
    )
    if isinstance(command, NewOrder):
        terms = {name: getattr(command, name) for name in ("tif", "aon", "stop", "ticket")}
        order = replace(order, route=command.route or order.route, **terms)
    if isinstance(command, StartPixl):
        order.contra_id = f"{command.contra_id}~{step.number}"
        contra = replace(
            party,
            origin=command.contra_origin,
            open_close=command.contra_open_close,
            account=command.contra_account,
        )
        yield order
        order = replace(
            order,
            id=order.contra_id,
            contra_id=order.id,
            kind="initiating",
            side=OPPOSITE[order.side],
            party=contra,
            match_to=command.match_to,
        )
    yield order
