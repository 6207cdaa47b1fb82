"""Setting up classes and listing their series."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import cache
from typing import Any

from django.db.models import Max

from book.symbols import Contract, root_of
from fbms.common import clock
from fbms.engine.commands import Command, Configure, EndDay, List, Open
from fbms.engine.events import ClassState, Listed
from fbms.engine.market import Settings
from fbms.engine.session import CONFIGURABLE
from fbms.listings.calendar import BusinessDays
from fbms.listings.customs import unusual_specs, usual_spec
from fbms.listings.models import OptionClass, Series
from fbms.listings.roots import claim_roots
from fbms.marketops.trading_day import day_is_running, start_of_day
from fbms.members.actors import SYSTEM, Actor
from fbms.trading import gateway, reading
from fbms.trading.errors import GatewayError
from fbms.trading.models import Entered, Order, Ticket
from fbms.trail.recording import record

_SERIES_PER_TURN = 200


def list_series(option_class: OptionClass, symbols: Iterable[str], actor: Actor = SYSTEM) -> int:
    """Gives how many were new. In a class that is open, they open at once."""
    return sum(list_in_turns(option_class, symbols, actor))


def list_in_turns(
    option_class: OptionClass, symbols: Iterable[str], actor: Actor, **settings: Any
) -> Iterator[int]:
    """Gives how many were new in each turn, as it is committed. `settings` are for a class that has none."""
    symbols, underlying = [*symbols], option_class.underlying
    claim_roots(option_class, symbols)
    if reading.class_state(underlying) is None:
        gateway.send(Configure(underlying=underlying, **settings), actor=actor)
    for some in in_turns(symbols):
        roots = unusual_specs({*map(root_of, some)}, underlying)
        caused = gateway.send(
            List(underlying=underlying, symbols=some, like_class=True, roots=roots), actor=actor
        )
        yield sum(len(event.symbols) for event in caused if isinstance(event, Listed))


def in_turns(symbols: list[str]) -> Iterator[list[str]]:
    """A few at a time, so that the lane's other work goes between them."""
    for start in range(0, len(symbols), _SERIES_PER_TURN):
        yield symbols[start : start + _SERIES_PER_TURN]


def first_live_expiry(underlying: str) -> date:
    """House rule: a series trades through its expiry date, by its class's trading date or else by today's."""
    state = reading.class_state(underlying)
    if state is None or state.date is None:
        return clock.today()
    return state.date + timedelta(days=state.state == "closed")


def still_trades(underlying: str) -> Callable[[Contract], bool]:
    """Whether a series of this class has a day left to trade. An AM-settled one has a day fewer."""
    first_live, roots, days = first_live_expiry(underlying), reading.roots_of(underlying), BusinessDays()

    @cache
    def by_root(root: str, expiry: date) -> bool:
        is_am = (roots.get(root) or usual_spec(root, underlying)).settlement == "am"
        return (days.last_to_trade(expiry, "am") if is_am else expiry) >= first_live

    return lambda contract: by_root(contract.root, contract.expiry)


def settings_of(underlying: str) -> dict[str, Any]:
    """What `configure` can change, as it stands."""
    state = reading.class_state(underlying) or Settings()
    return {name: getattr(state, name) for name in CONFIGURABLE} | {
        "pixl_ms": state.pixl_ms or Settings().pixl_ms
    }


def configure(option_class: OptionClass, changes: dict[str, Any], actor: Actor) -> None:
    underlying = option_class.underlying
    before = {name: value for name, value in settings_of(underlying).items() if name in changes}
    gateway.send(Configure(underlying=underlying, **changes), actor=actor)
    record(actor.name, "configured", f"class {underlying}", before, changes)


def can_open_now(state: ClassState | None) -> bool:
    """House rule: only a supervisor lifts a halt."""
    return state is not None and state.state in ("pre_open", "closed")


def day_to_start(underlying: str) -> date | None:
    """The date that opening it now would start, if it has no day running.

    House rule: today, unless the class is ahead of today or all its series would expire, as in an old chain.
    """
    state, today = reading.class_state(underlying), clock.today()
    if state is None or state.date is None:
        return today if state else None
    if state.state != "closed":
        return None
    last = Series.objects.filter(underlying=underlying, listed=True).aggregate(last=Max("expiry"))["last"]
    keeps_its_own_time = state.date > today or (last is not None and last < today)
    return BusinessDays().after(state.date) if keeps_its_own_time else today


def open_now(option_class: OptionClass, actor: Actor) -> None:
    """Opens a class at any hour. It leaves the calendar, which would close it again at once."""
    underlying, state = option_class.underlying, reading.class_state(option_class.underlying)
    if state is None or not can_open_now(state):
        raise gateway.Refused(f"{underlying} is open already, or halted.")
    steps: list[Command] = [Open(underlying=underlying, keep_halts=True)]
    if day := day_to_start(underlying):
        steps.insert(0, start_of_day(underlying, day))
    row, followed = OptionClass.objects.filter(pk=option_class.pk), option_class.follows_calendar
    row.update(follows_calendar=False)
    try:
        gateway.send(*steps, actor=actor)
    except GatewayError:
        row.update(follows_calendar=followed)
        raise
    before = {"state": state.state, "follows_calendar": followed}
    record(actor.name, "opened", f"class {underlying}", before, {"state": "open", "follows_calendar": False})


def can_end_day(option_class: OptionClass, state: ClassState | None) -> bool:
    """The calendar ends the day of a class that follows it."""
    if option_class.follows_calendar or state is None or state.state == "closed":
        return False
    return state.state == "open" or day_is_running(option_class.underlying)


def ending_with_the_day(underlying: str) -> list[Entered]:
    """The open tickets, and the open orders that are not good till cancelled."""
    tickets, orders = (
        model.objects.filter(underlying=underlying, live=True).order_by("pk") for model in (Ticket, Order)
    )
    return [*tickets, *orders.exclude(state__contains='"tif":"gtc"')]


def end_day(option_class: OptionClass, actor: Actor) -> None:
    """As the calendar would: what is halted stays so."""
    underlying, state = option_class.underlying, reading.class_state(option_class.underlying)
    if state is None or not can_end_day(option_class, state):
        raise gateway.Refused(f"{underlying} has no day running, or follows the calendar.")
    gateway.send(EndDay(underlying=underlying, keep_halts=True), actor=actor)
    record(
        actor.name, "ended the day of", f"class {underlying}", {"state": state.state, "date": str(state.date)}
    )
