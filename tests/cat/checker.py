"""Checks CAT files: each record's fields, that each order's events link up, and that quantities add up.

`python -m tests.cat.checker FILE…` takes a firm's files, oldest first.
"""

import bz2
import json
import sys
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from tests.cat import specification as spec


def records_in(data):
    lines = bz2.decompress(data).splitlines(keepends=True)
    assert all(line.endswith(b"}\n") and len(line) <= spec.LONGEST_LINE and line.isascii() for line in lines)
    return [json.loads(line, parse_float=Decimal) for line in lines]


def faults_in(records):
    """Of one firm's records, in the order in which they were written."""
    ledger, faults = Ledger(), []
    for record in records:
        found = [*field_faults(record)] or [*ledger.take(record)]
        faults += [f"{record.get('firmROEID')}: {fault}" for fault in found]
    return [*faults, *ledger.unfinished()]


def field_faults(record):
    if record.get("type") not in spec.EVENTS:
        yield "no such event"
    elif faults := [*_against(spec.EVENTS[record["type"]], record)]:
        yield from faults
    else:
        yield from (rule for rule, name, holds in spec.CONDITIONS if name in record and not holds(record))


def _against(table, fields):
    yield from (
        f"{name} is required" for name, (_, key) in table.items() if key == "R" and name not in fields
    )
    for name, value in fields.items():
        kind = table.get(name, [None])[0]
        if kind is None:
            yield f"{name} is not one of its fields"
        elif kind in ("legs", "side"):
            for each in value or [{}]:
                yield from _against(spec.LEG if kind == "legs" else spec.TRADE_SIDE, each)
        elif not _is_a(kind, name, value):
            yield f"{name} cannot be {value!r}"


def _is_a(kind, name, value):
    if kind == "choice":
        return value in spec.CHOICES[name].split()
    if pairs := {"tif": spec.TIMES_IN_FORCE, "handling": spec.HANDLING}.get(kind):
        return value and all(each in pairs and spec.TYPES[pairs[each]](value[each]) for each in value)
    return spec.TYPES[kind](value)


def key_of(fields):
    return fields["orderKeyDate"], fields["orderID"]


def sides_of(record):
    """The side and ratio in each option."""
    legs = record.get("legDetails") or [record | {"legRatioQuantity": 1}]
    return {leg.get("optionID") or leg["symbol"]: (leg["side"], leg["legRatioQuantity"]) for leg in legs}


@dataclass
class Order:
    first: dict
    sides: dict
    quantity: int
    latest_at: str
    leaves: int | None = None  # after it was cancelled
    cancelled: int = 0
    routes: dict = field(default_factory=dict)  # the quantity of each that was not rejected or cancelled


class Ledger:
    """Follows each order, route, trade and allocation by its linkage key."""

    def __init__(self):
        self.orders, self.trades, self.allocations = {}, {}, {}
        self._records, self._route_keys, self._pairs = {}, set(), {}
        self._short_of_legs = None

    def take(self, record):
        earlier = self._records.get(record["firmROEID"])
        if bool(earlier) != (record["actionType"] == "COR"):
            yield "its firmROEID is used again, or it corrects nothing"
        self._records[record["firmROEID"]] = record
        if record["type"] == "MLOS":
            yield from self._supplement(record)
            return
        if self._short_of_legs:
            yield "the record before it lacks legs"
        legs = len(record.get("legDetails", ()))
        self._short_of_legs = record if legs != record.get("numberOfLegs", 0) else None
        if record["type"] == "MOOT":
            yield from self._trade(record, earlier)
        elif record["type"] in ("MOPA", "MOAA"):
            yield from self._allocation(record)
        elif record["type"] in ("MONO", "MLNO", "MOOA", "MLOA"):
            if key_of(record) in self.orders and not earlier:
                yield "its order key is used again"
            at = record.get("electronicTimestamp", record["eventTimestamp"])
            self.orders[key_of(record)] = Order(record, sides_of(record), record["quantity"], at)
        elif order := self.orders.get(key_of(record)):
            yield from self._later_event(order, record)
        else:
            yield "it links to no order"

    def traded(self):
        """In the crowd, by order and option, leaving out what was cancelled."""
        totals = Counter()
        for trade in self.trades.values():
            [side] = trade.get("buyDetails") or trade["sellDetails"]
            if "orderID" in side and not trade["cancelFlag"]:
                totals[key_of(side), trade["optionID"]] += trade["quantity"]
        return totals

    def unfinished(self):
        if self._short_of_legs:
            yield "the last record lacks legs"
        for name, sides in self._pairs.items():
            if sorted(side for side, _ in sides) != ["B", "S"] or len({size for _, size in sides}) != 1:
                yield f"the pair {name} is not a buy and a sell of one size"
        traded = self.traded()
        for (key, option), contracts in traded.items():
            order = self.orders[key]
            if contracts > order.quantity * order.sides[option][1]:
                yield f"{key[1]} traded more than its quantity"
            units = {
                Decimal(traded[key, each]) / ratio
                for each, (_, ratio) in order.sides.items()
                if len(each) == 21
            }
            if len(units) != 1:
                yield f"{key[1]} did not trade its legs in their ratio"

    def _supplement(self, record):
        first, self._short_of_legs = self._short_of_legs, None
        same = ("orderKeyDate", "orderID", "eventTimestamp", "manualFlag")
        if not first or any(first[name] != record[name] for name in same):
            yield "it supplements nothing"
        elif len(first["legDetails"]) + len(record["legDetails"]) != first["numberOfLegs"]:
            yield "its legs do not make up the number"
        else:
            self.orders[key_of(record)].sides |= sides_of(record)

    def _later_event(self, order, record):
        kind, same = record["type"][2:], ("optionID", "underlying")
        if any(record.get(name) != order.first.get(name) for name in same):
            yield "it is in another instrument than its order"
        if "orderType" in record and not sides_of(record).items() <= order.sides.items():
            yield "its sides or ratios are not its order's"
        if order.leaves == 0:
            yield "its order has been cancelled"
        if record["eventTimestamp"] < order.latest_at:
            yield "it is earlier than its order's last event"
        order.latest_at = record["eventTimestamp"]
        if kind in ("OR", "MR", "CR"):
            yield from self._route(order, record, kind)
        elif kind == "OM":
            order.quantity = record["quantity"]
        elif kind == "OC":
            order.leaves, order.cancelled = record["leavesQty"], order.cancelled + record["cancelQty"]
            if order.cancelled + order.leaves > order.quantity:
                yield "more is cancelled or left than was ordered"

    def _route(self, order, record, kind):
        name = record["routedOrderID"]
        if kind == "OR":
            if (route_key := (record["eventTimestamp"][:8], name)) in self._route_keys:
                yield "its route key is used again"
            self._route_keys.add(route_key)
            if "pairedOrderID" in record:
                self._pairs.setdefault(record["pairedOrderID"], []).append(
                    (record["side"], record["quantity"])
                )
        elif name not in order.routes:
            yield "it links to no open route"
        if record["routeRejectedFlag"]:
            return
        if kind == "CR":
            if record["cancelQty"] > order.routes.pop(name, 0):
                yield "more is cancelled than was routed"
        else:
            order.routes[name] = record["quantity"]
            if record["quantity"] > order.quantity:
                yield "more is routed than was ordered"

    def _trade(self, record, earlier):
        if (key := (record["tradeKeyDate"], record["tradeID"])) in self.trades and not earlier:
            yield "its trade key is used again"
        [side] = record.get("buyDetails") or record["sellDetails"]
        order = self.orders.get(key_of(side)) if "orderID" in side else None
        if "orderID" in side and not order:
            yield "it links to no order"
        elif order and order.sides.get(record["optionID"], "?")[0] != side["side"]:
            yield "its order has no such side in this option"
        elif order and record["multiLegInd"] != ("legDetails" in order.first):
            yield "its multiLegInd is not as its order is"
        else:
            self.trades[key] = record

    def _allocation(self, record):
        key = (record["allocationKeyDate"], record["optionID"], record["allocationID"])
        earlier = self.allocations.get(key)
        if bool(earlier) != (record["type"] == "MOAA"):
            yield "its allocation key is used again, or it amends nothing"
        elif earlier and earlier["cancelFlag"]:
            yield "it amends an allocation that was cancelled"
        self.allocations[key] = record


def main(paths):
    records = [record for path in paths for record in records_in(path.read_bytes())]
    faults = [f"{path} is misnamed" for path in paths if not spec.FILE_NAME.fullmatch(path.name)]
    faults += faults_in(records)
    print(*faults, dict(Counter(record["type"] for record in records)), sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main([*map(Path, sys.argv[1:])]))
