"""The steps from an empty floor to its first trade. Each is ticked by what exists, so nothing is stored."""

from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import reverse

from fbms.backoffice.pages import GUIDED
from fbms.listings.models import OptionClass, Series
from fbms.marketops.classes import can_open_now
from fbms.members.models import Crowd, Firm, User
from fbms.members.roles import Role
from fbms.trading import reading


class Step(NamedTuple):
    title: str
    hint: str
    done: bool
    links: dict[str, str]
    lines_to_type: tuple[str, ...] = ()


def steps() -> list[Step]:
    firm, crowd = Firm.objects.first(), Crowd.objects.first()
    option_class = _furthest_class()
    series = _middle_series(option_class)
    crowd = option_class.crowd if option_class and option_class.crowd else crowd
    broker = User.objects.filter(role=Role.BROKER, is_active=True, crowds=crowd).first() if crowd else None
    return [
        Step(
            "Add a member firm",
            "Brokers, clerks and market makers each belong to one.",
            firm is not None,
            {"Add a firm": _link("members_firm_add")},
        ),
        Step(
            "Add a crowd",
            "A crowd is a post on the floor: its classes, and the people who trade them.",
            crowd is not None,
            {"Add a crowd": _link("members_crowd_add")},
        ),
        _class_step(option_class, crowd),
        _series_step(option_class, series),
        Step(
            "Add a floor broker",
            "A broker trades in its own crowds. Add market makers and a supervisor the same way.",
            broker is not None,
            {"Add a broker": _link("members_user_add", role=Role.BROKER, firm=firm, crowds=crowd)},
        ),
        _opening_step(option_class),
        _trading_step(series, broker),
    ]


def _class_step(option_class: OptionClass | None, crowd: Crowd | None) -> Step:
    links = {"Add a class": _link("listings_optionclass_add", crowd=crowd)}
    if option_class:
        links = {f"Put {option_class} in a crowd": _link("listings_optionclass_change", option_class.pk)}
    hint = "A class is all the options on one underlying, traded in one crowd."
    return Step("Add a class", hint, bool(option_class and option_class.crowd), links)


def _series_step(option_class: OptionClass | None, series: Series | None) -> Step:
    links = {
        "List a strike ladder": _link(
            "listings_series_add_ladder", underlying=option_class and option_class.underlying
        ),
        "Upload a chain file": _link("listings_seriesimport_add"),
    }
    return Step("List its series", "A series is one expiry, strike and right.", series is not None, links)


def _opening_step(option_class: OptionClass | None) -> Step:
    state = reading.class_state(option_class.underlying) if option_class else None
    links = {}
    if option_class and can_open_now(state):
        links = {"Open now": _link("listings_optionclass_open_now", option_class.pk)}
    hint = "It opens by itself in market hours. At any other hour you can open it yourself."
    return Step("Open the class", hint, bool(state and state.state == "open"), links)


def _trading_step(series: Series | None, broker: User | None) -> Step:
    title = "Make a first trade"
    if not (series and broker):
        return Step(title, "The broker signs in and enters two orders that meet.", False, {})
    hint = f"Sign in as {broker} in a private window, and enter these two lines."
    lines = (f"s 1 {series.symbol} 1.00 cust open", f"b 1 {series.symbol} 1.00 cust open")
    return Step(title, hint, False, {}, lines)


def _furthest_class() -> OptionClass | None:
    """The class nearest to trading: one with series, and then one in a crowd."""
    listed = Series.objects.filter(listed=True).values_list("underlying", flat=True).first()
    return min(
        OptionClass.objects.select_related("crowd"),
        key=lambda each: (each.underlying != listed, each.crowd is None),
        default=None,
    )


def _middle_series(option_class: OptionClass | None) -> Series | None:
    if option_class is None:
        return None
    listed = Series.objects.filter(underlying=option_class.underlying, listed=True)
    count = listed.count()
    return listed.order_by("strike_mills", "expiry", "right")[count // 2] if count else None


def _link(name: str, *arguments: int, **initial: object) -> str:
    query = {field: getattr(value, "pk", value) for field, value in initial.items() if value}
    return f"{reverse(f'admin:{name}', args=arguments)}?{urlencode(query | {GUIDED: 1})}"
