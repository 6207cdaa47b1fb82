"""A firm's tickets and fills of one day, as spreadsheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.core.exceptions import BadRequest
from django.db.models import Q
from django.http.response import HttpResponseBase

from book.prices import to_text
from fbms.common import clock
from fbms.engine.floor.events import TicketState
from fbms.engine.floor.ticket import TICKET_TERMS
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.posttrade.averages import average_prices
from fbms.posttrade.fills import STOCK_COLUMNS, Fill, all_fills, stock_cells
from fbms.trading import directory, reading
from fbms.trading.ids import own_id
from fbms.trading.models import Ticket, Trade
from fbms.trading.standing import ever_of
from fbms.trading.visibility import OF_THE_CLIENT, unnamed
from fbms.web.downloads import in_pages, table_download

_TICKET_COLUMNS = (
    *("id", "received", "written", "represented", "paper", "broker", "recorded_by", "origin"),
    *("side", "quantity", "instrument", "price", "aon"),
    *("open_close", "clearing", "account", "filled", "status"),
    *TICKET_TERMS.only_recorded,
    *("average_price", "delta", *STOCK_COLUMNS, "client_order_id", "offered"),
)
_FILL_COLUMNS = (
    *("trade", "leg", "time", "id", "side", "quantity", "symbol", "price", "venue", "market"),
    *("origin", "open_close", "clearing", "account", "needs_clearing_details", "status", "why", "break"),
    *STOCK_COLUMNS,
)

for_firms = for_roles(Role.BROKER, Role.CLERK, Role.MAKER)


@for_firms
def tickets_file(request: SignedInRequest) -> HttpResponseBase:
    firm = directory.actor_of(request.user).firm
    tickets = Ticket.objects.filter(_the_day(request), firm=firm)
    rows = (
        _ticket_row(ticket.event, average, for_a_maker=request.user.role == Role.MAKER)
        for page in in_pages(tickets)
        for ticket, average in zip(page, average_prices(page), strict=True)
    )
    return table_download(request, f"tickets-{firm}", _TICKET_COLUMNS, rows)


@for_firms
def fills_file(request: SignedInRequest) -> HttpResponseBase:
    firm = directory.actor_of(request.user).firm
    trades = Trade.objects.filter(_the_day(request), ever_of(firm))
    rows = (
        row for fill in all_fills(in_pages(trades)) if fill.party.firm == firm for row in _fill_rows(fill)
    )
    return table_download(request, f"fills-{firm}", _FILL_COLUMNS, rows)


def _the_day(request: SignedInRequest) -> Q:
    """The date in `?day=`, or else each class's current trading date."""
    if "day" in request.GET:
        try:
            return Q(day=date.fromisoformat(request.GET["day"]))
        except ValueError:
            raise BadRequest("Give the day as YYYY-MM-DD.") from None
    classes_by_day = defaultdict(list)
    for underlying, state in reading.class_states().items():
        classes_by_day[state.date].append(underlying)
    days = (Q(underlying__in=names, day=day) for day, names in classes_by_day.items())
    return Q(pk__in=[]) | Q(*days, _connector=Q.OR)


def _ticket_row(ticket: TicketState, average: str | None, for_a_maker: bool) -> Sequence[object]:
    party, hidden = ticket.party, OF_THE_CLIENT if for_a_maker else ()
    people = (unnamed(name) if for_a_maker else name for name in (ticket.broker, party.sender))
    legs = ", ".join(
        f"{leg.symbol} x{leg.ratio:+d} {leg.open_close or ''}".strip() for leg in ticket.legs or ()
    )
    noted = ("" if name in hidden else getattr(ticket, name) for name in TICKET_TERMS.only_recorded)
    return (
        own_id(ticket.id),
        *map(_time, (ticket.received_at, ticket.written_at, ticket.represented_at)),
        *(ticket.paper, *people, party.origin),
        *(ticket.side, ticket.quantity, legs or ticket.symbol, ticket.price or "market", _yes(ticket.aon)),
        *(party.open_close, party.clearing, party.account, ticket.filled, ticket.status),
        *(_yes(term) if isinstance(term, bool) else term for term in noted),
        *(average, tie.delta if (tie := getattr(ticket, "tie", None)) else "", *stock_cells(ticket.stock)),
        *(
            "" if for_a_maker else getattr(ticket, "client_order_id", ""),
            _yes(getattr(ticket, "offered", False)),
        ),
    )


def _fill_rows(fill: Fill) -> Iterator[Sequence[object]]:
    trade = fill.trade
    for each in fill.allocations:
        yield (
            *(trade.reference, trade.leg or "", _time(trade.at), own_id(fill.key)),
            *(fill.side, each.quantity, trade.symbol, to_text(fill.price), trade.venue, trade.market),
            *(fill.party.origin, each.open_close, each.clearing, each.account),
            *(_yes(fill.lacks_clearing_details), fill.status, fill.why, each.fault),
            *stock_cells(each.stock),
        )


def _time(at: int | None) -> str:
    return "" if at is None else clock.to_datetime(at).isoformat(timespec="microseconds")


def _yes(fact: bool) -> str:
    return "yes" if fact else ""
