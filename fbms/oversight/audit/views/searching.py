from collections.abc import Callable, Iterator, Sequence
from typing import Any, get_args

from django import forms
from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import render

from book.orders import Origin
from fbms.listings.models import OptionClass
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.models import Crowd, Firm
from fbms.members.roles import Role
from fbms.oversight.audit import exports, trail_search
from fbms.oversight.audit.forms import CodeField, DayField, PagedForm, SeriesField, any_of
from fbms.oversight.audit.paging import Stream
from fbms.oversight.audit.records import Record
from fbms.oversight.audit.search import SEARCHES, Criteria
from fbms.oversight.audit.views.archives import explaining_archive_faults
from fbms.trail.recording import record


class SearchForm(PagedForm):
    underlying = CodeField(label="Class", required=False, widget=forms.TextInput({"list": "classes"}))
    series = SeriesField()
    crowd = forms.ChoiceField(
        choices=lambda: [("", "Any"), *Crowd.objects.values_list("name", "name")], required=False
    )
    firm = CodeField(required=False, widget=forms.TextInput({"list": "firms"}))
    broker = forms.CharField(label="Broker, sender", required=False)
    origin = forms.ChoiceField(choices=any_of(*get_args(Origin)), required=False)
    account = forms.CharField(required=False)
    badge = forms.CharField(required=False)
    day = DayField()

    def __init__(self, data: Any, kind: str) -> None:
        super().__init__(data)
        found = SEARCHES[kind]
        if found.hows:
            self.fields["how"] = forms.ChoiceField(choices=any_of(*found.hows), required=False)
        if found.outcomes:
            self.fields["outcome"] = forms.ChoiceField(choices=any_of(*found.outcomes), required=False)
        else:
            self.fields["outcome"] = forms.CharField(label="Reason", required=False)
        self._by_class_only = kind == "journal"

    def clean_outcome(self) -> str:
        return str(self.cleaned_data["outcome"]).replace(" ", "_")

    def criteria(self) -> Criteria | None:
        """Each class has a journal of its own, so there is none to show until one is chosen."""
        if not self.is_valid():
            return None
        asked = Criteria(**{name: value for name, value in self.cleaned_data.items() if name != "before"})
        return None if self._by_class_only and not (asked.underlying or asked.series) else asked


class TrailForm(PagedForm):
    actor = forms.CharField(label="Who", required=False)
    source = forms.ChoiceField(label="What", choices=any_of(*trail_search.SOURCES), required=False)


@for_roles(Role.SUPERVISOR)
def search(request: SignedInRequest, kind: str = "orders") -> HttpResponseBase:
    if kind not in SEARCHES:
        raise Http404
    found, form = SEARCHES[kind], SearchForm(request.GET, kind)
    asked = form.criteria()
    context = {
        "kind": kind,
        "kinds": SEARCHES,
        "columns": found.columns.split(),
        "classes": OptionClass.objects.values_list("underlying", flat=True),
        "firms": Firm.objects.all(),
    }
    stream = found.stream(asked) if asked is not None else None
    return _show(request, "search", kind, form, stream, found.records, context)


@for_roles(Role.SUPERVISOR)
def trail(request: SignedInRequest) -> HttpResponseBase:
    form, stream = TrailForm(request.GET), None
    if form.is_valid():
        asked = form.cleaned_data
        stream = trail_search.trail_stream(asked["source"], asked["actor"])
        stream = stream.between(asked["since"], asked["until"])
    return _show(request, "trail", "trail", form, stream, trail_search.trail_records, {})


@for_roles(Role.SUPERVISOR)
@explaining_archive_faults
def journal_file(request: SignedInRequest, underlying: str) -> HttpResponseBase:
    if not OptionClass.objects.filter(underlying=underlying).exists():
        raise Http404
    record(request.user.username, "exported", f"the journal of {underlying}")
    return exports.export_journal(underlying)


def _show(
    request: SignedInRequest,
    template: str,
    name: str,
    form: PagedForm,
    stream: Stream | None,
    to_records: Callable[[Sequence[Any]], Iterator[Record]],
    context: dict[str, Any],
) -> HttpResponseBase:
    """A page of the stream, or all of it as a file."""
    if stream is not None:
        if request.GET.get("format") in exports.FORMATS:
            record(request.user.username, "exported", f"a search of the {name}", after=form.typed())
            return exports.export(request, name, stream.pages(), to_records)
        page = stream.page(form.cleaned_data["before"])
        context |= {
            "searched": True,
            "records": [*to_records(page.rows)],
            "older": page.older and str(page.older),
        }
    status = 400 if form.errors else 200
    return render(request, f"oversight/audit/{template}.html", context | {"form": form}, status=status)
