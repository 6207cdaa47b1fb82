"""How long each page and list takes, and how much it weighs."""

import httpx

from benchmarks.wire import seconds_of
from fbms.backoffice.admin.series import SeriesAdmin
from fbms.listings.models import Series
from tests.support.pit import Member, Pit

_LISTS = ("series", "tape", "orders", "tickets", "crosses", "routes", "trades")
_ADMIN = {
    "listings": ("optionclass", "series", "seriesimport", "dayhours"),
    "members": ("firm", "crowd", "user"),
    "trading": ("journalentry", "order", "ticket", "trade"),
}


def paths(pit: Pit, underlying: str, symbol: str) -> list[tuple[Member, str]]:
    last_page = f"?p={Series.objects.filter(listed=True).count() // SeriesAdmin.list_per_page}"
    admin = [f"{app}/{model}/" for app, models in _ADMIN.items() for model in models]
    admin += ["", "listings/optionclass/add/", f"listings/optionclass/{pit.option_class.pk}/change/"]
    admin += [
        f"listings/series/{more}" for more in ("one/", "ladder/", f"?underlying={underlying}", last_page)
    ]
    admin += [f"listings/series/?q={symbol}", f"trading/trade/?underlying={underlying}", "tokens/"]
    oversight = ["", "orders/", "alerts/", "reports/", "search/", "book/", "trail/", "archives/", "verify/"]
    oversight += [f"book/?series={symbol}", f"search/trades/?underlying={underlying}", "reports/clearing.csv"]
    oversight += ["verify/closing-hashes.csv", "control/halt/", "control/open/"]
    traders = ["/terminal/", "/terminal/tickets.csv", "/terminal/fills.csv"]
    traders += [f"/api/v1/{name}/" for name in _LISTS] + [f"/api/v1/series/?underlying={underlying}"]
    return [
        *((pit.admin, f"/admin/{path}") for path in admin),
        *((pit.supervisor, f"/oversight/{path}") for path in oversight),
        *((pit.broker, path) for path in traders),
        (pit.maker, "/maker/"),
    ]


def fetch(member: Member, path: str) -> tuple[float, int]:
    """Seconds and bytes, the second time, when its templates have been compiled."""
    with httpx.Client(cookies={"sessionid": member.session_key}, trust_env=False, timeout=120) as browser:
        size = len(browser.get(member.url + path).raise_for_status().content)
        return seconds_of(lambda: browser.get(member.url + path)), size
