"""The average price of an order or ticket, from its trades as they stand.

Trades have no index by order, which every fill would pay for. An order's mentions lead to them instead.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.db import connection, transaction

from book.orders import SIGN
from fbms.posttrade.models import ArchivedCost
from fbms.trading.models import ArchivedSpan, Entered, Trade
from fbms.trading.standing import Standing, amendments_of

Owner = tuple[str, str]  # an order's or ticket's key, and its class
_PLACES = Decimal("0.000001")
_ROWS_AT_ONCE = 5_000

# For each side of the trade `t`: its order or ticket, and the ticket that the order works. A complex trade is
# read from its first leg, which its buyer always buys.
_OWNERS = """
LATERAL (VALUES (t.buy_key, 1), (t.sell_key, -1)) AS side(key, sign),
LATERAL (
    SELECT side.key UNION ALL
    SELECT ticket FROM trading_order WHERE key = side.key AND underlying = t.underlying AND ticket <> ''
) AS owner(key),
LATERAL (SELECT EXISTS (
    SELECT FROM trading_amendment WHERE reference = t.reference AND kind NOT IN ('split', 'clearing')
) OFFSET 0) AS amended(corrected)
"""
_SUMS = """
owner.key, t.underlying, coalesce(sum(sign * CASE WHEN t.leg = 0 THEN t.quantity::numeric * t.price
    ELSE (t.state::json->>'quantity')::numeric * (t.state::json->>'price')::numeric * 100 END
) FILTER (WHERE NOT corrected), 0), array_agg(ARRAY[t.id, sign]) FILTER (WHERE corrected)
"""
# `wanted` has, by class and key, the numbers after and through which to look. It is not joined as a table,
# whose size the planner would not know.
_OF_ROWS = f"""
WITH places AS MATERIALIZED (
    SELECT DISTINCT class.key AS underlying, number
    FROM jsonb_each(%(wanted)s::jsonb) AS class, jsonb_each(class.value) AS own, LATERAL (
        SELECT number FROM trading_mention WHERE key = own.key AND underlying = class.key
        AND number > (own.value->0)::bigint AND number <= (own.value->1)::bigint OFFSET 0
    ) mentions
)
SELECT {_SUMS} FROM places, LATERAL (
    SELECT * FROM trading_trade WHERE at = (
        SELECT at FROM trading_journalentry WHERE underlying = places.underlying AND number = places.number
    ) OFFSET 0
) t, {_OWNERS},
LATERAL (SELECT %(wanted)s::jsonb #> ARRAY[t.underlying, owner.key] OFFSET 0) AS wanted(numbers)
WHERE (t.underlying, t.number) = (places.underlying, places.number) AND t.leg <= 1
AND t.number > (numbers->0)::bigint AND t.number <= (numbers->1)::bigint
GROUP BY owner.key, t.underlying
"""
_OF_A_SPAN = f"""
SELECT {_SUMS} FROM trading_trade t, {_OWNERS}
WHERE t.underlying = %s AND t.number > %s AND t.number <= %s AND t.leg <= 1 AND strpos(owner.key, ':') > 0
GROUP BY owner.key, t.underlying
"""


def average_prices(rows: Sequence[Entered]) -> list[str | None]:
    """In the sign of each row's own `price`, to at most 6 places. None where nothing has filled."""
    numbers = {(row.key, row.underlying): row.number for row in rows if row.event.filled}
    costs = _costs(numbers) if numbers else {}
    return [
        as_price(SIGN[row.event.side] * costs[owner], row.event.filled)
        if (owner := (row.key, row.underlying)) in costs
        else None
        for row in rows
    ]


@transaction.atomic
def keep_costs(span: ArchivedSpan) -> None:
    """Before the span's trades go. Run again, it leaves what it kept the first time."""
    with connection.cursor() as cursor:
        cursor.execute(_OF_A_SPAN, [span.underlying, span.after, span.through])
        while sums := cursor.fetchmany(_ROWS_AT_ONCE):
            kept = (
                ArchivedCost(key=key, underlying=underlying, through=span.through, cost=cost)
                for (key, underlying), cost in _as_corrected(sums, {})
            )
            ArchivedCost.objects.bulk_create(kept, ignore_conflicts=True)


def _costs(numbers: dict[Owner, int]) -> Counter[Owner]:
    """Each as of its row's own command, so that it agrees with the row's filled quantity."""
    costs: Counter[Owner] = Counter()
    archived_through = dict.fromkeys(numbers, 0)
    for kept in ArchivedCost.objects.filter(key__in=[key for key, _ in numbers]).order_by("through"):
        if (owner := (kept.key, kept.underlying)) in numbers:
            costs[owner] += int(kept.cost)
            archived_through[owner] = kept.through
    wanted: dict[str, dict[str, list[int]]] = defaultdict(dict)
    for (key, underlying), number in numbers.items():
        wanted[underlying][key] = [archived_through[key, underlying], number]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL jit = off")  # compiling it would take far longer than running it
        cursor.execute(_OF_ROWS, {"wanted": json.dumps(wanted)})
        for owner, cost in _as_corrected(cursor.fetchall(), numbers):
            costs[owner] += cost
    return costs


def _as_corrected(sums: list[Any], numbers: dict[Owner, int]) -> Iterator[tuple[Owner, int]]:
    """The database adds up the trades that stand as made, and lists the few others."""
    trades = Trade.objects.in_bulk([pk for *_, corrected in sums for pk, _ in corrected or ()])
    amendments = amendments_of({trade.reference for trade in trades.values()})
    for key, underlying, plain, corrected in sums:
        cost, through = int(plain), numbers.get((key, underlying))
        for pk, sign in corrected or ():
            trade, standing = trades[pk], Standing()
            for each in (each for each in amendments if each.reference == trade.reference):
                if each.kind == "reprice" or through is None or each.number <= through:
                    standing.take(each.event)
            if not standing.sides["buy" if sign > 0 else "sell"].reassigned:
                cost += sign * standing.whole_quantity(trade) * standing.whole_price(trade)
        yield (key, underlying), cost


def as_price(cents: int, quantity: int) -> str:
    dollars = (Decimal(cents) / (100 * quantity)).quantize(_PLACES, ROUND_HALF_UP)
    text = f"{dollars + 0:f}"  # adding zero takes the sign off a zero
    return text[:-4] + text[-4:].rstrip("0")
