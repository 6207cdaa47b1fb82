"""The searches: what each finds, and what a firm, a broker, an origin or an outcome means in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from django.db.models import Exists, OuterRef, Q, QuerySet

from auctions.cbook import AuctionKind
from auctions.strategy import is_strategy, symbols_in
from book.orders import OrderStatus
from book.symbols import root_of
from fbms.engine.events import Venue
from fbms.engine.floor.events import CrossStatus, TicketStatus
from fbms.listings.models import OptionClass, Series
from fbms.oversight.audit import records
from fbms.oversight.audit.paging import Stream
from fbms.trading import directory, models
from fbms.trading.standing import ever_of


class Criteria(NamedTuple):
    """What is empty matches anything. `broker` is whoever sent or holds it."""

    since: int | None = None
    until: int | None = None
    underlying: str = ""
    series: str = ""
    crowd: str = ""
    firm: str = ""
    broker: str = ""
    origin: str = ""
    account: str = ""
    how: str = ""
    outcome: str = ""


def class_of(symbol: str) -> str:
    first = symbols_in(symbol)[0]
    # A root may have moved to another class since.
    if known := Series.objects.filter(symbol=first).values_list("underlying", flat=True).first():
        return known
    root = root_of(first)
    listing = directory.current().roots.get(root) or directory.read().roots.get(root)
    return listing.underlying if listing else root


def _in_series_or_its_strategies(symbol: str) -> list[Q]:
    in_class = Q(underlying=class_of(symbol))
    as_a_leg = in_class & models.ON_A_STRATEGY & Q(symbol__contains=f"*{symbol}")
    return [in_class & Q(symbol=symbol), *([] if is_strategy(symbol) else [as_a_leg])]


def _traded_in(symbol: str) -> list[Q]:
    if not is_strategy(symbol):
        return [Q(symbol=symbol)]
    return [Q(symbol=leg, state__contains=f'"symbol":"{symbol}"') for leg in symbols_in(symbol)]


def _naming(symbol: str) -> list[Q]:
    return [Q(*(Q(command__contains=name) for name in symbols_in(symbol)), underlying=class_of(symbol))]


@dataclass(frozen=True)
class Search:
    """`in_series` gives conditions that no row meets twice. `columns` are those that the page shows."""

    model: Any
    matching: Callable[[Criteria], Q]
    records: Callable[[Sequence[Any]], Iterator[records.Record]]
    columns: str
    outcomes: Sequence[str]
    hows: Sequence[str] = ()
    in_series: Callable[[str], list[Q]] = _in_series_or_its_strategies

    def stream(self, asked: Criteria) -> Stream:
        rows: QuerySet = self.model.objects.filter(self.matching(asked), _given(underlying=asked.underlying))
        if asked.crowd:
            classes = OptionClass.objects.filter(crowd__name=asked.crowd).values_list("underlying", flat=True)
            rows = rows.filter(underlying__in=[*classes])
        queries = [*map(rows.filter, self.in_series(asked.series))] if asked.series else [rows]
        time_column = "received_at" if issubclass(self.model, models.Tracked) else "at"
        return Stream(queries, time_column).between(asked.since, asked.until)


def _given(**columns: str) -> Q:
    return Q(**{name: value for name, value in columns.items() if value})


def _through(model: Any, condition: Q, **link: str) -> Q:
    """Whether a related row of the same class meets the condition, if there is one to meet."""
    same = {name: OuterRef(outer) for name, outer in (link | {"underlying": "underlying"}).items()}
    return Q(Exists(model.objects.filter(condition, **same))) if condition else Q()


def _orders(asked: Criteria) -> Q:
    party = _given(firm=asked.firm, sender=asked.broker, origin=asked.origin, account=asked.account)
    return party & _given(status=asked.outcome)


def _tickets(asked: Criteria) -> Q:
    return _orders(asked._replace(broker="")) & (_given(broker=asked.broker) | _given(sender=asked.broker))


def _crosses(asked: Criteria) -> Q:
    flagged = Q(status="reported", state__contains='"reason":')
    return (
        _given(firm=asked.firm, sender=asked.broker, kind=asked.how)
        & _through(models.Ticket, _given(origin=asked.origin, account=asked.account), key="ticket")
        & (flagged if asked.outcome == "flagged" else _given(status=asked.outcome))
    )


def _routes(asked: Criteria) -> Q:
    its_order = _given(sender=asked.broker, origin=asked.origin, account=asked.account)
    return _given(firm=asked.firm, status=asked.outcome) & _through(models.Order, its_order, key="order")


def _on_one_side(asked: Criteria) -> Q:
    party = {"firm": asked.firm, "sender": asked.broker, "origin": asked.origin, "account": asked.account}
    buyer, seller = (_given(**{f"{side}_{name}": party[name] for name in party}) for side in ("buy", "sell"))
    return buyer | seller


def _trades(asked: Criteria) -> Q:
    busted, resized, repriced = (
        _through(models.Amendment, Q(kind=kind), reference="reference")
        for kind in ("bust", "resize", "reprice")
    )
    outcomes = {
        "": Q(),
        "stands": ~busted & ~resized & ~repriced,
        "repriced": repriced & ~resized & ~busted,
        "resized": resized & ~busted,
        "busted": busted,
    }
    party = _on_one_side(asked)
    if asked.firm and not (asked.broker or asked.origin or asked.account):
        party = ever_of(asked.firm)
    return party & _given(venue=asked.how) & outcomes[asked.outcome]


def _auctions(asked: Criteria) -> Q:
    """A firm, broker, origin or account was in an auction if it traded at its end."""
    party = _on_one_side(asked)
    in_this = Q(venue="legging") | Q(state__contains=OuterRef("symbol"))
    outcomes = {
        "": Q(),
        "traded": Q(volume__gt=0),
        "no_trade": Q(volume=0, interrupted=False),
        "interrupted": Q(interrupted=True),
    }
    traded = _through(models.Trade, party and party & in_this, at="at", number="number")
    return traded & _given(kind=asked.how) & outcomes[asked.outcome]


def _commands(asked: Criteria) -> Q:
    condition = _given(firm=asked.firm, sender=asked.broker)
    for name, value in (("origin", asked.origin), ("account", asked.account)):
        if value:  # a `refuse` holds its attempt as a string, so with the quotes escaped
            member = f'"{name}":"{value}"'
            condition &= Q(command__contains=member) | Q(command__contains=member.replace('"', '\\"'))
    return condition & {"": Q(), "accepted": Q(refused=""), "refused": ~Q(refused="")}[asked.outcome]


def _refusals(asked: Criteria) -> Q:
    return _commands(asked._replace(outcome="refused")) & _given(refused=asked.outcome)


SEARCHES = {
    "orders": Search(
        models.Order,
        _orders,
        records.entered,
        "at id symbol side quantity price filled average_price outcome origin sender account ticket",
        get_args(OrderStatus),
    ),
    "tickets": Search(
        models.Ticket,
        _tickets,
        records.entered,
        "at id symbol side quantity price filled average_price outcome origin broker account paper",
        get_args(TicketStatus),
    ),
    "crosses": Search(
        models.Cross,
        _crosses,
        records.crosses,
        "at id kind symbol quantity price outcome ticket sender message",
        (*get_args(CrossStatus), "flagged"),
        ("cross", "qcc", "verbal"),
    ),
    "routes": Search(
        models.Route,
        _routes,
        records.routes,
        "at id market symbol side quantity price filled outcome order",
        ("pending", "filled", "part_filled", "returned"),
    ),
    "auctions": Search(
        models.Auction,
        _auctions,
        records.auctions,
        "at number kind symbol volume outcome",
        ("traded", "no_trade", "interrupted"),
        (*get_args(AuctionKind), "pixl"),
    ),
    "trades": Search(
        models.Trade,
        _trades,
        records.trades,
        "at reference symbol quantity price venue outcome buy_key buy_origin sell_key sell_origin",
        ("stands", "repriced", "resized", "busted"),
        (*get_args(Venue), "away"),
        _traded_in,
    ),
    "refusals": Search(
        models.JournalEntry,
        _refusals,
        records.commands,
        "at number sender id asked reason message",
        (),
        (),
        _naming,
    ),
    "journal": Search(
        models.JournalEntry,
        _commands,
        records.commands,
        "at number sender id asked reason",
        ("accepted", "refused"),
        in_series=_naming,
    ),
}
