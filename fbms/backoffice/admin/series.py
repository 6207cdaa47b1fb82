from collections import defaultdict
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from unfold.decorators import action

from fbms.backoffice.admin.series_forms import LadderForm, ListingForm, OneSeriesForm
from fbms.backoffice.base import ReadOnlyAdmin
from fbms.backoffice.filters import ByClass, ChoiceFilter
from fbms.backoffice.pages import GUIDED, actor, page, showing_refusals
from fbms.listings.models import OptionClass, Series
from fbms.listings.roots import is_ticker
from fbms.marketops import delisting, ladders
from fbms.marketops.classes import first_live_expiry

_SERIES_NAMED = 12
_ORDERS_SHOWN = 500
_EXPIRIES_OFFERED = 3


class ByExpiry(ChoiceFilter):
    """Offered once a class is chosen."""

    title, parameter_name = "expiry", "expiry"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        if not is_ticker(underlying := ByClass.chosen_in(request)):
            return []
        listed = Series.objects.filter(underlying=underlying, listed=True)
        expiries = listed.order_by("expiry").values_list("expiry", flat=True).distinct()
        return [(expiry.isoformat(), f"{expiry.day} {expiry:%b %Y}") for expiry in expiries]


class SeriesAdmin(ReadOnlyAdmin):
    """Only the matching worker writes series, so each change here is a command."""

    list_display = ["symbol", "underlying", "expires", "strike", "right"]
    sortable_by = ()
    show_full_result_count = True
    list_display_links = None
    list_filter = [ByClass, ByExpiry, "right"]
    list_filter_submit = True
    ordering = ["underlying", "expiry", "strike_mills", "right", "symbol"]
    search_fields = ["symbol"]
    search_help_text = "Part of a symbol"
    actions = ["delist"]
    actions_list = ["add_one", "add_ladder", "add_file"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return Series.objects.filter(listed=True)

    def expires(self, series: Series) -> str:
        return f"{series.expiry.day} {series.expiry:%b %Y}"

    def strike(self, series: Series) -> str:
        return series.contract.strike

    @action(description="One series", url_path="one", icon="add")
    def add_one(self, request: HttpRequest) -> HttpResponse:
        return _list(request, OneSeriesForm, "List one series")

    @action(description="Strike ladder", url_path="ladder", icon="stairs")
    def add_ladder(self, request: HttpRequest) -> HttpResponse:
        return _list(request, LadderForm, "List a strike ladder")

    @action(description="From a file", url_path="file", icon="upload_file")
    def add_file(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:listings_seriesimport_add")

    @admin.action(description="Delist the selected series…")
    def delist(self, request: HttpRequest, chosen: QuerySet) -> HttpResponse | None:
        by_class = defaultdict(list)
        for underlying, symbol in chosen.values_list("underlying", "symbol"):
            by_class[underlying].append(symbol)
        count, entered = sum(map(len, by_class.values())), delisting.at_stake(by_class)
        if "confirmed" not in request.POST:
            return page(
                request,
                "delist",
                f"Delist {count:,} series",
                count=count,
                named=chosen[:_SERIES_NAMED],
                at_stake=len(entered),
                rows=[(each._meta.verbose_name, each) for each in entered[:_ORDERS_SHOWN]],
                selected=request.POST.getlist(ACTION_CHECKBOX_NAME),
            )
        with showing_refusals(request, "Not every series was delisted."):
            for underlying, symbols in by_class.items():
                delisting.delist(underlying, symbols, actor(request))
            messages.success(
                request, f"Delisted {count:,} series. Orders and tickets cancelled: {len(entered):,}."
            )
        return None


def _list(request: HttpRequest, form_class: type[ListingForm], title: str) -> HttpResponse:
    form = form_class(request.POST or None, initial=_suggestions(request))
    if form.is_valid():
        option_class = form.cleaned_data["option_class"]
        with showing_refusals(request, "The listing did not finish."):
            new = ladders.list_contracts(option_class, form.contracts, actor(request))
            known = f" Already listed: {len(form.contracts) - new:,}." if new < len(form.contracts) else ""
            messages.success(request, f"Listed {new:,} new series in {option_class}.{known}")
            series = f"{reverse('admin:listings_series_changelist')}?underlying={option_class}"
            return redirect("admin:index" if GUIDED in request.GET else series)
    return page(request, "list_series", title, form=form)


def _suggestions(request: HttpRequest) -> dict[str, Any]:
    every = {str(each.pk): each for each in OptionClass.objects.all()}
    chosen = next(iter(every.values())) if len(every) == 1 else every.get(request.GET.get("option_class", ""))
    expiries = ladders.monthly_expiries(first_live_expiry(str(chosen or "")), _EXPIRIES_OFFERED)
    return {"option_class": chosen, "expiry": expiries[0], "expiries": ", ".join(map(str, expiries))}
