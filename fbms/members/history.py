"""What was true of each firm at any past moment, so that an edit today changes no earlier record."""

from bisect import bisect_right
from collections import defaultdict
from math import inf

from fbms.members.history_cache import CachedHistory
from fbms.members.models import Firm, FirmState


class FirmHistory:
    def __init__(self) -> None:
        self._states: dict[str, list[FirmState]] = defaultdict(list)
        self._holders: dict[str, set[str]] = defaultdict(set)  # the firms that ever had a number
        self._known_from = inf
        for state in FirmState.objects.order_by("since", "pk"):
            self._states[state.code].append(state)
            self._holders[state.clearing].add(state.code)
            self._known_from = min(self._known_from, inf if state.inferred else state.since)

    def is_known(self, at: int) -> bool:
        """False before an upgrade from a release that kept no history."""
        return at >= self._known_from

    def clearing_of(self, firm: str, at: int) -> str:
        """A firm's first number also stands for any time before it, since machines' clocks differ."""
        state = self._state_of(firm, at) or next(iter(self._states.get(firm, ())), None)
        return state.clearing if state else ""

    def was_stopped(self, firm: str, at: int) -> bool:
        state = self._state_of(firm, at)
        return bool(state and state.stopped)

    def holders_of(self, clearing: str, at: int) -> list[FirmState]:
        """Several firms may clear under one number."""
        states = (self._state_of(firm, at) for firm in self._holders.get(clearing, ()) if clearing)
        return [state for state in states if state and state.clearing == clearing]

    def numbers_good_throughout(self, since: int, until: int) -> list[str]:
        """Those of firms that were not stopped, and did not change, between these times."""
        first = ((self._state_of(firm, since), firm) for firm in self._states)
        steady = (state for state, firm in first if state and state is self._state_of(firm, until))
        return sorted({state.clearing for state in steady if state.clearing and not state.stopped})

    def firms_stopped_during(self, since: int, until: int) -> list[str]:
        return [
            firm
            for firm, states in self._states.items()
            if self.was_stopped(firm, since)
            or any(each.stopped and since <= each.since <= until for each in states)
        ]

    def _state_of(self, firm: str, at: int) -> FirmState | None:
        states = self._states.get(firm, [])
        place = bisect_right(states, at, key=lambda state: state.since)
        return states[place - 1] if place else None


firm_history = CachedHistory(FirmState, FirmHistory)


def clearing_numbers() -> list[str]:
    """Those that firms have now."""
    return sorted({*Firm.objects.values_list("clearing", flat=True)})
