"""Wording, tags and links for every page of the console."""

from datetime import date
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from auctions.strategy import is_strategy
from book.orders import Party
from book.prices import to_text
from book.symbols import is_option
from fbms.oversight.wording import (
    dollars,
    instrument,
    moment,
    positions,
    series_name,
    tied_stock,
    time_of_day,
    to_the_second,
    words,
)
from fbms.posttrade.archive.files import UNDATED
from fbms.trading.models import Archive

_CONSOLE = "/oversight/"
_ACRONYMS = ("cola", "coop", "qcc", "cbook", "pixl")
_TONES = {
    **dict.fromkeys(("filled", "done", "executed", "traded", "stands", "reported", "agrees"), "good"),
    **dict.fromkeys(("part_filled", "waiting", "pending", "returned", "repriced", "interrupted"), "warn"),
    **dict.fromkeys(("resized", "stopped", "running", "offered", "flagged"), "warn"),
    **dict.fromkeys(("busted", "differs"), "bad"),
    **dict.fromkeys(("cancelled", "no_trade"), "dim"),
}
_STATE_TONES = {"open": "good", "halted": "bad", "pre_open": "warn", "closed": "dim"}

register = template.Library()
for wording in (dollars, instrument, moment, series_name, tied_stock, time_of_day, to_the_second, words):
    register.filter(wording.__name__, wording)


@register.filter("positions")
def positions_of(party: Party) -> str:
    return positions(party.open_close, party.by_leg)


@register.filter
def cents(amount: int | None) -> str:
    return to_text(amount) or ""


@register.simple_tag(takes_context=True)
def section_link(context: dict[str, Any], label: str, page: str, *also: str) -> str:
    """A link in the top bar, marked on its own `page` and on the pages `also` under it."""
    here = context["request"].path.removeprefix(_CONSOLE).partition("/")[0]
    current = "page" if here in (page, *also) else "false"
    return format_html(
        '<a href="{}{}" aria-current="{}">{}</a>', _CONSOLE, page and f"{page}/", current, label
    )


@register.simple_tag
def last_archived_day() -> date | None:
    days = (day for each in Archive.objects.values_list("rows_by_day", flat=True) for day in each)
    return max((date.fromisoformat(day) for day in days if day != UNDATED), default=None)


@register.filter
def timeline_link(key: str | None) -> str:
    """A maker's quote and a crowd member go by name, and have no timeline."""
    if not key or ":" not in key:
        return key or ""
    return _link(reverse("audit-timeline", query={"key": key}), key)


@register.filter
def trade_link(reference: str) -> str:
    return _link(reverse("audit-trade", args=[reference]), reference, "nowrap")


@register.simple_tag
def account_link(account: str, firm: str, day: date | None) -> str:
    query = {"account": account, "firm": firm, "day": day or ""}
    return account and _link(reverse("audit-account", query=query), account)


@register.simple_tag
def badge_link(badge: str, day: date | None) -> str:
    return badge and _link(reverse("audit-badge", query={"badge": badge, "day": day or ""}), badge)


@register.simple_tag
def book_url(symbol: str, number: int | None = None) -> str:
    return reverse("audit-book", query={"series": symbol} | ({"number": number} if number else {}))


@register.simple_tag
def book_link(symbol: str, number: int | None = None, as_entered: str = "") -> str:
    if not (is_option(symbol) or is_strategy(symbol)):
        return series_name(symbol)
    return _link(book_url(symbol, number), series_name(as_entered or symbol))


@register.simple_tag
def journal_link(underlying: str, number: int) -> str:
    url = reverse("audit-journal-row", args=[underlying, number])
    return _link(url, f"{underlying} {number}", "nowrap")


@register.filter
def outcome_tag(outcome: str) -> str:
    return _tag(outcome, _TONES)


@register.filter
def state_tag(state: str) -> str:
    """Of a class or series."""
    return _tag(state, _STATE_TONES)


@register.filter
def code_name(code: str) -> str:
    return code.upper() if code in _ACRONYMS else words(code)


def _link(url: str, text: str, style: str = "") -> str:
    return format_html('<a class="{}" href="{}">{}</a>', style, url, text)


def _tag(code: str, tones: dict[str, str]) -> str:
    return format_html('<span class="tag {}">{}</span>', tones.get(code, ""), words(code))
