"""House rule: a maker may have its quotes pulled when its connection is lost.

The promise is a lease in the database, so it is kept even if the web server that made it dies.
"""

import logging
from datetime import timedelta

from django.db.models import F
from django.db.models.functions import Now

from fbms.engine.commands import PullQuotes
from fbms.members.actors import SYSTEM, Actor
from fbms.members.roles import Role
from fbms.terminal.models import QuoteLease
from fbms.trading import directory, gateway
from fbms.trading.errors import GatewayError

logger = logging.getLogger(__name__)


def grant(maker: Actor, seconds: int) -> QuoteLease:
    """Pulls that are owed for the maker's earlier connections come first, so they take no new quotes."""
    _settle([*QuoteLease.objects.filter(member=maker.name, expires_at__lte=Now())])
    term = timedelta(seconds=seconds)
    classes = directory.current().classes_of(maker)
    return QuoteLease.objects.create(
        member=maker.name, firm=maker.firm, classes=classes, term=term, expires_at=Now() + term
    )


def release(lease: QuoteLease) -> None:
    QuoteLease.objects.filter(pk=lease.pk).delete()


def renew(heard: dict[int, bool]) -> set[int]:
    """Of these leases, extend those whose makers were heard from, and give those that have lapsed."""
    standing = QuoteLease.objects.filter(expires_at__gt=Now())
    standing.filter(pk__in=[pk for pk in heard if heard[pk]]).update(expires_at=Now() + F("term"))
    return {*heard} - {*standing.filter(pk__in=heard).values_list("pk", flat=True)}


def forfeit(lease: QuoteLease) -> None:
    """The connection has ended. It pulls even if the lease was reaped, for quotes may have come since."""
    _settle([lease], "closed")


def reap() -> None:
    _settle([*QuoteLease.objects.filter(expires_at__lte=Now())])


def _settle(leases: list[QuoteLease], why: str = "lapsed") -> None:
    """A lease stays until its pull is committed, so a failed one is tried again."""
    for lease in leases:
        known = directory.current()
        now_in = known.classes_of(known.actors[lease.member]) if lease.member in known.actors else []
        pulls = [
            PullQuotes(underlying=name, member=lease.member, request_id=f"lease {lease.pk} {why} {name}")
            for name in sorted({*lease.classes, *now_in} & known.classes.keys())
        ]
        try:
            # In the firm's own queue, so that it comes after any quotes still waiting there.
            gateway.send(*pulls, actor=Actor(SYSTEM.name, Role.ADMIN, lease.firm))
        except (gateway.Refused, GatewayError) as error:
            logger.warning("The quotes of %s are not pulled yet: %s", lease.member, error)
        else:
            release(lease)
