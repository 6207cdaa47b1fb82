"""Everything that happened to one order, ticket or cross, read from the recorded events."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from auctions.strategy import symbols_in
from fbms.connections.models import Message
from fbms.engine import events, records
from fbms.engine.codec import decode_events, encode
from fbms.engine.events import Event
from fbms.engine.floor import events as floor
from fbms.members.models import Firm
from fbms.oversight.audit.explain import passed_over
from fbms.oversight.audit.markets import Top, market_after, number_at
from fbms.oversight.audit.narration import Line, attempt_of, tell_command, tell_events
from fbms.trading import models
from fbms.trading.ids import mentioned_by, qualify, with_references

Place = tuple[str, int]  # a class, and a command's number in it
_STATES = (events.OrderState, floor.TicketState, floor.CrossState, floor.Announced)
_KEY_FIELDS = ("id", "key", "ticket", "order", "route", "buy", "sell", "cross")


class Step(NamedTuple):
    """`entry` is the journal row that it is in. It is `own` unless somebody else's command set it off."""

    at: int
    number_before: int
    actor: str
    said: str
    lines: list[Line]
    entry: models.JournalEntry | None = None
    own: bool = True


class Timeline:
    def __init__(self, key: str) -> None:
        self.subject = next(_records(key), None)
        self._keys = {key}
        self._trades: set[str] = set()
        self._rows: dict[Place, tuple[models.JournalEntry, list[Event]]] = {}
        followed: set[str] = set()
        while found := self._keys - followed:
            followed |= found
            self._read(models.Mention.objects.filter(key__in=found).values_list("underlying", "number"))
            self._find_offspring()
        self._find_passings_over()
        self._find_trades()
        amendments = models.Amendment.objects.filter(reference__in=self._trades)
        self._read(amendments.values_list("underlying", "number"))

    def steps(self) -> list[Step]:
        rows = sorted(self._rows.values(), key=lambda row: (row[0].at, row[0].number))
        steps = [step for entry, caused in rows for step in self._steps_of(entry, caused)]
        if isinstance(self.subject, models.Ticket) and (written_at := self.subject.event.written_at):
            paper = f"Written on paper ticket {self.subject.paper}".strip()
            number = number_at(self.subject.underlying, written_at)
            steps.insert(0, Step(written_at, number, self.subject.broker or self.subject.sender, paper, []))
        return steps

    def messages(self) -> QuerySet[Message]:
        """The FIX messages about it, and about the orders that worked it."""
        return _messages_about(self._keys).select_related("connection").order_by("at", "pk")

    def markets(self, step: Step) -> tuple[list[Top], list[Top]]:
        """Just before the step, and just after it if that is different."""
        subject, entry = self.subject, step.entry
        if subject is None or (entry and entry.underlying != subject.underlying):
            return [], []
        before = market_after(subject.symbol, step.number_before)
        after = market_after(subject.symbol, entry.number) if entry else before
        return before, after if after != before else []

    def _read(self, places: Iterable[Place]) -> None:
        numbers = defaultdict(list)
        for underlying, number in set(places) - self._rows.keys():
            numbers[underlying].append(number)
        for underlying, some in numbers.items():
            for entry in models.JournalEntry.objects.filter(underlying=underlying, number__in=some):
                self._rows[underlying, entry.number] = entry, decode_events(entry.events)

    def _find_offspring(self) -> None:
        """A ticket's orders and crosses, the crosses in which it was a contra, and an order's routes."""
        for _, caused in self._rows.values():
            for event in caused:
                match event:
                    case events.OrderState() if event.ticket in self._keys:
                        self._keys.add(event.id)
                    case events.RouteState() if event.order in self._keys:
                        self._keys.add(event.id)
                    case floor.CrossState() if self._is_ours(
                        event.ticket, *(each.ticket for each in event.contras)
                    ):
                        self._keys.add(event.id)

    def _find_passings_over(self) -> None:
        """Being passed over changes no order, so it is looked for in the trades made while one rested."""
        for order in models.Order.objects.filter(key__in=self._keys):
            if order.event.aon:
                trades = models.Trade.objects.filter(
                    symbol=symbols_in(order.symbol)[0], at__gte=order.received_at
                )
                if not order.live:
                    trades = trades.filter(at__lte=order.at)
                naming_it = models.JournalEntry.objects.filter(
                    underlying=order.underlying,
                    number__in=trades.values("number"),
                    events__contains=encode(order.key).decode(),
                )
                self._read(naming_it.values_list("underlying", "number"))

    def _find_trades(self) -> None:
        for entry, caused in self._rows.values():
            referenced = with_references(entry.underlying, caused)
            self._trades |= {
                reference for event, reference in referenced if reference and self._concerns(event)
            }

    def _steps_of(self, entry: models.JournalEntry, caused: list[Event]) -> Iterator[Step]:
        """Timers that fell due fire before the command itself, each at its own time."""
        command = attempt_of(entry.command)
        own = self._is_ours(*mentioned_by(command), getattr(command, "route", None))
        own |= getattr(command, "trade", None) in self._trades
        referenced = with_references(entry.underlying, caused)
        ours = [
            pair
            for pair in referenced
            if self._concerns(pair[0]) or (own and isinstance(pair[0], events.Rejected))
        ]
        fired = [pair for pair in ours if pair[0].at < entry.at]
        if fired and not own and all(isinstance(event, _STATES) for event, _ in ours[len(fired) :]):
            fired = ours  # states are reported at the command's end, whatever changed them
        direct = ours[len(fired) :]
        before = entry.number - 1
        if fired:
            yield Step(fired[0][0].at, before, "(timer)", "Time ran out", tell_events(fired), entry, False)
        if own or direct:
            yield Step(entry.at, before, entry.sender, tell_command(command), tell_events(direct), entry, own)

    def _concerns(self, event: Event) -> bool:
        if isinstance(event, (records.FillSplit, records.Corrected, records.Reassigned, records.Recleared)):
            return event.trade in self._trades
        if isinstance(event, events.Allocated):
            return self._is_ours(*(each.id for each in passed_over(event)))
        if isinstance(event, (events.AuctionStarted, events.AuctionEnded)):
            return self.subject is not None and event.symbol == self.subject.symbol
        return self._is_ours(*(getattr(event, name, None) for name in _KEY_FIELDS))

    def _is_ours(self, *keys: str | None) -> bool:
        return not self._keys.isdisjoint(keys)


def keys_for(typed: str) -> Collection[str]:
    """The full ids that something typed could mean: as it stands, or as any firm's own."""
    candidates = [typed, *(qualify(code, typed) for code in Firm.objects.values_list("code", flat=True))]
    # An open one's mentions may be archived, and one that FIX could not read has only its messages.
    recorded = (models.Mention, models.Order, models.Ticket)
    tables = (*(model.objects.filter(key__in=candidates) for model in recorded), _messages_about(candidates))
    found = {key for rows in tables for key in rows.values_list("key", flat=True).distinct()}
    return [typed] if typed in found and ":" in typed else sorted(found)


def _messages_about(keys: Collection[str]) -> QuerySet[Message]:
    return Message.objects.filter(key__in=keys).exclude(key="")  # as the index is limited


def _records(key: str) -> Iterator[models.Tracked]:
    for model in (models.Ticket, models.Order, models.Cross, models.Route):
        yield from model.objects.filter(key=key)
