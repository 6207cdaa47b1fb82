"""The trading records, read-only. Sorts, filters and searches follow indexes, and no rows are counted."""

import re
from typing import Any

import msgspec
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from unfold.decorators import display
from unfold.paginator import InfinitePaginator

from book.prices import to_text
from fbms.backoffice.base import ReadOnlyAdmin
from fbms.backoffice.filters import ByClass, ByFirm
from fbms.backoffice.pages import as_entered
from fbms.common import clock
from fbms.trading.models import Entered, JournalEntry, Trade

_JSON_CHARACTERS = 100_000


class RecordAdmin(ReadOnlyAdmin):
    paginator = InfinitePaginator
    ordering = ["-id"]
    sortable_by = ()
    show_facets = admin.ShowFacets.NEVER

    def matching(self, term: str) -> Q:
        return Q(**{self.search_fields[0]: term})

    def get_search_results(self, request: HttpRequest, rows: QuerySet, term: str) -> tuple[QuerySet, bool]:
        return rows.filter(self.matching(term.strip())) if term.strip() else rows, False

    @display(description="Time (Eastern)")
    def time(self, row: Any) -> str:
        return f"{clock.to_datetime(getattr(row, 'received_at', row.at)):%Y-%m-%d %H:%M:%S.%f}"

    @display(description="As recorded")
    def recorded(self, row: Any) -> str:
        return _json(row.state)


class JournalAdmin(RecordAdmin):
    list_display = ["time", "underlying", "number", "kind", "sender", "firm", "refused"]
    list_filter = [ByClass]
    list_filter_submit = True
    search_fields = ["underlying"]
    search_help_text = "A class and a number: XYZ 1041"
    fields = [*list_display, "rules", "hash", "the_command", "its_events"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return JournalEntry.objects.defer("command", "events")

    def get_ordering(self, request: HttpRequest) -> list[str]:
        one_class = ByClass.chosen_in(request) or request.GET.get("q", "").strip()
        return ["-underlying", "-number"] if one_class else self.ordering

    def matching(self, term: str) -> Q:
        if found := re.fullmatch(r"(\w+)[ -]+([0-9]{1,18})", term):
            return Q(underlying=found[1].upper(), number=found[2])
        return Q(underlying=term.upper())

    @display(description="Command")
    def the_command(self, entry: JournalEntry) -> str:
        return _json(entry.command)

    @display(description="Events")
    def its_events(self, entry: JournalEntry) -> str:
        return _json(entry.events)


class EnteredAdmin(RecordAdmin):
    list_display = [
        "time",
        "its_id",
        "side",
        "quantity",
        "instrument",
        "price",
        "filled",
        "standing",
        "sender",
    ]
    list_filter = [ByFirm, "live"]
    search_fields = ["key"]
    search_help_text = "A whole id: FIRM:17"
    fields = [*list_display, "origin", "account", "recorded"]

    @display(description="Id")
    def its_id(self, entered: Entered) -> str:
        return entered.key

    @display(description="Series or strategy")
    def instrument(self, entered: Entered) -> str:
        return as_entered(entered)

    def quantity(self, entered: Entered) -> str:
        return f"{entered.event.quantity:,}"

    def filled(self, entered: Entered) -> str:
        return f"{entered.event.filled:,}"

    @display(description="Status")
    def standing(self, entered: Entered) -> str:
        return entered.standing.replace("_", " ")

    def price(self, entered: Entered) -> str:
        return entered.event.price or "market"


class TradeAdmin(RecordAdmin):
    list_display = ["time", "reference", "quantity", "symbol", "dollars", "buyer", "seller", "venue"]
    list_filter = [ByClass]
    list_filter_submit = True
    search_fields = ["reference"]
    search_help_text = "A whole reference: XYZ-1041-1"
    fields = [*list_display, "recorded"]

    @display(description="Price")
    def dollars(self, trade: Trade) -> str:
        return to_text(trade.price)

    def buyer(self, trade: Trade) -> str:
        return trade.buy_key or trade.market

    def seller(self, trade: Trade) -> str:
        return trade.sell_key or trade.market


def _json(text: str) -> str:
    laid_out = msgspec.json.format(text, indent=2)
    cut = "\n… and more, which a journal export has" if len(laid_out) > _JSON_CHARACTERS else ""
    return format_html('<pre class="fbms-json">{}{}</pre>', laid_out[:_JSON_CHARACTERS], cut)
