"""What every HTTP request passes through."""

from collections.abc import Awaitable, Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from msgspec.json import encode

from fbms import limits

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# The admin's theme evaluates its own attributes, and it and the API page style elements in place.
_LOOSER = {
    "/admin/": "; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'",
    "/api/docs/": "; style-src 'self' 'unsafe-inline'",
}
_TAKE_FILES = ("/admin/", "/oversight/")

View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        looser = next((extra for prefix, extra in _LOOSER.items() if request.path.startswith(prefix)), "")
        response["Content-Security-Policy"] = _POLICY + looser
        return response

    return middleware


class BodyLimit:
    """Outside Django, which stores a whole body before it looks at any of it."""

    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self._application = application

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        takes_files = scope["path"].startswith(_TAKE_FILES)
        # Room for the form around a file, so that the page itself can refuse one just too large.
        limit = limits.UPLOAD_BYTES + limits.MESSAGE_BYTES if takes_files else limits.MESSAGE_BYTES
        received = 0

        async def receive_within_limit() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if max(received, int(dict(scope["headers"]).get(b"content-length", 0))) <= limit:
                return message
            most = limits.UPLOAD_BYTES if takes_files else limit
            headers = [(b"content-type", b"application/json")]
            await send({"type": "http.response.start", "status": 413, "headers": headers})
            await send(
                {"type": "http.response.body", "body": encode({"detail": f"Send at most {most >> 20} MiB."})}
            )
            return {"type": "http.disconnect"}

        await self._application(scope, receive_within_limit, send)
