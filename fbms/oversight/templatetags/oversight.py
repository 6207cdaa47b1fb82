from typing import Any

from django import template
from django.utils.html import format_html

from book.prices import to_text
from fbms.oversight import wording

_CONSOLE = "/oversight/"

register = template.Library()
register.filter("moment", wording.moment)
register.filter("time_of_day", wording.time_of_day)
register.filter("series_name", wording.series_name)
register.filter("to_the_second", wording.to_the_second)
register.filter("instrument", wording.instrument)
register.filter("words", wording.words)


@register.filter
def cents(amount: int | None) -> str:
    return to_text(amount) or ""


@register.filter
def dollars(cents: int) -> str:
    return f"{cents // 100:,}.{cents % 100:02d}"


@register.simple_tag(takes_context=True)
def section_link(context: dict[str, Any], label: str, page: str, *also: str) -> str:
    """A link in the top bar, marked on its own `page` and on the pages `also` under it."""
    here = context["request"].path.removeprefix(_CONSOLE).partition("/")[0]
    current = "page" if here in (page, *also) else "false"
    return format_html(
        '<a href="{}{}" aria-current="{}">{}</a>', _CONSOLE, page and f"{page}/", current, label
    )
