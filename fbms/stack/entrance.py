"""Where a floor on this machine listens, and the address at which people find it."""

import argparse
import errno
import ipaddress
import os
import socket
from contextlib import ExitStack

from django.http.request import validate_host

from fbms.stack import hosts, tls
from fbms.stack.folder import StackError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="default: %(default)s; any but loopback needs --tls-cert or --plain-http",
    )
    tls.add_arguments(parser)
    parser.add_argument(
        "--plain-http", action="store_true", help="listen beyond loopback without TLS, as behind a proxy"
    )


class Entrance:
    """Making one checks the options and sets `FBMS_HOSTS` and `FBMS_HTTPS`. Nothing listens until `open`."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._host, self._port = options.host.strip("[]"), options.port
        self._fix_port: int | None = getattr(options, "fix_port", None)
        self.fix_socket: socket.socket | None = None
        self._certificate = tls.Certificate.from_options(options)
        self._address = resolve(self._host)
        if self._certificate and options.plain_http:
            raise StackError("Give either --tls-cert or --plain-http, not both.")
        if not (self._address.is_loopback or self._certificate or options.plain_http):
            raise StackError(
                f"At {self._host}, passwords and orders would cross the network unencrypted. Give "
                "--tls-cert and --tls-key, or --plain-http if a proxy ends TLS or the network is trusted."
            )
        self._name = self._settle_hosts()
        https = os.environ.setdefault("FBMS_HTTPS", "1" if self._certificate else "0") == "1"
        self._behind_proxy = https and not self._certificate

    def open(self, cleanup: ExitStack) -> None:
        self._public = self._local = cleanup.enter_context(listen(self._host, self._port, "--port"))
        if self._fix_port is not None:
            self.fix_socket = cleanup.enter_context(listen(self._host, self._fix_port, "--fix-port"))
        if self._certificate:
            # Our own probe and simulator know neither a name in the certificate nor who signed it.
            self._local = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))

    @property
    def url(self) -> str:
        if self._behind_proxy:
            return f"https://{self._name}"
        return f"{'https' if self._certificate else 'http'}://{self._name}:{self._public.getsockname()[1]}"

    @property
    def local_url(self) -> str:
        """Plain HTTP, for this machine's own processes."""
        address, port, *_ = self._local.getsockname()
        everywhere = ipaddress.ip_address(address).is_unspecified
        return f"http://{'127.0.0.1' if everywhere else hosts.tidy(address)}:{port}"

    @property
    def announcement(self) -> str:
        lines = [f"FBMS is running at {self.url}"]
        listening = f"{hosts.tidy(str(self._address))}:{self._public.getsockname()[1]}"
        if self._behind_proxy:
            lines.append(f"Your proxy must end TLS, and pass requests to http://{listening}")
        elif not self.url.endswith(f"//{listening}"):
            lines.append(f"It listens on {'https' if self._certificate else 'http'}://{listening}")
        if self.fix_socket:
            secured = " over TLS" if self._certificate else ""
            lines.append(f"It takes FIX 4.2{secured} at {self._name}:{self.fix_socket.getsockname()[1]}")
        return "\n".join(lines)

    @property
    def sockets(self) -> list[int]:
        return [*{self._public.fileno(), self._local.fileno()}]

    @property
    def web_arguments(self) -> list[str]:
        plain = [f"--plain-fd={self._local.fileno()}"] if self._certificate else []
        return [f"--fd={self._public.fileno()}", *self.tls_arguments, *plain]

    @property
    def tls_arguments(self) -> list[str]:
        certificate = self._certificate
        return [f"--tls-cert={certificate.chain}", f"--tls-key={certificate.key}"] if certificate else []

    def _settle_hosts(self) -> str:
        """Gives the name to print: the first that is certified or ours, and allowed."""
        certified = [*map(hosts.tidy, self._certificate.names())] if self._certificate else []
        own = [*map(hosts.tidy, hosts.of_this_machine() if self._address.is_unspecified else [self._host])]
        allowed = hosts.settle([*certified, *own, *hosts.LOOPBACK])
        likely = [*(name for name in own if name in certified), *certified, *own]
        usable = (name for name in likely if not name.startswith(".") and validate_host(name, allowed))
        return next(usable, hosts.example(allowed[0]))


def listen(host: str, port: int, flag: str) -> socket.socket:
    """`flag` is the one that chose the port."""
    address = resolve(host)
    six = address.version == 6
    try:
        return socket.create_server(
            (str(address), port),
            family=socket.AF_INET6 if six else socket.AF_INET,
            backlog=1024,
            dualstack_ipv6=six and address.is_unspecified,
        )
    except (OSError, OverflowError, ValueError) as error:
        number = getattr(error, "errno", 0)
        if number == errno.EADDRNOTAVAIL:
            raise StackError(f"{host} is not an address of this machine. Check --host.") from None
        cause = "is in use" if number == errno.EADDRINUSE else f"cannot be used ({error})"
        raise StackError(f"Port {port} {cause}. Choose another with {flag}.") from None


def resolve(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise StackError(f"--host {host!r} is neither an address nor a known name.") from None
    return min((ipaddress.ip_address(each[4][0]) for each in found), key=lambda address: address.version)
