"""FIX messages and connections, as the console shows them."""

import re

from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import mark_safe

from fbms.members.actors import CONNECTION_PREFIX

_KINDS = {
    "0": "Heartbeat",
    "1": "Test request",
    "2": "Resend request",
    "3": "Reject",
    "4": "Sequence reset",
    "5": "Logout",
    "8": "Execution report",
    "9": "Cancel reject",
    "A": "Logon",
    "AB": "New multi-leg order",
    "AC": "Multi-leg replace",
    "D": "New order",
    "F": "Cancel",
    "G": "Replace",
    "H": "Status request",
    "j": "Business reject",
}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\xad]")

register = template.Library()


@register.filter
def message_kind(kind: str) -> str:
    return _KINDS.get(kind) or f"Type {_legible(kind[:20]) or 'unknown'}"


@register.filter
def raw_message(text: str) -> str:
    """With `|` between fields, which is also where a line breaks."""
    return format_html_join(mark_safe("|<wbr>"), "{}", ([_legible(field)] for field in text.split("\x01")))


@register.filter
def sender_link(sender: str) -> str:
    """A connection's name leads to its messages."""
    if not sender.startswith(CONNECTION_PREFIX):
        return sender
    url = reverse("fix-messages", args=[sender.removeprefix(CONNECTION_PREFIX)])
    return format_html('<a href="{}">{}</a>', url, sender)


def _legible(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
