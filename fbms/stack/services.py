"""The processes that make a floor. `up` starts one of each; a larger floor runs them where it likes."""

import argparse
import gc
import logging
import os
import socket

from fbms.stack import entrance, hosts, tls
from fbms.stack.folder import StackError

_QUIET_WORKER = ("--without-gossip", "--without-mingle", "--without-heartbeat", "--pool=threads")


def web(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("fbms web", description="Serve the pages, the API and the socket.")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
    parser.add_argument("--fd", type=int, metavar="N", help="listen on an inherited socket instead")
    parser.add_argument("--plain-fd", type=int, help=argparse.SUPPRESS)
    tls.add_arguments(parser)
    options = parser.parse_args(arguments)
    _require("DATABASE_URL", "REDIS_URL", "FBMS_SECRET_KEY")
    certificate = tls.Certificate.from_options(options)
    hosts.settle()
    import django

    django.setup()
    from fbms.stack.web import WebServer

    inherited, plain = (
        fd if fd is None else socket.socket(fileno=fd) for fd in (options.fd, options.plain_fd)
    )
    server = WebServer(options.host, options.port, certificate, plain)
    _settle_memory()
    server.run([inherited] if inherited else None)
    return 0


def fix(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("fbms fix", description="Serve FIX 4.2. A second one stands by.")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=9878, metavar="N", help="default: %(default)s")
    parser.add_argument("--fd", type=int, metavar="N", help="listen on an inherited socket instead")
    tls.add_arguments(parser)
    parser.add_argument("--plain", action="store_true", help="listen beyond loopback without TLS")
    options = parser.parse_args(arguments)
    _require("DATABASE_URL", "REDIS_URL")
    certificate, host = tls.Certificate.from_options(options), options.host.strip("[]")
    if not (certificate or options.plain or entrance.resolve(host).is_loopback):
        raise StackError(
            f"At {host}, passwords and orders would cross the network unencrypted. "
            "Give --tls-cert and --tls-key, or --plain if the network is trusted."
        )
    inherited = None if options.fd is None else socket.socket(fileno=options.fd)
    listener = inherited or entrance.listen(host, options.port, "--port")
    import django

    django.setup()
    from fbms.fix import server

    _settle_memory()
    server.run(listener, certificate.context() if certificate else None)
    return 0


def matching(arguments: list[str]) -> int:
    _prepare("matching", "Serve a share of the matching lanes.", arguments)
    from django.conf import settings

    from fbms.trading import metrics
    from fbms.trading.tasks import lane_queue

    if address := os.environ.get("FBMS_METRICS"):
        try:
            metrics.serve(address)
        except (OSError, ValueError) as error:
            raise StackError(f"Cannot serve metrics at FBMS_METRICS={address} (HOST:PORT): {error}") from None

    queues = ",".join(lane_queue(number) for number in range(settings.LANES))
    # A thread for every lane, and one more to turn down the tasks for lanes that are taken.
    return _celery("worker", f"--queues={queues}", f"--concurrency={settings.LANES + 1}", *_QUIET_WORKER)


def jobs(arguments: list[str]) -> int:
    _prepare("jobs", "Run the trading day, surveillance, imports and checks.", arguments)
    os.nice(5)  # on one machine, trading comes first
    return _celery("worker", "--queues=jobs", "--concurrency=4", *_QUIET_WORKER)


def beat(arguments: list[str]) -> int:
    _prepare("beat", "Start the jobs on their schedule.", arguments)
    return _celery("beat")


def _prepare(name: str, description: str, arguments: list[str]) -> None:
    argparse.ArgumentParser(f"fbms {name}", description=description).parse_args(arguments)
    _require("DATABASE_URL", "REDIS_URL")
    import django

    os.environ.update(CELERY_SKIP_CHECKS="1", C_FORCE_ROOT="1")
    django.setup()


def _celery(*arguments: str) -> int:
    from fbms.celery import app

    logging.captureWarnings(True)
    _settle_memory()
    app.start(["--quiet", *arguments])
    return 0


def _settle_memory() -> None:
    """Keep the collector from walking the loaded code again and again: its pauses are our slowest orders."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def _require(*names: str) -> None:
    if missing := [name for name in names if not os.environ.get(name)]:
        raise StackError(f"Set {' and '.join(missing)}, or run everything on this machine with `fbms up`.")
