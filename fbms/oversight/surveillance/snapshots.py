"""Brokers who take snapshots of the market and leave them unused."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Count, Q

from fbms.alerts.raising import raise_alert
from fbms.engine.floor.cross_checks import SNAPSHOT_LASTS_US
from fbms.oversight.models import SnapshotTaken
from fbms.oversight.surveillance.new_commands import NewCommands, trading_date

LEAST_UNUSED = 5


def follow(unseen: NewCommands) -> None:
    """A cross uses its ticket's latest snapshot, whether it then executes or is returned."""
    for entry, command in unseen.taken("snapshot", "cross"):
        ticket = {"underlying": entry.underlying, "ticket": command.ticket}
        if entry.kind == "snapshot":
            SnapshotTaken.objects.create(
                firm=entry.firm, broker=entry.sender, day=trading_date(entry), at=entry.at, **ticket
            )
        elif command.snapshot and (latest := SnapshotTaken.objects.filter(**ticket).last()):
            latest.used = True
            latest.save()


@transaction.atomic
def check_expired(now: int, underlyings: Collection[str]) -> None:
    undecided = SnapshotTaken.objects.filter(used=None, underlying__in=underlyings)
    expired = [*undecided.filter(at__lt=now - SNAPSHOT_LASTS_US).select_for_update().order_by("pk")]
    SnapshotTaken.objects.filter(pk__in=[snapshot.pk for snapshot in expired]).update(used=False)
    for latest in {(snapshot.broker, snapshot.day): snapshot for snapshot in expired}.values():
        _check_broker(latest)


def _check_broker(latest: SnapshotTaken) -> None:
    """House rule: in one day, five or more unused, and more unused than used."""
    counts = SnapshotTaken.objects.filter(broker=latest.broker, day=latest.day).aggregate(
        crossed=Count("pk", filter=Q(used=True)), unused=Count("pk", filter=Q(used=False))
    )
    used, unused = counts["crossed"], counts["unused"]
    if unused >= LEAST_UNUSED and unused > used:
        raise_alert(
            "snapshots_unused",
            f"{latest.broker} {latest.day}",
            f"{latest.broker} left {unused} of {used + unused} snapshots unused on {latest.day}.",
            underlying=latest.underlying,
            firm=latest.firm,
            subject=latest.ticket,
        )
