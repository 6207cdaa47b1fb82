"""Splits among accounts (section 5.1.13): an allocation for each part of each option leg."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from fbms.common import clock
from fbms.listings.calendar import BusinessDays
from fbms.members.history import FirmHistory
from fbms.members.models import HolderType
from fbms.posttrade.cat.deals import Deal
from fbms.posttrade.cat.notation import (
    OPTION_SIDES,
    Record,
    date_number,
    dollars,
    option_id,
    record,
    timestamp,
)
from fbms.posttrade.cat.reporter import FIRMS_OWN, Gap, Holder, Reporter
from fbms.posttrade.cat.step import Step
from fbms.posttrade.fills import Allocation, Fill
from fbms.trading.ids import firm_of, own_id
from fbms.trading.models import Amendment


class Booked(NamedTuple):
    """An allocation as it stands. It keeps its `key` through every amendment."""

    key: Record
    fields: Record
    gaps: list[Gap]


class Allocations:
    def __init__(self, reporter: Reporter, firms: FirmHistory, business_days: BusinessDays) -> None:
        self._reporter, self._firms, self._business_days = reporter, firms, business_days

    def changed_by(self, step: Step, deal: Deal) -> Iterator[Record | Gap]:
        """House rule: a new split amends the last one part by part, and cancels any parts that it lacks.

        A correction amends the parts that it changes, and a bust cancels them all.
        """
        before: dict[str, Booked] = {}
        for amendment, fills in deal.history(self._firms):
            if amendment:
                after = self._booked(fills, before, amendment.number, amendment.event.at)
                if amendment.number == step.number:
                    yield from _changes(before, after, amendment)
                    return
                before = after

    def _booked(
        self, fills: list[Fill], before: dict[str, Booked], number: int, at: int
    ) -> dict[str, Booked]:
        """By leg, side and place in the split."""
        booked = {}
        for fill in fills:
            if fill.parts and fill.party.firm == self._reporter.code:
                for place, part in enumerate(fill.allocations, 1):
                    name = f"{fill.trade.reference}-{fill.trade.leg or ''}{OPTION_SIDES[fill.side]}-{place}"
                    new_key = {"allocationKeyDate": timestamp(at), "allocationID": f"{name}-{number}"}
                    booked[name] = self._one(fill, part, before[name].key if name in before else new_key)
        return booked

    def _one(self, fill: Fill, part: Allocation, key: Record) -> Booked:
        order = own_id(fill.key) if firm_of(fill.key) else fill.trade.reference
        holder = self._reporter.holder_of(replace(fill.party, account=part.account))
        entered_for = self._reporter.holder_of(fill.party, order)
        account, day = holder.account, fill.trade.day or clock.to_datetime(fill.trade.at).date()
        fields = {
            "optionID": option_id(fill.trade.symbol),
            "quantity": part.quantity,
            "price": dollars(fill.price),
            "side": OPTION_SIDES[fill.side],
            **holder.identity,
            "institutionFlag": account.holder_type == HolderType.INSTITUTION,
            "tradeDate": date_number(day),
            "settlementDate": date_number(self._business_days.after(day)),
            "allocationType": _allocation_type(part, holder),
            "occClearingMemberID": part.clearing if part.given_up_by else None,
            "newOrderFDID": None if entered_for.dealer else entered_for.account.fdid or None,
        }
        return Booked(key, fields, holder.gaps(order, *holder.identity))


def _allocation_type(part: Allocation, holder: Holder) -> str:
    if part.given_up_by:
        return "CMTA"
    if holder.account.holder_type in FIRMS_OWN:
        return "FRM"
    return "OTH" if holder.dealer else "DVP" if holder.account.dvp else "CUS"


def _changes(
    before: dict[str, Booked], after: dict[str, Booked], amendment: Amendment
) -> Iterator[Record | Gap]:
    now = timestamp(amendment.event.at)
    for name, booked in (before | after).items():
        if before.get(name) == after.get(name):
            continue
        cancelled = {"cancelFlag": False} if name in after else {"cancelFlag": True, "cancelTimestamp": now}
        fields = booked.key | {"eventTimestamp": now} | cancelled | booked.fields
        kind = "MOAA" if name in before else "MOPA"
        yield from booked.gaps
        if not booked.gaps:
            yield record(kind, f"{name}-{amendment.number}", fields)
