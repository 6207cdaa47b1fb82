"""A page for each account and each badge, with its whole day."""

from datetime import timedelta
from typing import Any

from django import forms
from django.db.models import Q
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from fbms.alerts.models import Alert
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.badges import badge_history
from fbms.members.roles import Role
from fbms.oversight.audit import exports, whole_day
from fbms.oversight.audit.forms import CodeField, DayField
from fbms.oversight.audit.paging import Page
from fbms.oversight.audit.search import SEARCHES, Criteria
from fbms.trail.recording import record

_SHOWN = 100
_SECTIONS = ("tickets", "crosses", "orders", "refusals")
_FILL_COLUMNS = "at reference id side quantity symbol price venue outcome account clearing badge"


class AccountForm(forms.Form):
    account = forms.CharField(required=False)
    firm = CodeField(required=False, widget=forms.TextInput({"placeholder": "Every firm"}))
    day = DayField()


class BadgeForm(forms.Form):
    badge = forms.CharField(required=False)
    day = DayField()


@for_roles(Role.SUPERVISOR)
def account(request: SignedInRequest) -> HttpResponseBase:
    return _show(request, "account", AccountForm)


@for_roles(Role.SUPERVISOR)
def badge(request: SignedInRequest) -> HttpResponseBase:
    return _show(request, "badge", BadgeForm)


def _show(request: SignedInRequest, what: str, form_class: type[forms.Form]) -> HttpResponseBase:
    form = form_class(request.GET)
    context: dict[str, Any] = {"what": what}
    if form.is_valid() and (name := form.cleaned_data[what]):
        asked = Criteria(**form.cleaned_data)
        day = asked.day or whole_day.latest_day(asked)
        asked = asked._replace(day=day)
        if request.GET.get("format") in exports.FORMATS:
            record(request.user.username, "exported", f"the fills of the {what} {name} on {day}")
            return exports.export_records(
                request, f"{what}-fills-{day}", whole_day.fills(asked), whole_day.FILL_COLUMNS
            )
        query = {field: value for field, value in (form.cleaned_data | {"day": str(day)}).items() if value}
        form = form_class(query)
        context |= {"name": name, "day": day, "neighbours": [str(day + timedelta(step)) for step in (-1, 1)]}
        context |= _records(asked, query) | {"tenures": badge_history().tenures(asked.badge)[::-1]}
    return render(
        request, "oversight/audit/day.html", context | {"form": form}, status=400 if form.errors else 200
    )


def _records(asked: Criteria, query: dict[str, str]) -> dict[str, Any]:
    totals = whole_day.Totals(whole_day.fills(asked), _SHOWN)
    pages = {kind: SEARCHES[kind].stream(asked).page(size=_SHOWN) for kind in _SECTIONS}
    sections = [
        {
            "kind": kind,
            "columns": SEARCHES[kind].columns.split(),
            "records": [*SEARCHES[kind].records(page.rows)],
            "more": page.older,
            "url": reverse("audit-search", args=[kind], query=query),
        }
        for kind, page in pages.items()
        if page.rows
    ]
    return {
        "totals": totals,
        "by_series": sorted(totals.by_series.items()),
        "firms": sorted(
            totals.firms | {row.firm for kind in ("tickets", "orders") for row in pages[kind].rows}
        ),
        "fill_columns": _FILL_COLUMNS.split(),
        "trades_url": reverse("audit-search", args=["trades"], query=query),
        "sections": sections,
        "alerts": _alerts(totals, pages),
    }


def _alerts(totals: whole_day.Totals, pages: dict[str, Page]) -> list[Alert]:
    """About anything on the page."""
    rows = [row for kind in ("tickets", "crosses", "orders") for row in pages[kind].rows]
    trades = [each["reference"] for each in totals.first]
    about = Q(subject__in=[row.key for row in rows]) | Q(trade__in=trades)
    classes = {row.underlying for row in rows} | {each["class"] for each in totals.first}
    return [*Alert.objects.filter(about, underlying__in=classes).order_by("-pk")[:_SHOWN]]
