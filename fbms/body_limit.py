"""Refuses an oversized request before it is read. Django would first spool all of it to disk."""

from collections.abc import Awaitable, Callable
from typing import Any

from fbms import limits

Application = Callable[[Any, Any, Any], Awaitable[None]]

# A form's other fields travel with its file.
MOST_BYTES = limits.UPLOAD_BYTES + (64 << 10)
_TOO_BIG = f"A request may have up to {limits.UPLOAD_BYTES >> 20} MB.\n".encode()


def limit_bodies(application: Application) -> Application:
    async def limited(scope: Any, receive: Any, send: Any) -> None:
        received = 0

        async def refuse() -> dict[str, str]:
            headers = [(b"content-type", b"text/plain"), (b"connection", b"close")]
            await send({"type": "http.response.start", "status": 413, "headers": headers})
            await send({"type": "http.response.body", "body": _TOO_BIG})
            return {"type": "http.disconnect"}

        async def counted() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            return message if received <= MOST_BYTES else await refuse()

        if int(dict(scope["headers"]).get(b"content-length", 0)) > MOST_BYTES:
            await refuse()
        else:
            await application(scope, counted, send)

    return limited
