"""Routes that another exchange leaves unanswered, or answers wrongly."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef

from fbms.alerts.models import Alert
from fbms.alerts.raising import note_once, raise_alert
from fbms.common import clock
from fbms.engine.codec import decode_events
from fbms.engine.events import Rejected
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.wording import series_name, terms, to_the_second
from fbms.trading.models import Route

ANSWER_DUE = 10 * clock.SECOND

_UNANSWERED = "route_unanswered"


def check_unanswered(now: int, underlyings: Collection[str]) -> None:
    """House rule: a route is answered within 10 seconds. It is never assumed unfilled."""
    overdue = Route.objects.filter(live=True, underlying__in=underlyings, received_at__lt=now - ANSWER_DUE)
    for route in overdue.exclude(Exists(Alert.objects.filter(kind=_UNANSWERED, key=OuterRef("key")))):
        sent = route.event
        raise_alert(
            _UNANSWERED,
            route.key,
            f"{route.market} has not answered the route {route.key}, sent at {to_the_second(sent.sent_at)}: "
            f"{sent.side} {terms(sent.quantity, series_name(sent.symbol), sent.price)}. It may have filled.",
            underlying=route.underlying,
            firm=route.firm,
            subject=route.order,
        )


def check_results(unseen: NewCommands) -> None:
    for entry, result in unseen.refused("route_result"):
        refusal = next(event for event in decode_events(entry.events.encode()) if isinstance(event, Rejected))
        route = Route.objects.filter(key=result.route, underlying=entry.underlying).first()
        raise_alert(
            "bad_route_result",
            f"{entry.underlying} {entry.number}",
            f"{entry.sender} reported {result.quantity:,} filled on the route {result.route}. "
            f"It was refused: {refusal.message}",
            underlying=entry.underlying,
            firm=route.firm if route else "",
            subject=route.order if route else "",
        )
    answered = {result.route: (entry.at, result.quantity) for entry, result in unseen.taken("route_result")}
    for alert in Alert.objects.filter(kind=_UNANSWERED, key__in=answered):
        at, filled = answered[alert.key]
        note_once([alert], "answered", f"Answered at {to_the_second(at)}, with {filled:,} filled.")
