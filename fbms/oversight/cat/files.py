"""A day's file: what is in it, what is missing, and its download."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from fbms.members.access import SignedInRequest, for_roles
from fbms.members.models import Firm
from fbms.members.roles import Role
from fbms.oversight.audit.paging import throttled
from fbms.oversight.cat.choice import Choice, chosen
from fbms.posttrade.archive.files import ArchiveFault
from fbms.posttrade.cat import file
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.report import Report
from fbms.posttrade.cat.reporter import Gap
from fbms.trail.recording import record
from fbms.web.downloads import attachment

# A page reads no further into a day. The file and `fbms cat` have all of it.
EVENTS_CHECKED = 50_000
GAPS_SHOWN = 500
_EVENTS_BETWEEN_RESTS = 500
_KINDS = {
    "New orders": ("MONO", "MLNO"),
    "Orders from broker-dealers": ("MOOA", "MLOA"),
    "Orders changed": ("MOOM", "MLOM"),
    "Orders cancelled": ("MOOC", "MLOC"),
    "Cancels refused": ("MOOCR", "MLOCR"),
    "Routes to the book": ("MOOR", "MLOR"),
    "Routes changed": ("MOMR", "MLMR"),
    "Routes cancelled": ("MOCR", "MLCR"),
    "Trades in the crowd": ("MOOT",),
    "Allocations": ("MOPA",),
    "Allocations amended": ("MOAA",),
}

for_readers = for_roles(Role.BROKER, Role.SUPERVISOR, Role.ADMIN)


@never_cache
@for_readers
def page(request: SignedInRequest) -> HttpResponse:
    if not Firm.objects.exists():
        return render(request, "cat/file.html")
    choice = chosen(request)
    context = choice.context() | {"firms": [] if request.user.firm else Firm.objects.all()}
    try:
        return render(request, "cat/file.html", context | _checked(choice))
    except ArchiveFault as fault:
        told = (
            "This day needs an archive that cannot be read. Tell a supervisor."
            if request.user.firm
            else fault
        )
        return render(request, "cat/file.html", context | {"fault": told}, status=503)


@never_cache
@for_readers
def download(request: SignedInRequest) -> HttpResponseBase:
    """If there can be no file, the page says why."""
    choice = chosen(request)
    try:
        report = Report(*choice)
        name = file.name_of(report)
    except ArchiveFault:
        name = None
    if not name:
        return redirect(f"{reverse('cat')}?{choice.query}")
    record(request.user.username, "downloaded", f"CAT file {choice.day} of firm {choice.firm.code}")
    records = (each for each in _gently(report) if not isinstance(each, Gap))
    return attachment(name, "application/x-bzip2", file.compressed(records))


def _checked(choice: Choice) -> dict[str, Any]:
    report, counts, gaps = Report(*choice), Counter[str](), dict[Gap, None]()
    is_partial = False
    for place, each in enumerate(_gently(report)):
        if is_partial := place == EVENTS_CHECKED or len(gaps) == GAPS_SHOWN:
            break
        if isinstance(each, Gap):
            gaps[each] = None
        else:
            counts[each["type"]] += 1
    by_order: dict[tuple[str, str, str], list[Gap]] = {}
    for gap in gaps:
        by_order.setdefault((gap.order, gap.given_for, gap.advice), []).append(gap)
    kinds = [(label, types, sum(counts[each] for each in types)) for label, types in _KINDS.items()]
    return {
        "name": file.name_of(report),
        "is_simulated": report.reporter.is_simulated,
        "kinds": [kind for kind in kinds if kind[-1]],
        "total": counts.total(),
        "gaps": [(alike[0], [gap.field for gap in alike]) for alike in by_order.values()],
        "is_partial": is_partial,
    }


def _gently(report: Report) -> Iterator[Record | Gap]:
    entries = iter(report)
    return chain.from_iterable(throttled(iter(lambda: [*islice(entries, _EVENTS_BETWEEN_RESTS)], [])))
