"""Lists and opens the practice classes, and gives them their first quotes."""

import random
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from book.prices import to_text
from fbms import limits
from fbms.engine.commands import Command, Configure, EndDay, Open, Quote, StartDay, Stock
from fbms.listings.classes import RootTaken, ensure_class, list_series
from fbms.listings.models import Series
from fbms.members.roles import Role
from fbms.practice import cast, people
from fbms.practice.plans import ClassPlan
from fbms.stack.folder import StackError
from fbms.trading import directory, gateway, reading

# After this long, what is left of a very large chain is left to the simulator.
_QUOTING_SECONDS = 4
_PATIENCE_SECONDS = 60


def open_class(plan: ClassPlan) -> None:
    """Brings a class to the plan's date and series. What is already so is left alone, a halt included."""
    underlying = plan.underlying
    try:
        option_class = ensure_class(underlying, people.crowd(), follows_calendar=False)
        if not option_class.name:
            option_class.name = plan.name
            option_class.save(update_fields=["name"])
        state = reading.class_state(underlying)
        new_day = state is None or state.date != plan.date
        if new_day:
            _start_day(plan, ends_one=state is not None)
        listed = Series.objects.filter(underlying=underlying).values_list("symbol", flat=True)
        if missing := sorted(plan.marks.keys() - {*listed.filter(listed=True)}):
            list_series(option_class, missing)
    except RootTaken as error:
        raise StackError(f"{error} Give this chain another --data.") from None
    if new_day or (state and state.state in ("pre_open", "closed")):
        _send(Open(underlying=underlying))


def seed_quotes(plans: list[ClassPlan]) -> None:
    """The specialist quotes each plan's prices, nearest expiries first."""
    known = directory.read().actors
    specialist, feed = known.get(cast.SPECIALIST.username), known.get(cast.EXCHANGES.username)
    if not (specialist and feed):
        return  # an admin has turned them off
    for plan in plans:
        bid, ask = to_text(plan.stock - 1), to_text(plan.stock + 1)
        gateway.send(Stock(underlying=plan.underlying, bid=bid, ask=ask), actor=feed)
    deadline = time.monotonic() + _QUOTING_SECONDS
    waiting = [_quotes(plan) for plan in plans]
    while waiting and time.monotonic() < deadline:
        quotes = waiting.pop(0)
        if some := [*islice(quotes, limits.COMMANDS_PER_REQUEST)]:
            with suppress(gateway.Refused):  # a halted series, say: the rest of the batch is taken
                gateway.send(*some, actor=specialist, patience_seconds=_PATIENCE_SECONDS)
            waiting.append(quotes)


def _start_day(plan: ClassPlan, ends_one: bool) -> None:
    underlying = plan.underlying
    makers = [maker.name for maker in directory.read().crowd_members(underlying, Role.MAKER)]
    _send(
        *([EndDay(underlying=underlying)] if ends_one else []),
        Configure(underlying=underlying, increments=plan.increments, specialist=cast.SPECIALIST.username),
        StartDay(underlying=underlying, date=plan.date, rotation=random.sample(makers, len(makers))),
    )


def _quotes(plan: ClassPlan) -> Iterator[Quote]:
    for symbol, mark in plan.marks.items():
        if mark.bid or mark.ask:
            yield Quote(
                underlying=plan.underlying,
                member=cast.SPECIALIST.username,
                symbol=symbol,
                bid=to_text(mark.bid),
                bid_size=mark.bid_size,
                ask=to_text(mark.ask),
                ask_size=mark.ask_size,
            )


def _send(*commands: Command) -> None:
    gateway.send(*commands, patience_seconds=_PATIENCE_SECONDS)
