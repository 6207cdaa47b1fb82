"""Who wore each badge at any past moment, so that giving it to another changes no earlier record."""

from bisect import bisect_right
from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from fbms.members.history_cache import CachedHistory
from fbms.members.models import BadgeState


class Tenure(NamedTuple):
    """From `since` up to `until`, which is None while it lasts. `firm` is empty if it is not known."""

    badge: str
    username: str
    firm: str
    since: int
    until: int | None


class BadgeHistory:
    def __init__(self) -> None:
        self._states: dict[str, list[BadgeState]] = defaultdict(list)
        for state in BadgeState.objects.order_by("since", "pk"):
            self._states[state.username].append(state)

    def badge_of(self, username: str, at: int) -> str:
        """A user's first state also stands for any time before it, since machines' clocks differ."""
        states = self._states.get(username, [])
        place = bisect_right(states, at, key=lambda state: state.since)
        return states[max(place - 1, 0)].badge if states else ""

    def tenures(self, badge: str) -> list[Tenure]:
        """Oldest first, in any case of letters."""
        found = (
            (state, state is states[0], following)
            for states in self._states.values()
            for state, following in zip_longest(states, states[1:])
            if badge and state.badge.casefold() == badge.casefold()
        )
        return [
            Tenure(
                state.badge,
                state.username,
                state.firm,
                0 if first else state.since,
                following.since if following else None,
            )
            for state, first, following in sorted(found, key=lambda each: each[0].since)
        ]


badge_history = CachedHistory(BadgeState, BadgeHistory)
