"""Serves the application with uvicorn. Import it once Django is set up."""

import asyncio
import socket
from typing import Any

import uvicorn
from django.conf import settings
from django.urls import get_resolver
from uvicorn.importer import import_from_string

from fbms.common import limits
from fbms.stack.hosts import let_probes_in
from fbms.stack.tls import Certificate


class WebServer(uvicorn.Server):
    """Given a plain socket, it serves that as well, without TLS."""

    def __init__(self, host: str, port: int, certificate: Certificate | None, plain: socket.socket | None):
        get_resolver().check()  # imports every view now, rather than during the first order
        tls = {"ssl_certfile": certificate.chain, "ssl_keyfile": certificate.key} if certificate else {}
        super().__init__(_configure(host=host, port=port, **tls))
        self._plain = plain

    async def serve(self, sockets: list[socket.socket] | None = None) -> None:
        # Each passes a stop signal on to the one that started before it.
        beside = [uvicorn.Server(_configure()).serve([self._plain])] if self._plain else []
        await asyncio.gather(super().serve(sockets), *beside)


def _configure(**where: Any) -> uvicorn.Config:
    config = uvicorn.Config(
        let_probes_in(import_from_string("fbms.asgi:application"), settings.ALLOWED_HOSTS[0]),
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        ws_max_size=limits.MESSAGE_BYTES,
        ws_per_message_deflate=False,
        timeout_keep_alive=75,  # longer than clients keep theirs, so they never reuse a closed one
        timeout_graceful_shutdown=2,
        **where,
    )
    config.load()
    return config
