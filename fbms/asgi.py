"""The web server's entry point: Django for HTTP, and Channels for the socket."""

import os

from django.core.asgi import get_asgi_application

from fbms.web.body_limit import limit_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fbms.settings")
_http = limit_bodies(get_asgi_application())

from channels.routing import ProtocolTypeRouter  # noqa: E402

from fbms.terminal.routing import sockets  # noqa: E402

application = ProtocolTypeRouter({"http": _http, "websocket": sockets})
