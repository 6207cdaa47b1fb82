"""Whoever sends a command or sees an event, without the database row behind it."""

from dataclasses import dataclass

from fbms.members.roles import Role


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    role: str
    firm: str = ""
    crowds: frozenset[int] = frozenset()


SYSTEM = Actor("(system)", Role.ADMIN)
# Begins the name of a FIX connection. No user's has a colon, so it is never taken for a person.
CONNECTION_PREFIX = "fix:"
