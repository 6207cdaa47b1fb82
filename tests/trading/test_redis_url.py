"""Every client reads `REDIS_URL` the same way."""

import subprocess
from contextlib import ExitStack, contextmanager

import pytest
import redis
from kombu import Connection
from kombu.exceptions import OperationalError

from fbms.common.redis_url import broker_tls, broker_url
from tests.support.certificates import self_signed
from tests.support.stack import eventually, free_port

pytestmark = pytest.mark.own_servers
PASSWORD, QUOTED = "p@ss/w:rd", "p%40ss%2Fw%3Ard"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """On a socket, a port and a TLS port, with a certificate for `localhost` alone."""
    home, port, tls_port = tmp_path_factory.mktemp("redis"), free_port(), free_port()
    certificate, key = self_signed(home, "DNS:localhost")
    settings = f"""bind 127.0.0.1
        port {port}
        tls-port {tls_port}
        tls-cert-file {certificate}
        tls-key-file {key}
        tls-auth-clients no
        unixsocket s
        requirepass {PASSWORD}
        save ''"""
    (home / "conf").write_text(settings)
    with ExitStack() as stack:
        process = stack.enter_context(
            subprocess.Popen(["redis-server", "./conf"], cwd=home, stdout=subprocess.DEVNULL)
        )
        stack.callback(process.terminate)
        eventually((home / "s").exists)
        yield {"login": f":{QUOTED}@", "home": home, "cert": certificate, "port": port, "tls": tls_port}


@contextmanager
def celerys_client(url):
    with Connection(broker_url(url), ssl=broker_tls(url) or False) as connection:
        yield connection.ensure_connection(max_retries=0).default_channel.client


@pytest.mark.parametrize(
    ("url", "database"),
    [
        ("unix://{login}{home}/s", 0),
        ("unix://{login}{home}/s?db=1", 1),
        ("redis://{login}127.0.0.1:{port}/2", 2),
        ("redis://{login}127.0.0.1:{port}?db=3", 3),
        ("redis://default{login}127.0.0.1:{port}/4?socket_timeout=5", 4),
        ("rediss://{login}localhost:{tls}/5?ssl_ca_certs={cert}", 5),
        ("rediss://{login}127.0.0.1:{tls}/6?ssl_cert_reqs=none", 6),
    ],
)
def test_celery_reaches_the_same_database(server, url, database):
    url = url.format(**server)
    with celerys_client(url) as celerys, redis.Redis.from_url(url) as ours:
        assert celerys.client_info()["db"] == ours.client_info()["db"] == database


@pytest.mark.parametrize(
    "url", ["rediss://{login}localhost:{tls}", "rediss://{login}127.0.0.1:{tls}?ssl_ca_certs={cert}"]
)
def test_celery_refuses_a_certificate_that_is_unknown_or_for_another_name(server, url):
    url = url.format(**server)
    with pytest.raises(redis.ConnectionError, match="certificate verify failed"):
        redis.Redis.from_url(url, retry=None).ping()
    with pytest.raises(OperationalError, match="certificate verify failed"), celerys_client(url):
        pass
