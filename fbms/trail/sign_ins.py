"""Puts sign-ins, sign-outs and failed attempts on the trail."""

from typing import Any

from django.http import HttpRequest

from fbms.members.models import User
from fbms.trail.recording import record

ACTIONS = SIGNED_IN, SIGNED_OUT, FAILED = ("signed in", "signed out", "failed to sign in")


def signed_in(request: HttpRequest | None, user: User, **_: Any) -> None:
    record(user.username, SIGNED_IN, _whence(request))


def signed_out(request: HttpRequest | None, user: User | None, **_: Any) -> None:
    if user:
        record(user.username, SIGNED_OUT, _whence(request))


def failed(credentials: dict[str, Any], request: HttpRequest | None = None, **_: Any) -> None:
    """A name that is nobody's is not kept: it is often a password typed in the wrong box."""
    name = str(credentials.get("username", ""))
    known = name.isprintable() and User.objects.filter(username=name).exists()
    record(name if known else "(unknown user)", FAILED, _whence(request))


def _whence(request: HttpRequest | None) -> str:
    address = request.META.get("REMOTE_ADDR") if request else None
    return f"from {address}" if address else ""
