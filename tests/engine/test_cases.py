from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.engine.shorthand import Floor, fields

COMPARED = {
    "routed": ("id", "market", "quantity", "price"),
    "away_trade": ("id", "market", "quantity", "price"),
    "cancelled": ("id", "quantity"),
    "rejected": ("reason",),
    "returned": ("id", "reason"),
    "flagged": ("id", "reason"),
    "auction_started": ("kind",),
    "quotes_pulled": ("member",),
    "book": ("bids", "asks"),
    "leg_prices": ("prices", "below", "above"),
}


def read_cases():
    for path in sorted(Path(__file__).parent.glob("cases/*.txt")):
        for block in path.read_text().split("\n# ")[1:]:
            title, *lines = block.splitlines()
            steps = []
            for line in lines:
                if line.startswith(">"):
                    steps.append((line[1:], []))
                elif line.startswith("<"):
                    steps[-1][1].append(fields(line[1:]))
            yield pytest.param(not title.endswith("(before the open)"), steps, id=f"{path.stem}: {title}")


def outcome(events, with_legs):
    """What the rules fix: trades count as totals per party and price, in any order and pairing."""
    facts = Counter()
    for event in events:
        kind = event["type"]
        if kind in ("trade", "complex_trade"):
            what = event["symbol"] if kind == "trade" else "strategy"
            if legs := event.get("legs"):
                assert sum(leg["ratio"] * Decimal(leg["price"]) for leg in legs) == Decimal(event["price"])
            if with_legs:
                what = tuple(event.get("leg_prices") or [leg["price"] for leg in legs])
            for side in ("buy", "sell"):
                facts[side, event[side], what, event["price"]] += event["quantity"]
        elif kind in COMPARED:
            facts[kind, *(str(event.get(key)) for key in COMPARED[kind])] += 1
    return facts


@pytest.mark.parametrize(("opened", "steps"), [*read_cases()])
def test_worked_case(opened, steps):
    floor = Floor(opened)
    for line, expected in steps:
        with_legs = any("leg_prices" in event for event in expected)
        assert outcome(floor.send(line), with_legs) == outcome(expected, with_legs), line
