"""The requests that a lane serves together, sorted into classes and back into replies."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import Raw

from fbms.trading.batch import NOT_TAKEN, Waiting
from fbms.trading.inbox import Reply, Request


@dataclass(eq=False)
class _Open:
    request: Request
    reply: Reply
    unanswered: int


class Round:
    def __init__(self, requests: Sequence[Request]) -> None:
        self.by_class: dict[str, list[Waiting]] = {}
        self._places: dict[str, list[tuple[_Open, int]]] = {}
        self._finished: list[_Open] = []
        for request in requests:
            size = len(request.commands)
            unfinished = _Open(request, Reply([Raw(NOT_TAKEN)] * size), size)
            for place, command in enumerate(request.commands):
                self.by_class.setdefault(command.underlying, []).append(Waiting(command, request.sent_at))
                self._places.setdefault(command.underlying, []).append((unfinished, place))

    @property
    def unanswered(self) -> list[str]:
        return [*self._places]

    def answer(self, underlying: str, answers: Sequence[bytes] | None, if_not_taken: str) -> None:
        """With no answers, none of the class's commands was taken."""
        places = self._places.pop(underlying)
        for (each, place), answer in zip(places, answers or [NOT_TAKEN] * len(places), strict=True):
            each.reply.answers[place] = Raw(answer)
            if answer == NOT_TAKEN:
                each.reply.problem = if_not_taken
            each.unanswered -= 1
            if not each.unanswered:
                self._finished.append(each)

    def take_finished(self) -> list[tuple[Request, Reply]]:
        finished, self._finished = self._finished, []
        return [(each.request, each.reply) for each in finished]
