"""The engine: applies one class's commands in order, and returns what each caused."""

from collections.abc import Iterable

from book.refusal import Refusal
from fbms.engine.commands import ChangeRules, Command, DropQuotes
from fbms.engine.depth import Depth, Restated
from fbms.engine.desks import Desks, rejection_of
from fbms.engine.events import Event
from fbms.engine.market import Market
from fbms.engine.restore import Restore, rebuild


class Engine:
    def __init__(self) -> None:
        self.desks = Desks()

    @property
    def market(self) -> Market:
        return self.desks.market

    @property
    def number(self) -> int:
        """How many commands have been applied."""
        return self.market.number

    @property
    def next_timer(self) -> int | None:
        """When a `tick` is next needed, in microseconds."""
        return self.desks.next_timer

    @property
    def holds_quotes(self) -> bool:
        return bool(self.desks.router.last_quoted_at) or any(
            each.quotes for each in self.market.series.values()
        )

    def apply(self, command: Command) -> list[Event]:
        desks, kind = self.desks, type(command)
        if type(command) is Restore:
            desks = self.desks = rebuild(command, self.market.taken_ids, self.market.rules)
            market = desks.market
        else:
            market = desks.market
            market.number += 1
            if type(command) is DropQuotes and command.before_timers:
                desks.drop_stale_quotes(command)
            if command.at is not None and command.at > market.now and kind is not ChangeRules:
                desks.advance(command.at)
            try:
                if (shortcut := desks.shortcuts.get(kind)) and (events := shortcut(command)):
                    return events
                desks.handlers[kind](command)
            except Refusal as refusal:
                market.emit(rejection_of(command, refusal))
        desks.settle()
        desks.report()
        events, market.events = market.events, []
        return events

    def ask(self, question: Command) -> list[Event]:
        """Answer a command that changes nothing, without using a number or moving the clock."""
        try:
            self.desks.handlers[type(question)](question)
        except Refusal as refusal:
            self.market.emit(rejection_of(question, refusal))
        events, self.market.events = self.market.events, []
        return events

    @property
    def restated(self) -> Restated | None:
        """What has changed in the series that `take_depths` will leave out, if anything has."""
        return self.desks.restater.latest

    def take_depths(self) -> list[Depth]:
        """The market in each series and strategy that has changed since this was last called.

        After a checkpoint is restored, that is all of them.
        """
        return self.desks.take_depths()

    def forget_depths(self) -> None:
        """For a caller that has them on record already."""
        self.desks.forget_depths()

    def recall(self, taken_ids: Iterable[str]) -> None:
        """Replace the memory of used ids, which alone grows with history.

        A caller that has them on record gives just those that its next commands mention.
        """
        self.market.taken_ids = set(taken_ids)
