"""PHLX Rule 1000(b)(14): who averages over 390 orders a day in a calendar month is a professional."""

from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import F, Sum

from book.orders import PUBLIC_ORIGINS
from fbms.alerts.raising import raise_alert
from fbms.listings.calendar import hours_of
from fbms.oversight.models import AccountDay
from fbms.oversight.surveillance.new_commands import NewCommands, trading_date
from fbms.trading.models import account_key

PROFESSIONAL_ORDERS_A_DAY = 390
WARNING_ORDERS_A_DAY = 350

_DAY = timedelta(days=1)


class _Account(NamedTuple):
    """On one trading date."""

    firm: str
    account: str
    day: date


class _Month(NamedTuple):
    first: date
    orders: int = 0
    days: int = 1

    def exceeds(self, orders_a_day: int) -> bool:
        return self.orders > orders_a_day * self.days

    def __str__(self) -> str:
        tenths = -(-10 * self.orders // self.days)  # up, so that just over 390 never reads as 390.0
        return (
            f"{tenths // 10:,}.{tenths % 10} orders a day in {self.first:%B %Y} "
            f"({self.orders:,} in {self.days} trading day{'s' * (self.days != 1)})"
        )


def count_orders(unseen: NewCommands) -> None:
    """House rule: an order or ticket counts once, whatever its legs, replaces, or orders that work it."""
    placed: Counter[_Account] = Counter()
    last_as_customer: dict[_Account, tuple[str, int]] = {}
    for entry, order in unseen.taken("order", "ticket", "pixl", "pixl_response"):
        if order.account and order.origin in PUBLIC_ORIGINS and not getattr(order, "ticket", None):
            account = _Account(entry.firm, account_key(order.account), trading_date(entry))
            placed[account] += 1
            if order.origin == "customer":
                last_as_customer[account] = order.id, placed[account]
    for account, count in placed.items():
        if account in last_as_customer:
            _check(account, unseen.underlying, *last_as_customer[account])
        row = {**account._asdict(), "underlying": unseen.underlying}
        if not AccountDay.objects.filter(**row).update(orders=F("orders") + count):
            AccountDay.objects.create(**row, orders=count)


def _check(account: _Account, underlying: str, order: str, uncounted: int) -> None:
    """House rule: a customer's order is judged by the month so far, and by the whole month before."""
    this_month = _month_through(account, account.day, uncounted)
    last_month = _month_through(account, this_month.first - _DAY)
    if over := [month for month in (this_month, last_month) if month.exceeds(PROFESSIONAL_ORDERS_A_DAY)]:
        kind, finding = "professional", f"{over[0]}, and its orders are still marked customer"
    elif this_month.exceeds(WARNING_ORDERS_A_DAY):
        kind, finding = (
            "professional_near",
            f"{this_month}. Over {PROFESSIONAL_ORDERS_A_DAY}, it is a professional",
        )
    else:
        return
    raise_alert(
        kind,
        f"{account.firm} {account.account} {account.day:%Y-%m}",
        f"The account {account.account} averages {finding}.",
        underlying=underlying,
        firm=account.firm,
        subject=order,
    )


def _month_through(account: _Account, last: date, uncounted: int = 0) -> _Month:
    """A day with no orders counts, and so does a holiday on which the account did place some."""
    first = last.replace(day=1)
    rows = AccountDay.objects.filter(firm=account.firm, account=account.account, day__range=(first, last))
    by_day = Counter(dict(rows.values_list("day").annotate(Sum("orders")))) + Counter({last: uncounted})
    if by_day.total() <= WARNING_ORDERS_A_DAY:
        return _Month(first)  # too few to matter, whatever the calendar says
    days = (first + place * _DAY for place in range(last.day))
    return _Month(first, by_day.total(), sum(1 for day in days if day in by_day or hours_of(day)))
