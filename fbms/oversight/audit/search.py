"""The searches: what each finds, and what a firm, a broker, an origin or an outcome means in it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import product
from typing import Any, NamedTuple, get_args

from django.db.models import OuterRef, Q, QuerySet

from auctions.cbook import AuctionKind
from auctions.strategy import is_strategy, symbols_in
from book.orders import OrderStatus
from book.symbols import root_of
from fbms.common import clock
from fbms.engine.codec import encode
from fbms.engine.events import Venue
from fbms.engine.floor.events import CrossStatus, TicketStatus
from fbms.listings.models import OptionClass, Series
from fbms.members.badges import Tenure, badge_history
from fbms.oversight.audit import parties, records
from fbms.oversight.audit.paging import Stream
from fbms.oversight.audit.parties import given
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
    badge: str = ""
    day: date | None = None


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
    """`in_series` and `of_account` give alternatives, each for a query. The page shows the `columns`."""

    model: Any
    matching: Callable[[Criteria], Q]
    records: Callable[[Sequence[Any]], Iterator[records.Record]]
    columns: str
    outcomes: Sequence[str]
    hows: Sequence[str] = ()
    in_series: Callable[[str], list[Q]] = _in_series_or_its_strategies
    of_account: Callable[[Criteria], list[Q]] = lambda _: [Q()]
    of_badge: Callable[[Tenure], Q] = parties.sent_under

    def stream(self, asked: Criteria) -> Stream:
        rows: QuerySet = self.model.objects.filter(self.matching(asked), given(underlying=asked.underlying))
        if asked.crowd:
            classes = OptionClass.objects.filter(crowd__name=asked.crowd).values_list("underlying", flat=True)
            rows = rows.filter(underlying__in=[*classes])
        choices = product(
            self.in_series(asked.series) if asked.series else [Q()],
            self.of_account(asked) if asked.account else [Q()],
            map(self._under, badge_history().tenures(asked.badge)) if asked.badge else [Q()],
            self._on(asked.day) if asked.day else [Q()],
        )
        queries = [rows.filter(*conditions) for conditions in choices]
        return Stream(queries, self._time_column).between(asked.since, asked.until)

    @property
    def _time_column(self) -> str:
        return "received_at" if issubclass(self.model, models.Tracked) else "at"

    def _under(self, tenure: Tenure) -> Q:
        return self.of_badge(tenure) & self._during(tenure.since, tenure.until)

    def _on(self, day: date) -> list[Q]:
        """An order's `day` is that of its last change, so it is also found on the date that it came in."""
        if not issubclass(self.model, models.Tracked):
            return [Q(day=day)]
        midnights = (datetime.combine(day + timedelta(days), time(), clock.EASTERN) for days in (0, 1))
        return [Q(day=day), Q(day__gt=day) & self._during(*map(clock.to_microseconds, midnights))]

    def _during(self, since: int, until: int | None) -> Q:
        column = self._time_column
        return Q(**{f"{column}__gte": since}) & (Q(**{f"{column}__lt": until}) if until else Q())


def _through(model: Any, condition: Q, **link: str) -> Q:
    """Whether a related row of the same class meets the condition, if there is one to meet."""
    return parties.among(model.objects.filter(condition), **link) if condition else Q()


def _orders(asked: Criteria) -> Q:
    party = given(firm=asked.firm, sender=asked.broker, origin=asked.origin)
    return party & given(status=asked.outcome)


def _tickets(asked: Criteria) -> Q:
    return _orders(asked._replace(broker="")) & (given(broker=asked.broker) | given(sender=asked.broker))


def _crosses(asked: Criteria) -> Q:
    flagged = Q(status="reported", state__contains='"reason":')
    own = given(firm=asked.firm) & _through(models.Ticket, given(origin=asked.origin), key="ticket")
    return (
        given(sender=asked.broker, kind=asked.how)
        & (Q() if asked.account else own)
        & (flagged if asked.outcome == "flagged" else given(status=asked.outcome))
    )


def _routes(asked: Criteria) -> Q:
    its_order = given(sender=asked.broker, origin=asked.origin)
    if asked.account:
        its_order &= Q(*parties.orders_of(asked.account), _connector=Q.OR)
    return given(firm=asked.firm, status=asked.outcome) & _through(models.Order, its_order, key="order")


def _on_one_side(asked: Criteria) -> Q:
    party = {"firm": asked.firm, "sender": asked.broker, "origin": asked.origin}
    return parties.on_side("buy", **party) | parties.on_side("sell", **party)


def _trades_of_account(asked: Criteria) -> list[Q]:
    return parties.trades_of(asked.account, asked.firm, sender=asked.broker, origin=asked.origin)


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
    party = Q() if asked.account else _on_one_side(asked)
    if asked.firm and not (asked.broker or asked.origin or asked.account):
        party = ever_of(asked.firm)
    return party & given(venue=asked.how) & outcomes[asked.outcome]


def _auctions(asked: Criteria) -> Q:
    """A firm, broker, origin or account was in an auction if it traded at its end."""
    party = Q(*_trades_of_account(asked), _connector=Q.OR) if asked.account else _on_one_side(asked)
    outcomes = {
        "": Q(),
        "traded": Q(volume__gt=0),
        "no_trade": Q(volume=0, interrupted=False),
        "interrupted": Q(interrupted=True),
    }
    return _traded_at_its_end(party) & given(kind=asked.how) & outcomes[asked.outcome]


def _traded_at_its_end(party: Q) -> Q:
    in_this = Q(venue="legging") | Q(state__contains=OuterRef("symbol"))
    return _through(models.Trade, party and party & in_this, at="at", number="number")


def _with_field(name: str, values: list[str]) -> Q:
    """A PIXL's `contra_` field counts too. A `refuse` holds its attempt as a string, so escaped twice."""
    once = [encode(value).decode()[1:-1] for value in values]
    written = {*once, *(encode(each).decode()[1:-1] for each in once)}
    return Q(command__iregex=rf'{name}\\?":\\?" *({"|".join(map(re.escape, sorted(written)))}) *\\?"')


def _commands(asked: Criteria) -> Q:
    condition = given(firm=asked.firm, sender=asked.broker)
    if asked.origin:
        condition &= _with_field("origin", [asked.origin])
    if asked.account:
        condition &= _with_field("account", parties.spellings(asked.account))
    return condition & {"": Q(), "accepted": Q(refused=""), "refused": ~Q(refused="")}[asked.outcome]


def _refusals(asked: Criteria) -> Q:
    return _commands(asked._replace(outcome="refused")) & given(refused=asked.outcome)


SEARCHES = {
    "orders": Search(
        models.Order,
        _orders,
        records.entered,
        "at id symbol side quantity price filled average_price outcome origin sender badge account ticket",
        get_args(OrderStatus),
        of_account=lambda asked: parties.orders_of(asked.account),
    ),
    "tickets": Search(
        models.Ticket,
        _tickets,
        records.entered,
        "at id symbol side quantity price filled average_price outcome origin broker badge account paper",
        get_args(TicketStatus),
        of_account=lambda asked: parties.tickets_of(asked.account),
        of_badge=parties.held_under,
    ),
    "crosses": Search(
        models.Cross,
        _crosses,
        records.crosses,
        "at id kind symbol quantity price outcome ticket sender badge message",
        (*get_args(CrossStatus), "flagged"),
        ("cross", "qcc", "verbal"),
        of_account=lambda asked: parties.crosses_of(asked.account, asked.firm, asked.origin),
    ),
    "routes": Search(
        models.Route,
        _routes,
        records.routes,
        "at id market symbol side quantity price filled outcome order",
        ("pending", "filled", "part_filled", "returned"),
        of_badge=lambda tenure: _through(models.Order, parties.sent_under(tenure), key="order"),
    ),
    "auctions": Search(
        models.Auction,
        _auctions,
        records.auctions,
        "at number kind symbol volume outcome",
        ("traded", "no_trade", "interrupted"),
        (*get_args(AuctionKind), "pixl"),
        of_badge=lambda tenure: _traded_at_its_end(parties.traded_under(tenure)),
    ),
    "trades": Search(
        models.Trade,
        _trades,
        records.trades,
        "at reference symbol quantity price venue outcome buyer seller",
        ("stands", "repriced", "resized", "busted"),
        (*get_args(Venue), "away"),
        _traded_in,
        _trades_of_account,
        parties.traded_under,
    ),
    "refusals": Search(
        models.JournalEntry,
        _refusals,
        records.commands,
        "at number sender badge id asked reason message",
        (),
        (),
        _naming,
    ),
    "journal": Search(
        models.JournalEntry,
        _commands,
        records.commands,
        "at number sender badge id asked reason",
        ("accepted", "refused"),
        in_series=_naming,
    ),
}
