from typing import Any

from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from django.urls import path, re_path

from fbms.terminal.live.consumer import TerminalConsumer


class NoSuchSocket(AsyncWebsocketConsumer):
    channel_layer_alias = "none"

    async def connect(self) -> None:
        await self.close()


_terminal: Any = TerminalConsumer.as_asgi()
_unknown: Any = NoSuchSocket.as_asgi()
sockets = URLRouter([path("ws/v1/", _terminal), re_path("", _unknown)])
