"""Lists and opens the practice classes, and gives them their first quotes."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from fbms.common import limits
from fbms.engine.commands import (
    CancelFirm,
    Command,
    Configure,
    DropAway,
    EndDay,
    Open,
    PullQuotes,
    Quote,
)
from fbms.listings.roots import RootTaken, ensure_class
from fbms.marketops.classes import can_open_now, list_series
from fbms.marketops.planning import listed_symbols
from fbms.marketops.trading_day import start_of_day
from fbms.practice import cast, people
from fbms.practice.marks import maker_quote, stock_quote
from fbms.practice.plans import ClassPlan
from fbms.stack.folder import StackError
from fbms.trading import directory, gateway, reading

# After this long, what is left of a very large chain is left to the simulator.
_QUOTING_SECONDS = 4
_PATIENCE_SECONDS = 60


def open_class(plan: ClassPlan, is_new: bool) -> None:
    """A plan that an earlier run carried out is not forced on its class again, and a halt stands."""
    if is_new or reading.class_state(plan.underlying) is None:
        try:
            _carry_out(plan)
        except RootTaken as error:
            raise StackError(f"{error} Give this chain another --data.") from None
    if can_open_now(reading.class_state(plan.underlying)):
        _send(Open(underlying=plan.underlying))


def clear_simulated(underlying: str, orders_too: bool) -> None:
    """Removes what the simulated traders left when they last ran."""
    commands: list[Command] = [
        PullQuotes(underlying=underlying, member=each.username) for each in cast.MAKERS
    ]
    commands += [DropAway(underlying=underlying, market=market) for market in cast.AWAY_MARKETS]
    if orders_too:
        reason = "the simulated traders have left"
        commands.append(CancelFirm(underlying=underlying, target=cast.CUSTOMERS_FIRM.code, reason=reason))
    _send(*commands)


def seed_quotes(plans: list[ClassPlan]) -> None:
    """The specialist quotes each plan's prices, taking the classes in turn."""
    known = directory.read().actors
    specialist, feed = known.get(cast.SPECIALIST.username), known.get(cast.EXCHANGES.username)
    if not (specialist and feed):
        return  # an admin has turned them off
    for plan in plans:
        gateway.send(stock_quote(plan.underlying, plan.stock), actor=feed, patience_seconds=_PATIENCE_SECONDS)
    deadline = time.monotonic() + _QUOTING_SECONDS
    waiting = deque(map(_quotes, plans))
    while waiting and time.monotonic() < deadline:
        quotes = waiting.popleft()
        if some := [*islice(quotes, limits.COMMANDS_PER_REQUEST)]:
            with suppress(gateway.Refused):  # its firm is stopped, say: no reason not to start
                gateway.send(*some, actor=specialist, patience_seconds=_PATIENCE_SECONDS)
            waiting.append(quotes)


def _carry_out(plan: ClassPlan) -> None:
    underlying = plan.underlying
    option_class = ensure_class(underlying, people.crowd(), follows_calendar=False)
    option_class.name, option_class.follows_calendar = option_class.name or plan.name, False
    option_class.save()
    state = reading.class_state(underlying)
    if state is None or state.date != plan.date:
        _start_day(plan, ends_one=state is not None)
    elif plan.increments == "all_penny":
        _send(Configure(underlying=underlying, increments=plan.increments))
    list_series(option_class, sorted(plan.marks.keys() - listed_symbols(underlying)))


def _start_day(plan: ClassPlan, ends_one: bool) -> None:
    underlying = plan.underlying
    _send(
        *([EndDay(underlying=underlying)] if ends_one else []),
        Configure(underlying=underlying, increments=plan.increments, specialist=cast.SPECIALIST.username),
        start_of_day(underlying, plan.date),
    )


def _quotes(plan: ClassPlan) -> Iterator[Quote]:
    for symbol, mark in plan.marks.items():
        if mark.bid or mark.ask:
            yield maker_quote(cast.SPECIALIST.username, symbol, mark, plan.underlying)


def _send(*commands: Command) -> None:
    gateway.send(*commands, patience_seconds=_PATIENCE_SECONDS)
