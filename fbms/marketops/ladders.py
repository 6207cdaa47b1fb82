"""Strike ladders: evenly spaced strikes, across expiries."""

from calendar import FRIDAY
from collections.abc import Collection
from datetime import date, timedelta

from book.symbols import Contract, Right
from fbms.common import limits
from fbms.listings.calendar import usual_hours
from fbms.listings.models import OptionClass
from fbms.marketops.classes import list_series
from fbms.members.actors import Actor
from fbms.trail.recording import record


def ladder(
    root: str, expiries: Collection[date], strikes_mills: range, rights: Collection[Right]
) -> list[Contract]:
    if (size := len(expiries) * len(strikes_mills) * len(rights)) > limits.SERIES_PER_LADDER:
        raise ValueError(
            f"That is {size:,} series, and a ladder may have {limits.SERIES_PER_LADDER:,}. "
            "Use a wider step or fewer expiries, or upload a chain file."
        )
    return [
        Contract(root, expiry, right, strike)
        for expiry in sorted(expiries)
        for strike in strikes_mills
        for right in rights
    ]


def list_contracts(option_class: OptionClass, contracts: list[Contract], actor: Actor) -> int:
    """Gives how many were new."""
    new = list_series(option_class, [contract.symbol for contract in contracts], actor)
    after = {"first": str(contracts[0]), "last": str(contracts[-1]), "series": len(contracts), "new": new}
    record(actor.name, "listed", f"series in {option_class}", after=after)
    return new


def monthly_expiries(first: date, count: int) -> list[date]:
    """The next third Fridays, or the day before one that is a holiday, from `first` on."""
    days = (first + timedelta(days=ahead) for ahead in range(35 * (count + 1)))
    fridays = (day for day in days if day.weekday() == FRIDAY and 15 <= day.day <= 21)
    expiries = (day if usual_hours(day) else day - timedelta(days=1) for day in fridays)
    return [day for day in expiries if day >= first][:count]
