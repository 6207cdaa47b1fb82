"""Carries out splits and root changes, each before the opening of its date.

One transaction records which series becomes which. From there it only goes forward: every step is safe to
take twice, and whoever finds it unfinished takes them all.
"""

import logging
from datetime import date

from django.db import IntegrityError, transaction
from msgspec.structs import asdict

from fbms.alerts.raising import raise_alert
from fbms.common import clock
from fbms.engine.commands import Configure, Delist, Halt, List
from fbms.engine.events import Cancelled
from fbms.listings.calendar import BusinessDays
from fbms.listings.models import Adjustment, OptionClass, SeriesLink
from fbms.listings.roots import RootTaken, claim_roots, ensure_class
from fbms.marketops import classes, splits
from fbms.marketops.sole_worker import sole_worker
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.trading import gateway, reading
from fbms.trading.errors import GatewayError
from fbms.trading.health import trading_faults
from fbms.trail.recording import record

logger = logging.getLogger(__name__)
Status = Adjustment.Status
_PATIENCE_SECONDS = 30


def schedule(adjustment: Adjustment, actor: Actor) -> None:
    adjustment.actor = actor.name
    try:
        with transaction.atomic():
            adjustment.save()
            terms = {"from": str(adjustment.effective), "class": adjustment.new_underlying}
            record(actor.name, "scheduled", _subject(adjustment), after=terms | asdict(adjustment.spec))
    except IntegrityError:
        raise gateway.Refused(f"{adjustment.root} already has a split or root change to come.") from None


@transaction.atomic
def withdraw(adjustment: Adjustment, actor: Actor) -> None:
    waiting = Adjustment.objects.filter(pk=adjustment.pk, status=Status.SCHEDULED)
    if not waiting.update(status=Status.WITHDRAWN):
        raise gateway.Refused("It is no longer waiting for its date.")
    record(actor.name, "withdrew", _subject(adjustment))


def day_reached(option_class: OptionClass) -> date:
    """House rule: off the calendar, a class goes by its own date, and reaches the next when its day ends."""
    state = None if option_class.follows_calendar else reading.class_state(option_class.underlying)
    if state is None or state.date is None:
        return clock.today()
    return BusinessDays().after(state.date) if state.state == "closed" else state.date


def apply_due() -> None:
    pending = Adjustment.objects.pending().select_related("option_class").order_by("effective", "pk")
    due = [
        each
        for each in pending
        if each.status == Status.APPLYING or each.effective <= day_reached(each.option_class)
    ]
    if due and not trading_faults():
        with sole_worker("adjusting") as mine:
            for adjustment in due if mine else ():
                try:
                    _apply(adjustment.pk)
                except GatewayError as error:
                    logger.warning("%s will be tried again: %s", adjustment, error)


def apply_through(option_class: OptionClass, day: date) -> None:
    """Before it returns, or else it raises a `GatewayError`."""
    if due := [*Adjustment.objects.due_by(day).filter(option_class=option_class).order_by("effective", "pk")]:
        with sole_worker("adjusting", wait=True):
            for adjustment in due:
                _apply(adjustment.pk)


def _apply(pk: int) -> None:
    adjustment = Adjustment.objects.select_related("option_class").get(pk=pk)
    try:
        _commit(adjustment)
        if adjustment.status == Status.APPLYING:
            _carry_out(adjustment)
    except (gateway.Refused, RootTaken) as error:
        _fail(adjustment, str(error))


@transaction.atomic
def _commit(adjustment: Adjustment) -> None:
    """The last step that can refuse."""
    row = Adjustment.objects.filter(pk=adjustment.pk)
    adjustment.status = row.select_for_update().get().status
    if adjustment.status != Status.SCHEDULED:
        return
    links, problems = splits.plan(adjustment)
    if problems:
        raise gateway.Refused(" ".join(problems))
    claim_roots(_new_class(adjustment), [adjustment.new_root, *links.values()])
    halts = _halts_to_keep(adjustment, [*links])
    SeriesLink.objects.bulk_create(
        SeriesLink(adjustment=adjustment, old=old, new=new, halted=halts.get(old, ""))
        for old, new in links.items()
    )
    adjustment.status = Status.APPLYING
    row.update(status=Status.APPLYING)


def _new_class(adjustment: Adjustment) -> OptionClass:
    """One that does not exist is made like the old."""
    old, name = adjustment.option_class, adjustment.new_underlying
    if found := OptionClass.objects.filter(underlying=name).first():
        return found
    made = ensure_class(name, follows_calendar=old.follows_calendar)
    made.name, made.crowd, made.opens, made.closes = old.name, old.crowd, old.opens, old.closes
    made.save()
    record(adjustment.actor, "added", f"class {name}", after={"underlying": name, "like": old.underlying})
    return made


def _halts_to_keep(adjustment: Adjustment, symbols: list[str]) -> dict[str, str]:
    """House rule: only a supervisor lifts a halt. A class's own halt covers its new series anyway."""
    state = reading.class_state(adjustment.new_underlying)
    if state and state.state == "halted":
        return {}
    return {
        each.symbol: each.reason or "Halted" for each in reading.depths_of(symbols) if each.state == "halted"
    }


def _carry_out(adjustment: Adjustment) -> None:
    admin, links = Actor(adjustment.actor, Role.ADMIN), [*adjustment.links.order_by("old")]
    underlying, new_class = adjustment.option_class.underlying, _new_class(adjustment)
    # All at once and only once, since a split gives some of these symbols to new series.
    delist = Delist(
        underlying=underlying,
        request_id=f"adjustment {adjustment.pk}",
        symbols=[link.old for link in links],
        reason=str(adjustment),
    )
    caused = gateway.send(delist, actor=admin, patience_seconds=_PATIENCE_SECONDS)
    name = new_class.underlying
    settings = {} if reading.class_state(name) else classes.settings_of(underlying)
    gateway.send(
        Configure(underlying=name, roots={adjustment.new_root: adjustment.spec}, **settings), actor=admin
    )
    halts = {link.new: link.halted for link in links if link.halted}
    for some in classes.in_turns([*halts]):
        stops = (Halt(underlying=name, symbol=symbol, reason=halts[symbol]) for symbol in some)
        gateway.send(List(underlying=name, symbols=some), *stops, actor=admin)
    classes.list_series(new_class, [link.new for link in links], admin)
    cancelled = len({event.id for event in caused if isinstance(event, Cancelled)})
    message = f"Series replaced: {len(links):,}. Orders and tickets cancelled: {cancelled:,}."
    with transaction.atomic():
        Adjustment.objects.filter(pk=adjustment.pk).update(status=Status.APPLIED, message=message)
        record(
            admin.name, "applied", _subject(adjustment), after={"series": len(links), "cancelled": cancelled}
        )


def _fail(adjustment: Adjustment, why: str) -> None:
    """House rule: the class is halted, since its orders were priced for the stock as it was."""
    underlying = adjustment.option_class.underlying
    gateway.send(Halt(underlying=underlying, reason=f"Not yet adjusted: {adjustment}"))
    with transaction.atomic():
        Adjustment.objects.filter(pk=adjustment.pk).update(status=Status.FAILED, message=why)
        message = f"{adjustment} from {adjustment.effective}, but that failed, so {underlying} is halted."
        raise_alert("adjustment_failed", str(adjustment.pk), f"{message} {why}", underlying=underlying)


def _subject(adjustment: Adjustment) -> str:
    return f"adjustment {adjustment.pk}: {adjustment}"
