"""A program's commands, answered on the event loop: Django's stack takes longer than the trade does.

It takes only the plain case: a good token, JSON and an allowed host. The rest goes to `CommandsView`.
"""

from collections.abc import Awaitable, Callable
from functools import cache, lru_cache
from typing import Any

from django import db
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port, validate_host
from django.middleware.security import SecurityMiddleware
from rest_framework.exceptions import ParseError

from fbms.api import errors, json
from fbms.members.actors import Actor
from fbms.trading import directory
from fbms.trading.errors import GatewayError
from fbms.trading.gateway import AsyncGateway
from fbms.web.body_limit import Application
from fbms.web.middleware import content_security_policy
from fbms.web.threads import READERS, in_thread

_PATH = "/api/v1/commands/"
_JSON = b"application/json"
_gateway = cache(AsyncGateway)


def answer_commands_first(django: Application) -> Application:
    async def application(scope: Any, receive: Any, send: Any) -> None:
        if not (token := _token_of_a_plain_request(scope)):
            return await django(scope, receive, send)
        if (body := await _read(receive)) is None:
            return None
        # Only now, or a request could be held open until its token had been revoked.
        if actor := await _holder_of(token):
            return await _answer(body, actor, scope["scheme"] == "https", send)
        unread = [{"type": "http.request", "body": body}]

        async def receive_again() -> Any:
            return unread.pop() if unread else await receive()

        return await django(scope, receive_again, send)

    return application


def _token_of_a_plain_request(scope: Any) -> str:
    if (scope["path"], scope["method"], scope["query_string"]) != (_PATH, "POST", b""):
        return ""
    headers = dict(scope["headers"])
    scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
    plain = (
        (scheme, headers.get(b"content-type")) == (b"Token", _JSON)
        and token.isalnum()
        and headers.get(b"accept", _JSON) in (_JSON, b"*/*")
        and (scope["scheme"] == "https" or not settings.SECURE_SSL_REDIRECT)
        and _is_our_host(headers.get(b"host", b""))
    )
    return token.decode() if plain else ""


async def _read(receive: Callable[[], Awaitable[Any]]) -> bytes | None:
    """None if the client has gone, or has been told that it sent too much."""
    pieces = []
    while (message := await receive())["type"] == "http.request":
        pieces.append(message.get("body", b""))
        if not message.get("more_body"):
            return b"".join(pieces)
    return None


async def _holder_of(token: str) -> Actor | None:
    try:
        known = directory.in_memory(directory.FRESH_SECONDS) or await in_thread(READERS, directory.current)
    except db.Error:
        return None
    return known.holder_of(token)


async def _answer(request: bytes, actor: Actor, secure: bool, send: Any) -> None:
    headers = [*_usual_headers(secure)]
    try:
        submission = await _gateway().post(json.parse(request), actor)
        status, content = 200, {"events": await _gateway().answer(submission)}
    except (GatewayError, ParseError, db.OperationalError, db.InterfaceError) as error:
        refusal: Any = errors.handle(error, {})
        status, content = refusal.status_code, refusal.data
        headers += [(b"retry-after", refusal["Retry-After"].encode())] if "Retry-After" in refusal else []
    body = json.encode(content)
    headers.append((b"content-length", b"%d" % len(body)))
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


@lru_cache(maxsize=64)
def _is_our_host(host: bytes) -> bool:
    domain, _ = split_domain_port(host.decode("latin-1"))
    return bool(domain) and validate_host(domain, settings.ALLOWED_HOSTS)


@cache
def _usual_headers(secure: bool) -> list[tuple[bytes, bytes]]:
    """Those that the middleware gives every other answer."""
    request: Any = HttpRequest()
    request.is_secure = lambda: secure
    view = content_security_policy(lambda _: HttpResponse(content_type=_JSON.decode()))
    response = SecurityMiddleware(view).process_response(request, view(request))
    return [(name.lower().encode(), value.encode()) for name, value in response.items()]
