"""The requests that a lane has taken and not yet served, shared out so that no firm can starve another."""

from collections import Counter

from fbms.common import limits
from fbms.trading.inbox import Request


class Backlog:
    def __init__(self) -> None:
        self.requests: list[Request] = []
        self._commands: Counter[str] = Counter()

    def add(self, request: Request) -> bool:
        """False if its firm already has too much waiting."""
        if self._commands[request.firm] >= limits.COMMANDS_WAITING_PER_FIRM:
            return False
        self.requests.append(request)
        self._commands[request.firm] += len(request.commands)
        return True

    def next_round(self) -> list[Request]:
        """In arrival order, but each firm's only until it has a full request's worth in the round."""
        taken: Counter[str] = Counter()
        served, left = [], []
        for request in self.requests:
            if taken[request.firm] < limits.COMMANDS_PER_REQUEST:
                taken[request.firm] += len(request.commands)
                served.append(request)
            else:
                left.append(request)
        self.requests = left
        self._commands -= taken
        return served
