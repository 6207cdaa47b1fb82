"""The headings and cells of a search's records."""

from django import template
from django.utils.html import format_html, format_html_join

from fbms.oversight.audit.records import Record
from fbms.oversight.templatetags import fix, oversight
from fbms.oversight.wording import moment, words

register = template.Library()

_HEADINGS = {
    "at": "Time (Eastern)",
    "symbol": "Series",
    "number": "Journal",
    "reference": "Trade",
    "venue": "How",
    "message": "Why",
    "average_price": "Average",
}
_SIDES = {"buyer": "buy", "seller": "sell"}
_KEYS = ("id", "ticket", "order")
_FIGURES = ("quantity", "filled", "price", "average_price", "volume")
_SENTENCES = ("asked", "message", "symbol", *_SIDES)
_CODES = ("origin", "venue", "kind")


@register.filter
def differences(record: Record) -> list[tuple[str, str, str]]:
    """Each field of a change on the trail that was not left as it was."""
    before, after = record["before"] or {}, record["after"] or {}
    shown = ((words(name), _shown(before.get(name)), _shown(after.get(name))) for name in before | after)
    return [(name, was, now) for name, was, now in shown if was != now]


@register.simple_tag
def heading(column: str) -> str:
    name = _HEADINGS.get(column, column.capitalize())
    return format_html('<th class="{}">{}</th>', "figure" if column in _FIGURES else "", name)


@register.simple_tag
def cell(record: Record, column: str) -> str:
    style = "figure" if column in _FIGURES else "prose" if column in _SENTENCES else "nowrap"
    return format_html('<td class="{}">{}</td>', style, _content(record, column))


def _content(record: Record, column: str) -> str:
    if column in _SIDES:
        return _party(record, _SIDES[column])
    value = record[column]
    match column:
        case "account":
            return oversight.account_link(value, record["firm"], record["day"])
        case "badge":
            return oversight.badge_link(value, record["day"])
        case "at":
            return format_html('<span class="dim date">{}</span> {}', *moment(value).split())
        case "symbol":
            return oversight.book_link(value, record["number"], record.get("as_entered", ""))
        case "number":
            return oversight.journal_link(record["class"], value)
        case "reference":
            return oversight.trade_link(value)
        case "outcome":
            return oversight.outcome_tag(_outcome(record))
        case "sender":
            return fix.sender_link(value)
        case "broker" if not value:
            return format_html('<span class="dim">{}</span>', "none")
        case "reason" if value:
            return format_html('<span class="tag bad">{}</span>', words(value))
        case "side":
            return format_html('<span class="{0}">{0}</span>', value)
        case "price":
            return str(value or "market")
    if column in _KEYS:
        return oversight.timeline_link(value)
    if column in _CODES:
        return oversight.code_name(value)
    return f"{value:,}" if isinstance(value, int) else value or ""


def _outcome(record: Record) -> str:
    """Finer than the status, which the exports keep."""
    match record:
        case {"outcome": "recorded", "offered": True}:
            return "offered"
        case {"outcome": "reported", "reason": reason} if reason:
            return "flagged"
    return str(record["outcome"])


def _party(record: Record, side: str) -> str:
    """A side of a trade, and under it its origin, its accounts after any split, and its badge."""
    accounts = record[f"{side}_split"] or [record[f"{side}_account"]]
    facts = [words(record[f"{side}_origin"] or "")]
    facts += [oversight.account_link(each, record[f"{side}_firm"], record["day"]) for each in accounts]
    if badge := oversight.badge_link(record[f"{side}_badge"], record["day"]):
        facts.append(format_html("badge&nbsp;{}", badge))
    return format_html(
        '{}<div class="dim">{}</div>',
        oversight.timeline_link(record[f"{side}_key"]) or record["market"],
        format_html_join(" · ", "{}", ([each] for each in facts if each)),
    )


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "") else str(value)
