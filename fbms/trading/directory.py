"""Who is who and what is where, held in memory so that an order costs no query on its way in."""

import time
from dataclasses import dataclass, replace
from math import inf

from django.conf import settings
from django.db import connection
from knox.crypto import hash_token
from knox.models import AuthToken

from fbms.listings.models import OptionClass, Root
from fbms.members.actors import Actor
from fbms.members.models import Firm, User
from fbms.members.roles import FIRM_ROLES, Role

# An edit made through another web server takes this long to be seen. One made here is seen at once.
FRESH_SECONDS = 1.0
SOURCES = (OptionClass, Root, Firm, User, User.crowds.through, AuthToken)
# PostgreSQL stamps each version of a row with its transaction, so these change with any edit.
_VERSION = "SELECT " + ", ".join(
    f"(SELECT concat(count(*), ' ', sum(xmin::text::bigint)) FROM {model._meta.db_table})"
    for model in SOURCES
)


@dataclass(frozen=True, slots=True)
class Listing:
    underlying: str
    crowd: int | None
    lane: int

    def admits(self, actor: Actor) -> bool:
        return actor.role not in FIRM_ROLES or self.crowd in actor.crowds


@dataclass(frozen=True)
class Directory:
    actors: dict[str, Actor]
    classes: dict[str, Listing]
    roots: dict[str, Listing]
    logins: dict[str, tuple[str, int]]  # what each user's logins rest on
    tokens: dict[str, tuple[str, float]]  # each one's user and expiry, by its digest
    version: object
    read_at: float

    def holder_of(self, token: str) -> Actor | None:
        name, expires = self.tokens.get(hash_token(token), ("", 0))
        return self.actors.get(name) if expires > time.time() else None

    def classes_of(self, actor: Actor) -> list[str]:
        return [listing.underlying for listing in self.classes.values() if listing.admits(actor)]

    def crowd_members(self, underlying: str, role: Role) -> list[Actor]:
        listing = self.classes[underlying]
        return [actor for actor in self.actors.values() if actor.role == role and listing.admits(actor)]


_latest: Directory | None = None


def current() -> Directory:
    return in_memory(FRESH_SECONDS) or read()


def in_memory(younger_than_seconds: float = 3 * FRESH_SECONDS) -> Directory | None:
    """With no query. The sockets' heartbeat keeps it fresh, and may run a little late."""
    directory = _latest
    return directory if directory and time.monotonic() - directory.read_at <= younger_than_seconds else None


def forget() -> None:
    global _latest
    _latest = _latest and replace(_latest, read_at=-inf)


def read() -> Directory:
    """One short query, if nothing in it has changed."""
    global _latest
    began, known = time.monotonic(), _latest
    with connection.cursor() as cursor:
        cursor.execute(_VERSION)
        version = cursor.fetchone()
    known = replace(known, read_at=began) if known and known.version == version else _read_all(version, began)
    _latest = known
    return known


def actor_of(user: User) -> Actor:
    """A user whom the directory does not know, having just been disabled, is in no crowd."""
    known = current()
    if user.username not in known.actors or known.logins.get(user.username) != (
        user.password,
        user.rights_changes,
    ):
        known = read()
    return known.actors.get(user.username) or Actor(user.username, Role.CLERK)


def lane_of(class_pk: int) -> int:
    return class_pk % settings.LANES


def _read_all(version: object, began: float) -> Directory:
    classes = {
        underlying: Listing(underlying, crowd, lane_of(pk))
        for pk, underlying, crowd in OptionClass.objects.values_list("pk", "underlying", "crowd")
    }
    roots = Root.objects.values_list("name", "option_class__underlying")
    by_root = classes | {root: classes[underlying] for root, underlying in roots if underlying in classes}
    users = User.objects.values_list("username", "password", "rights_changes")
    logins = {name: (password, changes) for name, password, changes in users}
    tokens = {
        digest: (name, expiry.timestamp() if expiry else inf)
        for digest, name, expiry in AuthToken.objects.values_list("digest", "user__username", "expiry")
    }
    return Directory(_read_actors(), classes, by_root, logins, tokens, version, began)


def _read_actors() -> dict[str, Actor]:
    crowds: dict[tuple[str, str, str], set[int]] = {}
    rows = User.objects.filter(is_active=True).values_list("username", "role", "firm__code", "crowds")
    for name, role, firm, crowd in rows:
        if firm or role not in FIRM_ROLES:
            crowds.setdefault((name, role, firm or ""), set()).update([crowd] if crowd else [])
    return {who[0]: Actor(*who, frozenset(ids)) for who, ids in crowds.items()}
