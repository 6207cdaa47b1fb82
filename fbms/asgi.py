"""The web server's entry point: Django for HTTP, and Channels for the socket."""

import os
import warnings

from django.core.asgi import get_asgi_application

from fbms.web.body_limit import limit_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fbms.settings")
# WhiteNoise streams static files synchronously, so Django reads each whole. They are small.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous")
_django = get_asgi_application()

from channels.routing import ProtocolTypeRouter  # noqa: E402

from fbms.api.fast_commands import answer_commands_first  # noqa: E402
from fbms.terminal.routing import sockets  # noqa: E402

application = ProtocolTypeRouter({"http": limit_bodies(answer_commands_first(_django)), "websocket": sockets})
