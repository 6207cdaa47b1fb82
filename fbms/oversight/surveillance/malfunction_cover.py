"""A malfunction may be declared after the alerts that it excuses were raised."""

from django.db import transaction

from fbms.alerts.models import Alert, Malfunction
from fbms.alerts.raising import note_once
from fbms.common import clock
from fbms.oversight.wording import to_the_second


def malfunction_at(at: int) -> Malfunction | None:
    return Malfunction.objects.covering(clock.to_datetime(at)).last()


def note_covered_alerts(malfunction: Malfunction) -> None:
    covered = Alert.objects.filter(happened_at__gte=malfunction.started_at)
    if malfunction.ended_at:
        covered = covered.filter(happened_at__lt=malfunction.ended_at)
    since = to_the_second(malfunction.started_at)
    note_once(
        covered,
        f"malfunction {malfunction.pk}",
        f"It falls within the malfunction from {since}, which {malfunction.declared_by} has since declared: "
        f"{malfunction.reason}",
    )


def look_again_once_raised(at: int) -> None:
    """A malfunction declared while an alert was being raised could not see that alert to note it."""

    def look() -> None:
        if malfunction := malfunction_at(at):
            note_covered_alerts(malfunction)

    transaction.on_commit(look)
