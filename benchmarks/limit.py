"""The yardstick: the least that any server could do. It takes a message, commits it, and answers.

It has the floor's WebSocket server, database and driver, and none of its code. A list is a row for each item.
"""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
import uvicorn
from msgspec.json import decode


@contextmanager
def running() -> Iterator[str]:
    """In a process of its own. Gives its URL."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", __name__, str(listener.fileno())]
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as server:
            try:
                yield f"http://127.0.0.1:{listener.getsockname()[1]}"
            finally:
                server.kill()


def _serve(listener: socket.socket) -> None:
    database = psycopg.connect(os.environ["DATABASE_URL"], autocommit=True)
    database.execute("CREATE TABLE IF NOT EXISTS limit_row (id bigserial PRIMARY KEY, message text)")

    async def application(scope: Any, receive: Any, send: Any) -> None:
        await receive()
        await send({"type": "websocket.accept"})
        await send({"type": "websocket.send", "text": '{"type": "hello"}'})
        while text := (await receive()).get("text"):
            if isinstance(decode(text)["commands"], list):
                insert = "INSERT INTO limit_row (message) SELECT json_array_elements(%s::json -> 'commands')"
            else:
                insert = "INSERT INTO limit_row (message) VALUES (%s)"
            database.execute(insert, [text], prepare=True)
            await send({"type": "websocket.send", "text": '{"type": "answer", "events": []}'})

    config = uvicorn.Config(application, lifespan="off", log_level="error", ws_per_message_deflate=False)
    uvicorn.Server(config).run([listener])


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
