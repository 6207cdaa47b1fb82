"""Links between the audit pages, and the cells of their tables."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from auctions.strategy import is_strategy
from book.symbols import is_option
from fbms.oversight.audit.records import Record
from fbms.oversight.wording import moment, series_name, words

register = template.Library()

_HEADINGS = {
    "at": "Time (Eastern)",
    "symbol": "Series",
    "number": "Journal",
    "reference": "Trade",
    "venue": "How",
    "buy_key": "Buyer",
    "sell_key": "Seller",
    "buy_origin": "Origin",
    "sell_origin": "Origin",
    "message": "Why",
}
_KEYS = ("id", "ticket", "order", "buy_key", "sell_key")
_FIGURES = ("quantity", "filled", "price", "volume")
_SENTENCES = ("asked", "message", "symbol")
_CODES = ("origin", "buy_origin", "sell_origin", "venue", "kind")
_ACRONYMS = ("cola", "coop", "qcc", "cbook")
_TONES = {
    **dict.fromkeys(("filled", "done", "executed", "traded", "stands", "reported", "agrees"), "good"),
    **dict.fromkeys(("part_filled", "waiting", "pending", "returned", "repriced", "interrupted"), "warn"),
    **dict.fromkeys(("halted", "stopped", "running"), "warn"),
    **dict.fromkeys(("busted", "differs"), "bad"),
    **dict.fromkeys(("cancelled", "no_trade", "closed", "pre_open"), "dim"),
}


@register.filter
def timeline_link(key: str | None) -> str:
    """A maker's quote and a crowd member go by name, and have no timeline."""
    if not key or ":" not in key:
        return key or ""
    return format_html('<a href="{}">{}</a>', reverse("audit-timeline", query={"key": key}), key)


@register.simple_tag
def book_url(symbol: str, number: int | None = None) -> str:
    return reverse("audit-book", query={"series": symbol} | ({"number": number} if number else {}))


@register.simple_tag
def book_link(symbol: str, number: int | None = None) -> str:
    if not (is_option(symbol) or is_strategy(symbol)):
        return series_name(symbol)
    return format_html('<a href="{}">{}</a>', book_url(symbol, number), series_name(symbol))


@register.simple_tag
def journal_link(underlying: str, number: int) -> str:
    url = reverse("audit-journal-row", args=[underlying, number])
    return format_html('<a class="nowrap" href="{}">{} {}</a>', url, underlying, number)


@register.filter
def outcome_tag(outcome: str) -> str:
    return format_html('<span class="tag {}">{}</span>', _TONES.get(outcome, ""), words(outcome))


@register.filter
def code_name(code: str) -> str:
    return code.upper() if code in _ACRONYMS else words(code)


@register.filter
def differences(record: Record) -> list[tuple[str, Any, Any]]:
    """Each field of a change on the trail that was not left as it was."""
    before, after = record["before"] or {}, record["after"] or {}
    return [
        (words(name), _shown(before.get(name)), _shown(after.get(name)))
        for name in before | after
        if before.get(name) != after.get(name)
    ]


@register.simple_tag
def heading(column: str) -> str:
    name = _HEADINGS.get(column, column.capitalize())
    return format_html('<th class="{}">{}</th>', "figure" if column in _FIGURES else "", name)


@register.simple_tag
def cell(record: Record, column: str) -> str:
    style = "figure" if column in _FIGURES else "prose" if column in _SENTENCES else "nowrap"
    return format_html('<td class="{}">{}</td>', style, _content(record, column))


def _content(record: Record, column: str) -> str:
    value = record[column]
    match column:
        case "at":
            return format_html('<span class="dim">{}</span> {}', *moment(value).split())
        case "symbol":
            return book_link(value, record["number"])
        case "number":
            return journal_link(record["class"], value)
        case "reference":
            return format_html('<a href="{}">{}</a>', reverse("audit-trade", args=[value]), value)
        case "outcome":
            return outcome_tag(value)
        case "reason" if value:
            return format_html('<span class="tag bad">{}</span>', words(value))
        case "side":
            return format_html('<span class="{0}">{0}</span>', value)
        case "price":
            return str(value or "market")
    if column in _KEYS:
        return timeline_link(value) or record.get("market", "")
    if column in _CODES:
        return code_name(value)
    return f"{value:,}" if isinstance(value, int) else value or ""


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return (
        {True: "yes", False: "no"}[value]
        if isinstance(value, bool)
        else "none"
        if value in (None, "")
        else str(value)
    )
