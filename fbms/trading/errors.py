"""Why a request never reached the rules. Each carries its HTTP status, which the socket uses too."""

from typing import Any

from fbms.trading import disk


class GatewayError(Exception):
    status = 500

    def __init__(self, detail: str, **more: Any) -> None:
        super().__init__(detail)
        self.body: Any = {"detail": detail, **more}


class BadRequest(GatewayError):
    """The body names each field at fault; for a list, it is a list with an entry per command."""

    status = 400

    def __init__(self, body: dict[str, list[str]] | list[dict[str, list[str]]]) -> None:
        super().__init__(str(body))
        self.body = body


class Forbidden(GatewayError):
    status = 403


class TooMany(GatewayError):
    status = 429


class NotTaken(GatewayError):
    """Some or all of the commands have no answer. Sending the same request again is safe."""

    status = 503

    def __init__(self, detail: str, **more: Any) -> None:
        # A full disk stops the database, and so may be behind any other fault.
        super().__init__(
            f"{detail} {disk.FULL}" if disk.is_full() and detail != disk.FULL else detail, **more
        )
