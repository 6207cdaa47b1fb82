"""The simulated exchanges answer the routes sent to them, as any router would."""

from hashlib import sha256
from random import Random

from fbms.engine.commands import RouteResult
from fbms.engine.events import RouteState
from fbms.practice import cast
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.stage import Stage

_SHORT_FILLS = 0.25
_TRAVEL_SECONDS = 0.3
_RESEND_SECONDS = 8


def result_of(underlying: str, route: RouteState) -> RouteResult:
    """Always the same request for the same route, so that sending it again, even after a crash, is safe."""
    request_id = sha256(f"{underlying} {route.id} {route.sent_at}".encode()).hexdigest()[:24]
    chance = Random(request_id)
    filled = chance.randrange(route.quantity) if chance.random() < _SHORT_FILLS else route.quantity
    return RouteResult(underlying=underlying, request_id=request_id, route=route.id, quantity=filled)


class Routes:
    def __init__(self, underlying: str, quoting: Quoting, stage: Stage) -> None:
        self._underlying, self._quoting, self._stage = underlying, quoting, stage
        self._pending: dict[str, RouteState] = {}
        self._answer_at: dict[str, float] = {}

    def hear(self, message: Message) -> None:
        if message.is_snapshot:
            self._pending.clear()
            self._answer_at.clear()
        for route in message.each(RouteState):
            if route.status == "pending" and route.market in cast.AWAY_MARKETS:
                self._pending[route.id] = route
                self._answer_at[route.id] = self._stage.clock.time() + _TRAVEL_SECONDS
            elif self._pending.pop(route.id, None):
                del self._answer_at[route.id]
                self._quoting.refresh_soon(route.symbol)

    def tick(self) -> None:
        now = self._stage.clock.time()
        for route_id in [route_id for route_id, at in self._answer_at.items() if at <= now]:
            self._answer_at[route_id] = now + _RESEND_SECONDS
            self._stage.send(cast.EXCHANGES, [result_of(self._underlying, self._pending[route_id])])
