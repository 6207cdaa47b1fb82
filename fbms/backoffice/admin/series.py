from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from unfold.decorators import action

from book.prices import SHARES_PER_CONTRACT
from book.symbols import parse_symbol, unpadded
from fbms.backoffice.admin.series_forms import LadderForm, ListingForm, OneSeriesForm
from fbms.backoffice.base import ReadOnlyAdmin
from fbms.backoffice.filters import ByClass, ChoiceFilter
from fbms.backoffice.pages import GUIDED, actor, page, showing_refusals, shown_at_stake
from fbms.listings.models import OptionClass, Series
from fbms.listings.roots import holder_of, is_ticker
from fbms.marketops import delisting, ladders
from fbms.marketops.classes import first_live_expiry
from fbms.marketops.particulars import particulars_of

_SERIES_NAMED = 12
_EXPIRIES_OFFERED = 3
_NEW_ROOT = '{} is a new root of {}. <a href="{}"><u>Check what it delivers, or remove it</u></a>.'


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

    list_display = ["symbol", "underlying", "expires", "strike", "right", "delivers", "last_day", "was"]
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

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        return super().get_search_results(request, queryset, unpadded(search_term.upper()))

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown = super().get_changelist_instance(request)
        for series, particulars in zip(shown.result_list, particulars_of(shown.result_list), strict=True):
            series.particulars = particulars
        return shown

    def delivers(self, series: Any) -> str:
        multiplier, deliverable, *_ = series.particulars
        return (
            f"{deliverable}, at × {multiplier:,}" if multiplier != SHARES_PER_CONTRACT else f"{deliverable}"
        )

    def last_day(self, series: Any) -> str:
        last, is_am = series.particulars.last_trading_day, series.particulars.settlement == "am"
        return f"{last.day} {last:%b %Y}{' (AM-settled)' * is_am}"

    def was(self, series: Any) -> str:
        return str(parse_symbol(old)) if (old := series.particulars.adjusted_from) else ""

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
                selected=request.POST.getlist(ACTION_CHECKBOX_NAME),
                **shown_at_stake(entered),
            )
        with showing_refusals(request, "Not every series was delisted."):
            for underlying, symbols in by_class.items():
                delisting.delist(underlying, symbols, actor(request))
            messages.success(
                request, f"Delisted {count:,} series. Orders and tickets cancelled: {len(entered):,}."
            )
        return None


def _list(request: HttpRequest, form_class: type[ListingForm], title: str) -> HttpResponse:
    classes = [*OptionClass.objects.values_list("underlying", flat=True)]
    chosen = classes[0] if len(classes) == 1 else ByClass.chosen_in(request)
    form = form_class(request.POST or None, initial=_suggestions(chosen if chosen in classes else ""))
    if form.is_valid():
        option_class = form.cleaned_data["option_class"]
        root = form.contracts[0].root
        is_new_root = holder_of(root) != option_class
        with showing_refusals(request, "The listing did not finish."):
            new = ladders.list_contracts(option_class, form.contracts, actor(request))
            known = f" Already listed: {len(form.contracts) - new:,}." if new < len(form.contracts) else ""
            messages.success(request, f"Listed {new:,} new series in {option_class}.{known}")
            if is_new_root:
                messages.warning(
                    request, format_html(_NEW_ROOT, root, option_class, _roots_link(option_class))
                )
            series = f"{reverse('admin:listings_series_changelist')}?underlying={option_class}"
            return redirect("admin:index" if GUIDED in request.GET else series)
    return page(request, "list_series", title, form=form, classes=classes)


def _roots_link(option_class: OptionClass) -> str:
    return reverse("admin:listings_optionclass_roots", args=[option_class.pk])


def _suggestions(underlying: str) -> dict[str, Any]:
    # Not today's, which an AM-settled root could not list.
    first = first_live_expiry(underlying) + timedelta(days=1)
    expiries = ladders.monthly_expiries(first, _EXPIRIES_OFFERED)
    return {"option_class": underlying, "expiry": expiries[0], "expiries": ", ".join(map(str, expiries))}
