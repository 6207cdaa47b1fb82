"""Who is opening a socket: a program with a token, or a browser on one of our own pages."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.auth import get_user
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, parse_cookie
from knox.auth import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from fbms.members.actors import Actor
from fbms.members.models import User
from fbms.trading import directory


class Identity(NamedTuple):
    """`credential` is the key of the session or token, which must stay valid for the socket to stay open."""

    actor: Actor
    credential: str
    login: tuple[str, int] | None = None  # what a browser's login rests on. A token needs no password.


def identify(scope: Mapping[str, Any]) -> Identity | None:
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    origin = headers.get("origin")
    if origin is not None and origin.partition("://")[2] != headers.get("host"):
        return None
    scheme, _, token = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "token":
        return _by_token(token.strip())
    # Browsers always name their origin, and a cookie from anything else proves nothing.
    return _by_cookie(headers.get("cookie", "")) if origin else None


def _by_token(token: str) -> Identity | None:
    try:
        user, record = TokenAuthentication().authenticate_credentials(token.encode())
    except AuthenticationFailed:
        return None
    return Identity(directory.actor_of(user), record.pk)


def _by_cookie(cookies: str) -> Identity | None:
    request = HttpRequest()
    request.session = SessionStore(parse_cookie(cookies).get(settings.SESSION_COOKIE_NAME))
    user = get_user(request)
    if not isinstance(user, User):
        return None
    return Identity(
        directory.actor_of(user), request.session.session_key or "", (user.password, user.rights_changes)
    )
