"""The host names that a floor answers to, in the form that Django's `ALLOWED_HOSTS` takes."""

import fcntl
import ipaddress
import os
import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fbms.web.body_limit import Application

LOOPBACK = ["127.0.0.1", "localhost", "[::1]"]

_SIOCGIFADDR = 0x8915


def settle(default: Iterable[str] = LOOPBACK) -> list[str]:
    """Leaves `FBMS_HOSTS` set and tidy. Call it before Django reads its settings."""
    named = [name for name in os.environ.get("FBMS_HOSTS", "").split(",") if name.strip()]
    hosts = [*dict.fromkeys(map(tidy, named or default))]
    os.environ["FBMS_HOSTS"] = ",".join(hosts)
    return hosts


def tidy(name: str) -> str:
    """As people and certificates write them: with a port, with `*.` for subdomains, or IPv6 unbracketed."""
    name = name.strip().lower()
    with suppress(ValueError):
        return f"[{ipaddress.IPv6Address(name)}]"
    return re.sub(r"^\*(?=\.)|:\d+$", "", name)


def example(pattern: str) -> str:
    """A name that the pattern allows."""
    return "localhost" if pattern == "*" else pattern.removeprefix(".")


def of_this_machine() -> list[str]:
    """Each interface's addresses, and then the machine's name."""
    addresses = []
    with socket.socket(type=socket.SOCK_DGRAM) as asker:
        for _, interface in socket.if_nameindex():
            with suppress(OSError):  # it has no IPv4 address
                answer = fcntl.ioctl(asker, _SIOCGIFADDR, interface.encode().ljust(40, b"\0"))
                addresses.append(ipaddress.ip_address(answer[20:24]))
    with suppress(FileNotFoundError):
        lines = Path("/proc/net/if_inet6").read_text().splitlines()
        addresses += [ipaddress.ip_address(bytes.fromhex(line.split()[0])) for line in lines]
    name = socket.gethostname()
    reachable = [str(each) for each in addresses if not (each.is_loopback or each.is_link_local)]
    return [*reachable, name, f"{name}.local"]


def let_probes_in(application: Application, pattern: str) -> Application:
    """A load balancer asks for /healthz by address, and the answer does not depend on the name."""
    host = (b"host", example(pattern).encode())

    async def probed(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] == "http" and scope["path"] == "/healthz":
            scope = scope | {"headers": [host, *(each for each in scope["headers"] if each[0] != b"host")]}
        await application(scope, receive, send)

    return probed
