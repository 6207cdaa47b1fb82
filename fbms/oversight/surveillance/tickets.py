"""Tickets keyed in late, and tickets whose origin was changed."""

from fbms.alerts.raising import raise_alert
from fbms.common import clock
from fbms.engine.codec import decode_command
from fbms.oversight.surveillance import malfunction_cover
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.wording import duration, to_the_second, words
from fbms.trading.models import JournalEntry, Mention

TICKET_DUE = 10 * 60 * clock.SECOND


def check_late_tickets(unseen: NewCommands) -> None:
    """House rule: paper is keyed in within 10 minutes, counted from the end of any malfunction it fell in.

    A ticket that is not held leaves the time to its broker, so it is never late. An offer is keyed in when it
    is offered, however long it then waits.
    """
    for entry, ticket in unseen.taken("ticket"):
        written_at = ticket.written_at
        if written_at is None or ticket.not_held or entry.at - written_at <= TICKET_DUE:
            continue
        message = (
            f"{entry.sender} keyed in a ticket {duration(entry.at - written_at)} after the time "
            f"written on it, {to_the_second(written_at)}"
        )
        if malfunction := malfunction_cover.malfunction_at(written_at):
            waited = entry.at - clock.to_microseconds(malfunction.ended_at) if malfunction.ended_at else 0
            if waited <= TICKET_DUE:
                continue
            message += f", and {duration(waited)} after the malfunction ended"
        else:
            malfunction_cover.look_again_once_raised(written_at)
        raise_alert(
            "late_ticket",
            ticket.id,
            f"{message}.",
            underlying=entry.underlying,
            firm=entry.firm,
            subject=ticket.id,
            happened_at=None if malfunction else written_at,
        )


def check_origin_changes(unseen: NewCommands) -> None:
    """House rule: origin decides priority, so every change of it is looked at."""
    for entry, change in unseen.taken("replace"):
        if change.origin and (before := _origin_before(entry, change.id)) != change.origin:
            raise_alert(
                "origin_changed",
                f"{entry.underlying} {entry.number}",
                f"{entry.sender} changed a ticket's origin from {words(before)} to {words(change.origin)}.",
                underlying=entry.underlying,
                firm=entry.firm,
                subject=change.id,
            )


def _origin_before(entry: JournalEntry, key: str) -> str:
    earlier = Mention.objects.filter(key=key, underlying=entry.underlying, number__lt=entry.number)
    entries = JournalEntry.objects.filter(
        underlying=entry.underlying,
        number__in=earlier.values("number"),
        kind__in=("ticket", "order", "replace"),
        refused="",
    )
    commands = map(decode_command, entries.order_by("-number").values_list("command", flat=True))
    origins = (getattr(each, "origin", None) for each in commands if getattr(each, "id", None) == key)
    return next(filter(None, origins), "")
