"""Brings a class's engine back from what was committed."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, starmap

from django.db.models import Max, QuerySet

from fbms.engine import checkpoint
from fbms.engine.codec import decode_command, decode_events, encode
from fbms.engine.commands import Command, StartDay
from fbms.engine.events import Allocated, Event
from fbms.engine.machine import Engine
from fbms.engine.restore import Restore
from fbms.engine.versions import CROWDS_ABRIDGED, KNOWN_VERSIONS, RULES_VERSION
from fbms.listings.models import Series
from fbms.trading import models
from fbms.trading.ids import mentioned_by
from fbms.trading.publishing import last_announced
from fbms.trading.reading import Head, class_state
from fbms.trading.store import Store

_CHUNK = 2000


class Diverged(Exception):
    """These rules do not decide the journal as it was recorded."""


def lost_through(underlying: str, head: Head) -> int | None:
    """The number of the last commit announced, if the database no longer has it."""
    number, digest = last_announced(underlying) or (head.number, head.hash)
    kept = (number, digest) == (head.number, head.hash) or _journal(underlying).filter(
        number=number, hash=digest
    )
    archived = models.ArchivedSpan.objects.filter(underlying=underlying, through__gte=number)
    return None if kept or archived.exists() else number


def load_engine(
    underlying: str, head: Head, store: Store, note_progress: Callable[[], None]
) -> tuple[Engine, float]:
    """The latest checkpoint, and the journal after it through `head`. Gives how long the journal took."""
    if head.rules not in KNOWN_VERSIONS:
        raise Diverged(f"it was decided by version {head.rules} of the rules, and this is {RULES_VERSION}")
    saved = usable_checkpoints().filter(underlying=underlying).first()
    engine = checkpoint.restore(bytes(saved.data)) if saved and saved.number <= head.number else Engine()
    began = time.thread_time()
    first = (
        engine.number < head.number and last_restore(underlying, after=engine.number)
    ) or engine.number + 1
    for start in range(first, head.number + 1, _CHUNK):
        note_progress()
        numbers = (start, min(start + _CHUNK - 1, head.number))
        rows = _journal(underlying).filter(number__range=numbers).order_by("number")
        recorded = [*rows.values_list("number", "command", "events", "rules")]
        commands = ((decode_command(command), rules) for _, command, _, rules in recorded)
        for (number, _, events, rules), caused in zip(
            recorded, replay(engine, underlying, commands, store), strict=True
        ):
            if engine.number != number or not is_as_recorded(caused, events, rules):
                raise Diverged(f"command {number} now gives other events")
    if engine.number != head.number:
        raise Diverged(f"commands after {engine.number} are missing")
    engine.forget_depths()
    engine.market.rules = head.rules
    return engine, time.thread_time() - began


def is_as_recorded(caused: list[Event], recorded: str, rules: int) -> bool:
    if encode(caused) == recorded.encode():
        return True
    return rules < CROWDS_ABRIDGED and _but_allocations(caused) == _but_allocations(decode_events(recorded))


def _but_allocations(events: list[Event]) -> bytes:
    return encode([event for event in events if type(event) is not Allocated])


def usable_checkpoints() -> QuerySet[models.Checkpoint]:
    return models.Checkpoint.objects.filter(version=checkpoint.CHECKPOINT_VERSION, rules__in=KNOWN_VERSIONS)


def last_restore(underlying: str, after: int = 0) -> int | None:
    """Nothing before a `restore` needs replaying."""
    restores = _journal(underlying).filter(number__gt=after, kind="restore")
    number: int | None = restores.aggregate(last=Max("number"))["last"]
    return number


def replay(
    engine: Engine, underlying: str, commands: Iterable[tuple[Command, int]], store: Store
) -> Iterator[list[Event]]:
    """Apply journalled commands, each by its version of the rules, and with the ids used by then in mind."""

    def decide(command: Command, rules: int) -> list[Event]:
        engine.market.rules = rules
        return engine.apply(command)

    remaining = iter(commands)
    while chunk := [*islice(remaining, _CHUNK)]:
        if isinstance(chunk[0][0], Restore):
            yield decide(*chunk.pop(0))
        used = store.look_up({key for command, _ in chunk for key in mentioned_by(command)}).used_ids
        engine.recall(
            each.key for each in used if each.underlying == underlying and each.first_number <= engine.number
        )
        yield from starmap(decide, chunk)


def recorded_state(underlying: str, head: Head, reason: str) -> Restore:
    """A command that rebuilds the class, halted, from its recorded open orders, tickets and routes."""

    def live(model: type[models.Tracked | models.Condition], **where: str) -> list:
        rows = model._default_manager.filter(underlying=underlying, live=True, **where)
        return [row.event for row in rows.order_by("pk")]

    day = _journal(underlying).filter(kind="start_day", refused="").order_by("-number").first()
    started = decode_command(day.command) if day else None
    listed = Series.objects.filter(underlying=underlying, listed=True).order_by("symbol")
    return Restore(
        underlying=underlying,
        number=head.number + 1,
        class_state=class_state(underlying),
        symbols=[*listed.values_list("symbol", flat=True)],
        rotation=started.rotation if isinstance(started, StartDay) else [],
        orders=live(models.Order),
        routes=live(models.Route),
        tickets=live(models.Ticket),
        crosses=live(models.Cross),
        makers=live(models.Condition, kind="maker_state"),
        reason=reason,
    )


def _journal(underlying: str) -> QuerySet[models.JournalEntry]:
    return models.JournalEntry.objects.filter(underlying=underlying)
