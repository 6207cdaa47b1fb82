"""The admin's name, colours and menu, for django-unfold."""

from typing import Any

from django.templatetags.static import static
from django.urls import reverse_lazy

_MENU = {
    "": [("Home", "home", "admin:index")],
    "Members": [
        ("Firms", "apartment", "admin:members_firm_changelist"),
        ("Crowds", "groups", "admin:members_crowd_changelist"),
        ("Users", "person", "admin:members_user_changelist"),
        ("API tokens", "key", "tokens"),
        ("FIX connections", "cable", "admin:connections_connection_changelist"),
        ("CAT files", "fact_check", "cat"),
    ],
    "Listings": [
        ("Classes", "category", "admin:listings_optionclass_changelist"),
        ("Series", "table_rows", "admin:listings_series_changelist"),
        ("Chain files", "upload_file", "admin:listings_seriesimport_changelist"),
        ("Splits", "call_split", "admin:listings_adjustment_changelist"),
        ("Days' hours", "calendar_month", "admin:listings_dayhours_changelist"),
    ],
    "Trading records": [
        ("Journal", "menu_book", "admin:trading_journalentry_changelist"),
        ("Orders", "list_alt", "admin:trading_order_changelist"),
        ("Tickets", "confirmation_number", "admin:trading_ticket_changelist"),
        ("Trades", "handshake", "admin:trading_trade_changelist"),
    ],
}
_WEIGHTS = (50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 950)
# Both scales pass through the colours of static/css/base.css.
_GREYS = "f8fafc f3f5f8 dde4ec c3ccd8 8b99aa 667487 4b596b 303d4d 1f2935 121820 0b0f14"
_BLUES = "eef6ff dcecff bedcff 93c4ff 62a8ff 4593f5 0b5fd0 0a4fad 0d428b 10386f 0b2348"


def _scale(colours: str) -> dict[str, str]:
    return {str(weight): f"#{colour}" for weight, colour in zip(_WEIGHTS, colours.split(), strict=True)}


THEME: dict[str, Any] = {
    "SITE_TITLE": "FBMS admin",
    "SITE_HEADER": "FBMS admin",
    "SITE_URL": None,
    "SITE_ICON": lambda request: static("icon.svg"),
    "SITE_FAVICONS": [{"rel": "icon", "href": lambda request: static("icon.svg")}],
    "STYLES": [lambda request: static("css/admin.css")],
    "SCRIPTS": [lambda request: static("admin-pages/forms.js")],
    "COLORS": {"base": _scale(_GREYS), "primary": _scale(_BLUES)},
    "SHOW_HISTORY": False,  # the audit trail has it, with before and after
    "DASHBOARD_CALLBACK": "fbms.backoffice.home.add_floor",
    "SIDEBAR": {
        "navigation": [
            {
                "title": title,
                "items": [
                    {"title": name, "icon": icon, "link": reverse_lazy(to)} for name, icon, to in pages
                ],
            }
            for title, pages in _MENU.items()
        ]
    },
}
