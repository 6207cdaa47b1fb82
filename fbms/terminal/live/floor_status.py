"""What a web server reads once a second, for all its sockets together."""

import logging
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from django import db
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import Count, Max, Q
from django.utils import timezone
from knox.models import AuthToken

from fbms.alerts.models import Malfunction
from fbms.common import clock
from fbms.members.models import Firm
from fbms.terminal import quote_leases
from fbms.trading import directory, health, reading
from fbms.trading.models import Ticket

logger = logging.getLogger(__name__)
_FROM_A_CLIENTS_SYSTEM = Q(state__contains='"client_order_id":') | Q(state__contains='"offered":')


@dataclass
class FloorStatus:
    """Without the database it holds only `failing`, and nobody is signed out."""

    failing: list[str]
    heads: dict[str, reading.Head] = field(default_factory=dict)
    malfunction: dict[str, Any] | None = None
    past_malfunctions: list[dict[str, Any]] = field(default_factory=list)
    stopped_firms: set[str] = field(default_factory=set)
    tickets_in: dict[str, list[str]] = field(default_factory=dict)  # each firm's classes with one open
    clients_tickets: dict[str, dict[str, tuple[int, int]]] = field(default_factory=dict)  # by firm and class
    lapsed_credentials: set[str] = field(default_factory=set)
    lapsed_leases: set[int] = field(default_factory=set)
    known: directory.Directory | None = None

    def heartbeat(self, firm: str, underlyings: Collection[str]) -> dict[str, Any]:
        return {
            "type": "heartbeat",
            "at": clock.now(),
            "numbers": {name: self.heads[name].number for name in underlyings if name in self.heads},
            "failing": self.failing,
            "malfunction": self.malfunction,
            "past_malfunctions": self.past_malfunctions,
            "stopped": firm in self.stopped_firms,
            "tickets_in": self.tickets_in.get(firm, []),
            "clients_tickets": self.clients_tickets.get(firm, {}),
            "practice": settings.PRACTICE,
        }


def read_status(underlyings: Collection[str], credentials: set[str], leases: dict[int, bool]) -> FloorStatus:
    failing = [*health.trading_faults(), *health.disk_faults()]
    if "database" in failing:
        return FloorStatus(failing)
    try:
        return FloorStatus(
            failing,
            heads=reading.heads_of(underlyings),
            malfunction=_malfunction(),
            past_malfunctions=[*map(_told, Malfunction.objects.over_today(timezone.now()))],
            stopped_firms=set(Firm.objects.filter(stopped=True).values_list("code", flat=True)),
            tickets_in=_tickets_in(),
            clients_tickets=_clients_tickets(),
            lapsed_credentials=credentials - _still_valid(credentials),
            lapsed_leases=quote_leases.renew(leases),
            known=directory.current(),
        )
    except db.Error as error:
        logger.warning("Cannot read the status: %s", error)
        return FloorStatus([*failing, "database"])


def _tickets_in() -> dict[str, list[str]]:
    classes = defaultdict(list)
    for underlying, firm in sorted(
        Ticket.objects.filter(live=True).values_list("underlying", "firm").distinct()
    ):
        classes[firm].append(underlying)
    return classes


def _clients_tickets() -> dict[str, dict[str, tuple[int, int]]]:
    """How many are open, and the last command that changed one. Any news of them alters one or the other."""
    classes = defaultdict[str, dict[str, tuple[int, int]]](dict)
    tickets = Ticket.objects.filter(_FROM_A_CLIENTS_SYSTEM, live=True).values_list("underlying", "firm")
    for underlying, firm, count, number in tickets.annotate(Count("pk"), Max("number")):
        classes[firm][underlying] = count, number
    return classes


def _malfunction() -> dict[str, Any] | None:
    lasting = Malfunction.objects.covering(timezone.now()).last()
    return _told(lasting) if lasting else None


def _told(malfunction: Malfunction) -> dict[str, Any]:
    times = {
        "since": malfunction.started_at,
        "until": malfunction.ended_at,
        "declared_at": malfunction.declared_at,
    }
    return {"reason": malfunction.reason} | {
        name: clock.to_microseconds(at) for name, at in times.items() if at
    }


def _still_valid(credentials: set[str]) -> set[str]:
    now = timezone.now()
    sessions = Session.objects.filter(pk__in=credentials, expire_date__gt=now)
    tokens = AuthToken.objects.filter(Q(expiry=None) | Q(expiry__gt=now), pk__in=credentials)
    return {*sessions.values_list("pk", flat=True), *tokens.values_list("pk", flat=True)}
