"""The ids under which a connection's requests reach the journal."""

from base64 import b32encode
from datetime import date
from hashlib import blake2b


def request_id(comp_id: str, day: date | None, client_order_id: str) -> str:
    """The same whenever a request is sent again that day, so the journal does it once.

    The crowd hears a ticket's id, which therefore gives away neither the client nor its own id.
    """
    digest = blake2b(f"{comp_id} {day} {client_order_id}".encode(), digest_size=8).digest()
    return f"F-{b32encode(digest).decode().rstrip('=')}"


def message_id(run: int, number: int) -> str:
    """It tells a resend, which is the same request, from another message that uses the same id."""
    return f"{run}.{number}"


def read_message_id(text: str) -> tuple[int, int]:
    run, _, number = text.partition(".")
    return int(run), int(number)
