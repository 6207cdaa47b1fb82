"""What bears on a round of commands from outside their engines: earlier answers, used ids, firms' limits."""

from collections import defaultdict
from collections.abc import Collection

from fbms.engine.commands import Command
from fbms.trading.command_table import COMMAND_TABLE
from fbms.trading.ids import mentioned_by
from fbms.trading.models import Cross, Order, Ticket
from fbms.trading.projection import Projection, Row
from fbms.trading.store import Answered, Store


def request_key(command: Command) -> str:
    if command.request_id is None or not COMMAND_TABLE[type(command)].journalled:
        return ""
    return f"{command.firm or '@' + command.sender}:{command.request_id}"


class LookedUp:
    """Read in one round trip, and then kept up to date with each class's batch, committed yet or not."""

    def __init__(self, store: Store, commands: Collection[Command]) -> None:
        known = store.look_up(
            keys={key for command in commands for key in mentioned_by(command)},
            requests={key for command in commands if (key := request_key(command))},
            firms={command.firm for command in commands if command.firm},
        )
        self.answers, self.firms, self.stopped = known.answers, known.firms, known.stopped
        self.days_used = {used.key: used.day for used in known.used_ids}
        self.paper_tickets: dict[str, Row] = {}
        self._classes_using: dict[str, set[str]] = defaultdict(set)
        self._ids_of: dict[str, set[str]] = defaultdict(set)
        for used in known.used_ids:
            self._classes_using[used.key].add(used.underlying)
            self._ids_of[used.underlying].add(used.key)

    def ids_used_in(self, underlying: str) -> set[str]:
        return self._ids_of[underlying]

    def is_used_outside(self, key: str, underlying: str) -> bool:
        return key in self._classes_using and self._classes_using[key] != {underlying}

    def add(self, answers: dict[str, Answered], rows: Projection) -> None:
        self.answers |= answers
        for model in (Order, Ticket, Cross):
            for row in rows.latest(model):
                self._classes_using[row["key"]].add(rows.underlying)
        self.paper_tickets |= {row["key"]: row for row in rows.latest(Ticket) if row["paper"]}
