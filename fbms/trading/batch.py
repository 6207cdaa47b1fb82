"""A run of one class's commands, applied in memory and not yet committed."""

import time
from collections.abc import Sequence
from datetime import date
from hashlib import blake2b
from itertools import groupby
from typing import Any, NamedTuple

from msgspec import Raw
from msgspec.structs import replace

from book.refusal import Refusal
from fbms.common import clock, limits
from fbms.engine.codec import encode, type_of
from fbms.engine.commands import (
    Away,
    CancelFirm,
    ChangeOfState,
    Command,
    DropQuotes,
    EndDay,
    Quote,
    RouteResult,
    StartPixl,
    Tick,
)
from fbms.engine.events import Event, Rejected
from fbms.engine.floor.commands import NewTicket
from fbms.engine.machine import Engine
from fbms.engine.quote_runs import QuoteRun, run_of
from fbms.engine.records import Recounting, Refuse
from fbms.members.actors import SYSTEM
from fbms.trading import disk, hash_chain, looked_up, stopped_firms
from fbms.trading.class_clock import ClassClock
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.firm_limits import check_firm_limits
from fbms.trading.ids import id_made_by, mentioned_by, own_id, qualify
from fbms.trading.looked_up import LookedUp
from fbms.trading.models import JournalEntry, RetiredId, Ticket
from fbms.trading.projection import Projection
from fbms.trading.publishing import Committed
from fbms.trading.recounting import with_figures
from fbms.trading.store import Answered

NOT_TAKEN = b"null"


class Waiting(NamedTuple):
    """A command, when it was posted, and why it must be refused unread, if it must."""

    command: Command
    sent_at: int | None = None  # by `clock.steady`; the lane's own commands have none
    set_aside: Refusal | None = None


class Batch:
    def __init__(self, underlying: str, engine: Engine, time_kept: ClassClock, previous_hash: str) -> None:
        self.engine, self._clock = engine, time_kept
        self.answers: list[bytes] = []  # each command's events, as JSON
        self.seconds, self.ends_the_day = 0.0, False
        self.fresh_until: int | None = None  # by `clock.steady`
        self.swept: set[str] = set()  # the stopped firms that are known to have nothing in the engine
        self.disk_full = disk.is_full()
        self.rows = Projection(underlying)
        self.committed = Committed(
            underlying, engine.number, engine.number, [], {}, previous_hash, previous_hash
        )

    def apply_all(self, waiting: Sequence[Waiting], known: LookedUp) -> None:
        began = time.thread_time()
        self._known = known
        self._answered: dict[str, Answered] = {}
        self.engine.recall(known.ids_used_in(self.committed.underlying))
        if known.stopped is not None and known.stopped != self.swept:
            self._sweep(known.stopped, waiting[0].command)
        for together, group in groupby(waiting, _sent_together):
            run = [*group]
            if together and len(run) > 1:
                self._apply_quotes(run)
            else:
                self.answers += map(self._apply, run)
        self.ends_the_day = any(type(each.command) is EndDay for each in waiting)
        known.add(self._answered, self.rows)
        self.seconds = time.thread_time() - began

    def journal(self, command: Command, request_key: str = "", request_hash: str = "") -> bytes:
        command = replace(command, at=self._now())
        if isinstance(command, ChangeOfState):
            command.books_together = not getattr(command, "symbol", None)
        return self._record(command, self.engine.apply(command), request_key, request_hash)

    def _now(self) -> int:
        at = self._clock.now(self.engine)
        if self.fresh_until and clock.steady() > self.fresh_until:
            # The worker was frozen, or very slow, in the middle of this batch.
            self.fresh_until = None
            self.journal(
                DropQuotes(underlying=self.committed.underlying, sender=SYSTEM.name, before_timers=True)
            )
            return self._now()
        return at

    def _sweep(self, stopped: set[str], next_command: Command) -> None:
        """A stop holds even if the supervisor's own cancel is still on its way, or was lost."""
        for firm in sorted(stopped - self.swept):
            is_next = type(next_command) is CancelFirm and next_command.target == firm
            if not is_next and stopped_firms.can_trade_in(self.engine, firm):
                cancel = CancelFirm(target=firm, reason="the firm was stopped", as_contra=True)
                self.journal(replace(cancel, underlying=self.committed.underlying, sender=SYSTEM.name))
        self.swept = stopped

    def _apply_quotes(self, waiting: list[Waiting]) -> None:
        """In runs, each ending with a quote that causes events, which are therefore that quote's answer."""
        quotes: list[Any] = [each.command for each in waiting]
        whole, done = run_of(quotes), 0
        while (
            done < len(quotes)
            and not self._must_wait(waiting[done])
            and self._checked(waiting[done]) is quotes[done]
        ):
            run = replace(whole, at=self._now(), quotes=whole.quotes[done:], stop_at_an_event=True)
            caused, taken = self.engine.apply(run), self.engine.desks.quote_runs.taken
            run = replace(run, quotes=run.quotes[:taken], stop_at_an_event=False)
            answer = self._record(run if taken > 1 else replace(quotes[done], at=run.at), caused)
            self.answers += [*[b"[]"] * (taken - 1), answer]
            done += taken
        self.answers += map(self._apply, waiting[done:])

    def _record(
        self, command: Command, caused: list[Event], request_key: str = "", request_hash: str = ""
    ) -> bytes:
        engine, underlying, at = self.engine, self.committed.underlying, command.at or 0
        number, day = engine.number, engine.market.settings.date
        command_json, events_json = encode(command), encode(caused)
        row = {
            "underlying": underlying,
            "number": number,
            "at": at,
            "day": day,
            "kind": type_of(next(iter(command)) if type(command) is QuoteRun else command),
            "firm": command.firm,
            "sender": command.sender,
            "refused": next((event.reason for event in caused if type(event) is Rejected), ""),
            "request_key": request_key,
            "request_hash": request_hash,
            "rules": engine.market.rules,
            "command": command_json.decode(),
            "events": events_json.decode(),
        }
        self.committed.hash = hash_chain.link(self.committed.hash, row)
        self.rows.add(JournalEntry, row | {"hash": self.committed.hash})
        self.rows.add_events(command, caused, number, at, day)
        self.committed.restated |= engine.restated is not None
        for depth in self.rows.add_books(engine, number, at):
            self.committed.depths[depth.symbol] = depth
        if caused:
            self.committed.events.append(Raw(events_json))
            self.committed.commands.append((number, Raw(command_json)))
        self.committed.through = number
        return events_json

    def _apply(self, waiting: Waiting) -> bytes:
        command = waiting.command
        if not COMMAND_TABLE[type(command)].journalled:
            if isinstance(refused := self._checked(waiting), Refuse):
                return self._unjournalled(Refusal(refused.reason, refused.message))
            return encode(self.engine.ask(command))
        key = looked_up.request_key(command)
        fingerprint = blake2b(encode(command), digest_size=12).hexdigest() if key else ""
        if first := self._answered.get(key) or self._known.answers.get(key):
            refusal = self._used_on_another_day(command, command.request_id or "", first.day)
            if first.request_hash == fingerprint and not refusal:
                return first.events.encode()
            other = f"{command.request_id} was used for another request. Choose a new id."
            return self.journal(_refuse(command, refusal or Refusal("duplicate_id", other)))
        if self._must_wait(waiting):
            return NOT_TAKEN
        checked = self._checked(waiting)
        if isinstance(checked, Recounting):
            answer = self._recount(checked, key, fingerprint)
        else:
            answer = self.journal(checked, key, fingerprint)
        if key:
            self._answered[key] = Answered(fingerprint, answer.decode(), self.engine.market.settings.date)
        return answer

    def _recount(self, command: Recounting, request_key: str, request_hash: str) -> bytes:
        """A timer may trade, so any that is due fires before the figures are worked out."""
        at = self._now()
        if (due := self.engine.next_timer) is not None and due <= at:
            tick = Tick(at=at, underlying=self.committed.underlying, sender=SYSTEM.name)
            self._record(tick, self.engine.apply(tick))
        try:
            counted: Command = replace(with_figures(command, self.engine, self.rows), at=at)
        except Refusal as refusal:
            counted = replace(_refuse(command, refusal), at=at)
        return self._record(counted, self.engine.apply(counted), request_key, request_hash)

    def _must_wait(self, waiting: Waiting) -> bool:
        """Whether it is not taken now, and may be sent again."""
        if waiting.sent_at is None:
            return False
        row, waited = COMMAND_TABLE[type(waiting.command)], clock.steady() - waiting.sent_at
        too_old = row.can_be_too_old and waited > limits.TOO_OLD_SECONDS * clock.SECOND
        return too_old or (self.disk_full and not row.when_disk_full)

    def _checked(self, waiting: Waiting) -> Command:
        """The command, or its refusal on grounds that lie outside this class's engine."""
        command = waiting.command
        try:
            if waiting.set_aside:
                raise waiting.set_aside
            self._check_unused(command, id_made_by(command))
            if isinstance(command, StartPixl):
                self._check_unused(command, command.contra_id)
            if isinstance(command, NewTicket) and command.paper:
                self._check_paper(command)
            if self._known.stopped:
                stopped_firms.check_not_stopped(command, self._known.stopped)
            if firm := self._known.firms.get(command.firm):
                check_firm_limits(command, firm, self.engine)
        except Refusal as refusal:
            return _refuse(command, refusal)
        return command

    def _check_unused(self, command: Command, made: str) -> None:
        day = self._known.days_used.get(made)
        if day and (earlier := self._used_on_another_day(command, own_id(made), day)):
            raise earlier
        if self._known.is_used_outside(made, self.committed.underlying):
            raise Refusal("duplicate_id", f"The id {own_id(made)} has been used. Choose another.")

    def _used_on_another_day(self, command: Command, name: str, day: date | None) -> Refusal | None:
        """House rule: a user's request gets its first answer again only until the next trading day starts.

        A route's name is ours and is never used twice, so its result is the same request on any day.
        """
        is_users = command.sender != SYSTEM.name and type(command) is not RouteResult
        if not is_users or day in (None, self.engine.market.settings.date):
            return None
        return Refusal(
            "duplicate_id", f"The id {name} was used on {day}, so nothing was done now. Choose a new id."
        )

    def _check_paper(self, ticket: NewTicket) -> None:
        """House rule: a paper ticket is keyed in once, unless that entry was cancelled."""
        committed = Ticket.objects.filter(firm=ticket.firm, paper=ticket.paper).values_list("key", "status")
        retired = RetiredId.objects.filter(paper=ticket.paper, key__startswith=qualify(ticket.firm, ""))
        statuses = (
            {each.key: "archived" for each in retired}
            | dict(committed)
            | {
                row["key"]: row["status"]
                for row in (*self._known.paper_tickets.values(), *self.rows.latest(Ticket))
                if (row["firm"], row["paper"]) == (ticket.firm, ticket.paper)
            }
        )
        if keyed := next((key for key, status in statuses.items() if status != "cancelled"), None):
            raise Refusal(
                "duplicate_paper", f"Paper ticket {ticket.paper} is already in, as {own_id(keyed)}."
            )

    def _unjournalled(self, refusal: Refusal) -> bytes:
        number, at = self.engine.number, self.engine.market.now
        return encode([Rejected(reason=refusal.reason, message=refusal.message, command=number, at=at)])


def _sent_together(waiting: Waiting) -> object:
    """The same for quotes that can share a journal row: one request's, in one name, with no request id."""
    command: Any = waiting.command
    if type(command) not in (Quote, Away) or command.request_id or waiting.set_aside:
        return None
    return (
        type(command),
        command.member if type(command) is Quote else command.market,
        command.sender,
        waiting.sent_at,
    )


def _refuse(command: Command, refusal: Refusal) -> Refuse:
    return Refuse(
        underlying=command.underlying,
        firm=command.firm,
        sender=command.sender,
        id=next(iter(mentioned_by(command)), None),
        attempt=encode(command).decode(),
        reason=refusal.reason,
        message=refusal.message,
    )
