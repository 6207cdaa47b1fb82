"""The days that have left the database, and their records as downloads."""

from collections import Counter, defaultdict
from datetime import date
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from fbms.members.access import SignedInRequest, View, for_roles
from fbms.members.roles import Role
from fbms.oversight.audit import exports
from fbms.oversight.audit.forms import CodeField
from fbms.oversight.audit.search import SEARCHES
from fbms.posttrade.archive import files, records
from fbms.trading.models import Archive
from fbms.trail.recording import record

_DAYS_PER_PAGE = 30


class DownloadForm(forms.Form):
    day = forms.DateField()
    underlying = CodeField(required=False, max_length=6)
    format = forms.ChoiceField(choices=[(name, name) for name in exports.FORMATS])


def explaining_archive_faults(view: View) -> View:
    @wraps(view)
    def explained(request: SignedInRequest, **arguments: Any) -> HttpResponseBase:
        try:
            return view(request, **arguments)
        except files.ArchiveFault as fault:
            messages.error(request, str(fault))
            return redirect("archives")

    return explained


@for_roles(Role.SUPERVISOR)
def archives(request: SignedInRequest) -> HttpResponse:
    made = [*Archive.objects.order_by("-pk")]
    counts: dict[date, Counter[str]] = defaultdict(Counter)
    for archive in made:
        for day in archive.rows_by_day.keys() - {files.UNDATED}:
            counts[date.fromisoformat(day)].update(archive.rows_by_day[day])
    days = [
        (day, [(kind, counts[day][kind]) for kind in records.KINDS]) for day in sorted(counts, reverse=True)
    ]
    context = {
        "page": Paginator(days, _DAYS_PER_PAGE).get_page(request.GET.get("page")),
        "kinds": records.KINDS,
        "underlying": request.GET.get("underlying", "").strip().upper(),
        "format": wanted if (wanted := request.GET.get("format")) in exports.FORMATS else "csv",
        "files": [
            (each, files.path_of(each), files.path_of(each).is_file()) for each in made[:_DAYS_PER_PAGE]
        ],
    }
    return render(request, "oversight/audit/archives.html", context)


@for_roles(Role.SUPERVISOR)
@explaining_archive_faults
def download(request: SignedInRequest, kind: str) -> HttpResponseBase:
    form = DownloadForm(request.GET)
    if kind not in records.KINDS:
        raise Http404
    if not form.is_valid():
        raise BadRequest(form.errors.as_text())
    day, underlying = form.cleaned_data["day"], form.cleaned_data["underlying"]
    pages = records.pages_of(kind, day, underlying)
    record(request.user.username, "exported", f"the archived {kind} of {day} {underlying}".strip())
    return exports.export(request, f"{kind}-{day}", pages, SEARCHES[kind].records)
