"""Lists a chain file's series: all of them, or none.

Every check comes first, and one transaction then commits the import. From there it only goes forward: the
series are listed a few at a time, and whoever finds it unfinished lists those that are still missing.
"""

from collections.abc import Callable

from django.db import transaction
from django.db.models import F

from book.prices import Increments
from book.symbols import parse_symbol
from fbms.chains import Chain, by_cause
from fbms.common.errors import Explained
from fbms.listings.models import OptionClass, SeriesImport
from fbms.listings.roots import RootTaken, claim_roots, ensure_class
from fbms.marketops.classes import list_in_turns, still_trades
from fbms.marketops.planning import listed_symbols, plan_import
from fbms.marketops.sole_worker import sole_worker
from fbms.members.actors import SYSTEM, Actor
from fbms.members.models import Crowd
from fbms.members.roles import Role
from fbms.trading import gateway
from fbms.trading.errors import GatewayError
from fbms.trading.health import trading_faults
from fbms.trail.recording import record

Status = SeriesImport.Status
# Given the classes that an import will make, and the increments that their prices suggest.
AskIncrements = Callable[[list[str], Increments], Increments]

_NO_WORKER = "No matching worker is running, so nothing was imported. Start the floor, then try again."
_WAITING = "The matching worker stopped answering. The rest will be listed as soon as it is back."


class NotImported(Explained):
    """The message says why, and what was changed if anything was."""


def import_chain(chain: Chain, name: str = "chain", ask_increments: AskIncrements | None = None) -> str:
    """Lists the chain before it returns, and says what was done."""
    plan, made = plan_import(chain), ""
    if plan.problems:
        causes = by_cause(plan.problems, chain.unit)
        raise NotImported("\n".join([*map(str, causes), "Nothing was imported."]))
    if advice := plan.why_all_expired(name):
        return advice
    listed = 0
    if plan.rows("new"):
        job = SeriesImport(name=name, actor=SYSTEM.name, symbols_by_class=plan.symbols_by_class())
        job.to_list = len(plan.rows("new"))
        if new_classes := plan.new_classes():
            if ask_increments:
                job.increments = ask_increments(new_classes, plan.likely_increments())
            made = f" New, with {job.increments} increments: {', '.join(new_classes)}."
        with sole_worker("listing", wait=True):
            commit(job, SYSTEM.name)
            _finish(job)
        job.refresh_from_db(fields=["status", "listed", "message"])
        if job.status != Status.LISTED:
            raise NotImported(f"{job.listed:,} of {job.to_list:,} series are listed. {job.message}")
        listed = job.listed
    where = ", ".join(underlying for underlying, each in plan.classes.items() if each.new)
    return (
        f"Listed {listed:,} new series{where and ' in '}{where}. "
        f"Already listed: {len(plan.rows('known')):,}. Expired, and left out: {len(plan.rows('expired')):,}."
        f"{made}"
    )


@transaction.atomic
def commit(job: SeriesImport, actor: str, crowd: Crowd | None = None) -> None:
    """The last step that can refuse. It makes the classes, in `crowd`, and claims their roots."""
    if trading_faults():
        raise NotImported(_NO_WORKER)
    existing = {*OptionClass.objects.values_list("underlying", flat=True)}
    try:
        for underlying, symbols in job.symbols_by_class.items():
            option_class = ensure_class(underlying, crowd)
            claim_roots(option_class, symbols)
            if underlying not in existing:
                after = {"underlying": underlying, "crowd": option_class.crowd and option_class.crowd.name}
                record(actor, "added", f"class {underlying}", after=after)
    except RootTaken as error:
        raise NotImported(f"{error} Nothing was imported.") from None
    job.status, job.actor, job.compressed = Status.LISTING, actor, b""
    job.save()
    after = {"classes": ", ".join(job.symbols_by_class), "new series": job.to_list}
    record(actor, "imported", f"chain file {job.name}", after=after)


def finish_imports() -> None:
    unfinished = SeriesImport.objects.filter(status=Status.LISTING).order_by("pk")
    if unfinished.exists() and not trading_faults():
        with sole_worker("listing") as mine:
            while mine and (job := unfinished.first()) and _finish(job):
                pass


def _finish(job: SeriesImport) -> bool:
    """False if it must wait for the matching worker."""
    row = SeriesImport.objects.filter(pk=job.pk)
    missing = {name: _missing(name, symbols) for name, symbols in job.symbols_by_class.items()}
    left, resumed = sum(map(len, missing.values())), job.listed or job.message
    # The last turn before a crash may be committed but not counted, so count back from what is missing.
    done = max(job.to_list - left, job.listed) if resumed else 0
    row.update(listed=done, to_list=done + left, message="")
    try:
        for option_class in OptionClass.objects.filter(underlying__in=missing):
            symbols = missing[option_class.underlying]
            admin = Actor(job.actor, Role.ADMIN)
            for count in list_in_turns(option_class, symbols, admin, increments=job.increments):
                row.update(listed=F("listed") + count)
    except GatewayError:
        row.update(message=_WAITING)
        return False
    except (gateway.Refused, RootTaken) as error:
        message = f"{error} Importing the file again will list the rest."
        row.update(status=Status.FAILED, message=message, symbols_by_class={})
    else:
        row.update(status=Status.LISTED, listed=done + left, symbols_by_class={})
    return True


def _missing(underlying: str, symbols: list[str]) -> list[str]:
    listed, trades = listed_symbols(underlying), still_trades(underlying)
    return [each for each in symbols if each not in listed and trades(parse_symbol(each))]
