"""Order to fill over FIX, against the same order on the socket, in turns."""

import socket
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.orders import fill_on_the_socket
from benchmarks.wire import Figure, p99, seconds_of
from tests.fix.client import Fix, order
from tests.fix.serving import Service
from tests.support.pit import Pit

_WARM_UP = 10
_IN_A_BURST = 100


def measure(url: str, scale: float = 1.0) -> list[Figure]:
    turns = int(1000 * scale)
    with tempfile.TemporaryDirectory() as logs, Service(Path(logs) / "fix.log") as service, Pit(url) as pit:
        pit.maker.quote(pit.call(20), None, "1.00", size=999_999)
        over_fix = partial(_fill, pit, service.connect(pit.broker))
        by_socket, by_fix = [], []
        for _ in range(10):
            # A terminal that followed the class would be sent the FIX fills too, on the same two cores.
            with pit.broker.socket() as terminal:
                terminal.subscribe(pit.underlying, expiries=["2027-01-15"])
                by_socket += _timed(partial(fill_on_the_socket, pit, terminal), turns // 10)
            by_fix += _timed(over_fix, turns // 10)
        bursts = _timed(partial(over_fix, _IN_A_BURST), turns // 50, warm_up=1)
        flooder = service.connect(pit.broker2)
        _flood(flooder, turns * 30)
        flooded = _timed(over_fix, turns // 2)
    return [
        ("Order to fill on the socket, median ms", median(by_socket) * 1000, ""),
        ("Order to fill over FIX, median / the socket's", median(by_fix) / median(by_socket), "at most 1.2"),
        ("The same, 99th percentile / the socket's", p99(by_fix) / p99(by_socket), ""),
        ("The same while another connection floods, median / idle", median(flooded) / median(by_fix), ""),
        (
            f"Orders filled a second on one connection, {_IN_A_BURST} at a time",
            _IN_A_BURST / median(bursts),
            "",
        ),
    ]


def _timed(work: Callable[[], object], turns: int, warm_up: int = _WARM_UP) -> list[float]:
    return [seconds_of(work) for _ in range(warm_up + turns)][warm_up:]


def _fill(pit: Pit, client: Fix, orders: int = 1) -> None:
    client.socket.sendall(
        b"".join(client.encode("D", order(pit.call(20), "buy", 1, "1.00")) for _ in range(orders))
    )
    received = b""
    while received.count(b"\x01150=2\x01") < orders or received[-8:-4] != b"\x0110=":
        received += client.socket.recv(1 << 16)


def _flood(client: Fix, messages: int) -> None:
    """Test requests, as many as the kernel will hold. Their answers are never read."""
    client.socket.send(
        b"".join(client.encode("1", {112: "flood"}) for _ in range(messages)), socket.MSG_DONTWAIT
    )
