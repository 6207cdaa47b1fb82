"""Refuses an oversized request before it is read. Django would first spool all of it to disk."""

from collections.abc import Awaitable, Callable
from typing import Any

from msgspec.json import encode

from fbms.common import limits

Application = Callable[[Any, Any, Any], Awaitable[None]]

_TAKE_FILES = ("/admin/", "/oversight/")
# A form's other fields travel with its file.
FORM_BYTES = limits.UPLOAD_BYTES + (64 << 10)


def limit_bodies(application: Application) -> Application:
    async def limited(scope: Any, receive: Any, send: Any) -> None:
        most_bytes = FORM_BYTES if scope["path"].startswith(_TAKE_FILES) else limits.MESSAGE_BYTES
        received = 0

        async def refuse() -> dict[str, str]:
            headers = [(b"content-type", b"application/json")]
            body = encode({"detail": f"A request may have up to {most_bytes >> 20} MiB."})
            await send({"type": "http.response.start", "status": 413, "headers": headers})
            await send({"type": "http.response.body", "body": body})
            return {"type": "http.disconnect"}

        async def counted() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            return message if received <= most_bytes else await refuse()

        if int(dict(scope["headers"]).get(b"content-length", 0)) > most_bytes:
            await refuse()
        else:
            await application(scope, counted, send)

    return limited
