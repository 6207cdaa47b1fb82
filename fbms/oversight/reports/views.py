from collections import Counter
from datetime import date

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from fbms.common import clock
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.audit.views.archives import explaining_archive_faults
from fbms.oversight.reports import volume
from fbms.posttrade import clearing
from fbms.posttrade.archive.records import archives_of
from fbms.posttrade.models import Break
from fbms.trail.recording import record
from fbms.web.downloads import table_download


class DayForm(forms.Form):
    day = forms.DateField(required=False, error_messages={"invalid": "Give the trading date as YYYY-MM-DD."})

    def chosen(self) -> date:
        """By default the latest on which anything traded."""
        given: date | None = self.cleaned_data.get("day")
        return given or volume.latest_trading_date() or clock.today()


@for_roles(Role.SUPERVISOR)
def end_of_day(request: SignedInRequest) -> HttpResponse:
    form = DayForm(request.GET)
    status = 200 if form.is_valid() else 400
    day = form.chosen()
    report = volume.day_report(day)
    context = {
        "form": form,
        "day": day,
        "neighbours": volume.neighbours(day),
        "report": report,
        "is_archived": bool(archives_of(day)),
        "markets": [
            ("Class", _in_order(report.by_class)),
            ("Crowd", _in_order(report.by_crowd)),
            ("Kind of trade", _in_order(report.by_kind)),
        ],
        "parties": [("Firm", _in_order(report.by_firm)), ("Origin", _in_order(report.by_origin))],
        "breaks": Break.objects.filter(day=day).count(),
    }
    return render(request, "oversight/reports/end_of_day.html", context, status=status)


@for_roles(Role.SUPERVISOR)
@explaining_archive_faults
def clearing_file(request: SignedInRequest) -> HttpResponseBase:
    form = DayForm(request.GET)
    if not form.is_valid():
        raise BadRequest(form.errors.as_text())
    day = form.chosen()
    record(request.user.username, "downloaded", f"clearing file {day}")
    return table_download(request, f"clearing-{day}", *clearing.clearing_file(day))


def _in_order(totals: volume.Totals) -> list[tuple[str, Counter[str]]]:
    """By name, and the remainders, which are in brackets, last."""
    return sorted(totals.items(), key=lambda row: (row[0].startswith("("), row[0]))
