"""What an account or a badge took part in. Each function gives alternatives, each of which has an index."""

from typing import Any

from django.db.models import BooleanField, Case, Exists, F, Func, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Upper
from django.db.models.lookups import In

from book.orders import OPPOSITE, SIDES
from fbms.members.badges import Tenure
from fbms.trading import models


class _Test(Func):
    """SQL with a `{}` for each expression."""

    output_field = BooleanField()

    def __init__(self, sql: str, *expressions: Any) -> None:
        super().__init__(*expressions)
        self._sql = sql

    def as_sql(self, compiler: Any, *_: Any, **__: Any) -> tuple[str, list[Any]]:  # type: ignore[override]
        parts = [compiler.compile(each) for each in self.get_source_expressions()]
        return f"({self._sql.format(*(sql for sql, _ in parts))})", [
            each for _, values in parts for each in values
        ]


# Whether this leg's buyer bought the trade as a whole.
_STRAIGHT = Q(
    _Test("{} = 0 OR ({}::jsonb -> 'legs' -> ({} - 1) ->> 'ratio')::int > 0", "leg", "state", "leg")
)


def given(**columns: str) -> Q:
    return Q(**{name: value for name, value in columns.items() if value})


def spellings(account: str) -> list[str]:
    """A database with no locale changes the case of ASCII letters alone."""
    account = account.strip()
    return [account] if account.isascii() else [account, account.upper(), account.lower(), account.title()]


def is_account(column: str, account: str) -> Q:
    return Q(In(models.folded(column), _keys(account))) & ~Q(**{column: ""})


def orders_of(account: str) -> list[Q]:
    """Entered for it, or with a fill that was split to it."""
    return [is_account("account", account), *(among(fills, owner="key") for fills in _split_fills(account))]


def tickets_of(account: str) -> list[Q]:
    working = (models.Order.objects.filter(way) for way in orders_of(account))
    return [*orders_of(account), *(among(orders, ticket="key") for orders in working)]


def crosses_of(account: str, firm: str, origin: str) -> list[Q]:
    """By the broker's own ticket, a contra ticket, or a split."""
    tickets = models.Ticket.objects.filter(is_account("account", account), given(firm=firm, origin=origin))
    named = tickets.filter(_Test("tickets_named({}) @> ARRAY[{}]", OuterRef("state"), "key"))
    trades = (models.Trade.objects.filter(way) for way in _amended_trades(account, firm, origin=origin))
    # The overlap adds nothing to `named`, but is what the index can find.
    any_named = Q(_Test("tickets_named({}) && ARRAY{}", "state", Subquery(tickets.values("key"))))
    return [any_named & among(named), *(among(each, cross="key") for each in trades)]


def trades_of(account: str, firm: str, **party: str) -> list[Q]:
    """As traded, or as any split or correction named it. The rest of the `party` is on the same side."""
    as_traded = (is_account(f"{side}_account", account) & on_side(side, firm=firm, **party) for side in SIDES)
    return [*as_traded, *_amended_trades(account, firm, **party)]


def on_side(side: str, **party: str) -> Q:
    return given(**{f"{side}_{name}": value for name, value in party.items()})


def sent_under(tenure: Tenure) -> Q:
    return given(sender=tenure.username, firm=tenure.firm)


def held_under(tenure: Tenure) -> Q:
    """Tickets that its wearer recorded, holds, or crossed before handing them over."""
    crossed = among(models.Cross.objects.filter(sent_under(tenure)), ticket="key")
    return given(firm=tenure.firm) & (Q(sender=tenure.username) | Q(broker=tenure.username) | crossed)


def traded_under(tenure: Tenure) -> Q:
    """Its wearer sent the order, stood in the crowd, made the cross, or holds the ticket."""
    name = tenure.username
    crossed = among(models.Cross.objects.filter(sender=name), key="cross")
    tickets = models.Ticket.objects.filter(broker=name)
    buyer, seller = (
        on_side(side, firm=tenure.firm)
        & (
            on_side(side, sender=name)
            | on_side(side, key=name)
            | ~Q(cross="") & (crossed | among(tickets, key=f"{side}_key"))
        )
        for side in SIDES
    )
    return buyer | seller


def among(rows: QuerySet, **link: str) -> Q:
    """Whether any of the rows is of the same class, and matches in the columns that `link` pairs."""
    same = {name: OuterRef(outer) for name, outer in (link | {"underlying": "underlying"}).items()}
    return Q(Exists(rows.filter(**same)))


def _keys(account: str) -> list[Upper]:
    return [Upper(Value(each)) for each in spellings(account)]


def _amendments(account: str, side: str) -> QuerySet[models.Amendment]:
    keys = _keys(account)
    named = _Test(f"accounts_named({{}}) && ARRAY[{', '.join(['{}'] * len(keys))}]", "state", *keys)
    return models.Amendment.objects.filter(named, side=side)


def _amended_trades(account: str, firm: str, **party: str) -> list[Q]:
    ways = []
    for side in SIDES:
        way = Q(reference__in=_amendments(account, side).filter(given(firm=firm)).values("reference"))
        if any(party.values()):
            way &= _STRAIGHT & on_side(side, **party) | ~_STRAIGHT & on_side(OPPOSITE[side], **party)
        ways.append(way)
    return ways


def _split_fills(account: str) -> list[QuerySet]:
    """Trades, each with the `owner` of the side that was split."""
    return [
        models.Trade.objects.filter(
            reference__in=_amendments(account, side).filter(kind="split").values("reference")
        ).annotate(owner=Case(When(_STRAIGHT, F(f"{side}_key")), default=F(f"{OPPOSITE[side]}_key")))
        for side in SIDES
    ]
