"""Reaching a floor from other machines, and behind the nginx file that we ship. test_wheel.py tries TLS."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import httpx
import pytest

from fbms.stack import hosts
from fbms.stack.entrance import Entrance
from fbms.stack.floor import floor_arguments
from fbms.stack.folder import StackError
from tests.stack.visitor import AnnouncedFloor, Visitor, check_signing_in
from tests.support.certificates import NAME, self_signed
from tests.support.stack import clean_environment, eventually, fbms, free_port

NGINX_FILE = Path(__file__).parents[2] / "deploy" / "nginx.conf"


@contextmanager
def entrance(*arguments, **environment):
    options = floor_arguments("up", "", Path()).parse_args(["--port=0", *map(str, arguments)])
    with mock.patch.dict(os.environ, environment, clear=True):
        yield Entrance(options)


def test_bad_ways_in_are_refused_before_anything_listens(tmp_path):
    certificate, key = self_signed(tmp_path)
    for arguments, reason in (
        (["--host=0.0.0.0"], "unencrypted"),
        (["--host=::"], "unencrypted"),
        (["--host="], "neither an address"),
        (["--tls-cert", certificate], "Give both"),
        (["--tls-cert", certificate, "--tls-key", tmp_path / "none"], "Cannot read .*none"),
        (["--tls-cert", key, "--tls-key", certificate], "not a PEM certificate"),
        (["--tls-cert", certificate, "--tls-key", key, "--plain-http"], "not both"),
    ):
        with pytest.raises(StackError, match=reason), entrance(*arguments):
            pass


def test_listening_everywhere_allows_the_machines_own_names(tmp_path):
    with entrance("--host=0.0.0.0", "--plain-http"):
        allowed = os.environ["FBMS_HOSTS"].split(",")
        assert {socket.gethostname().lower(), *hosts.LOOPBACK} <= set(allowed)
        assert ("*" in allowed, "0.0.0.0" in allowed, os.environ["FBMS_HTTPS"]) == (False, False, "0")


@pytest.mark.parametrize(
    ("named", "allowed", "printed"),
    [
        ("", "127.0.0.2,127.0.0.1,localhost,[::1]", "127.0.0.2"),
        ("*", "*", "127.0.0.2"),
        ("*.example.com", ".example.com", "example.com"),
        ("Floor.example.com:8000, ::1", "floor.example.com,[::1]", "floor.example.com"),
    ],
)
def test_the_printed_name_is_one_that_is_allowed(named, allowed, printed):
    with entrance("--host=127.0.0.2", FBMS_HOSTS=named) as way_in, ExitStack() as cleanup:
        way_in.open(cleanup)
        assert (os.environ["FBMS_HOSTS"], way_in.url.rpartition(":")[0]) == (allowed, f"http://{printed}")


@contextmanager
def nginx(home, upstream, port):
    """The shipped text, with only its addresses and its certificate's folder changed."""
    text = NGINX_FILE.read_text()
    for shipped, here in {
        "server 127.0.0.1:8000;": f"server {upstream};",
        "listen 80;": f"listen unix:{home}/plain;",
        "listen 443 ": f"listen 127.0.0.2:{port} ",
        " /etc/fbms/": f" {home}/",
    }.items():
        assert shipped in text
        text = text.replace(shipped, here)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spools = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    outer = "daemon off; master_process off; pid pid; error_log stderr; events {}"
    (home / "nginx.conf").write_text(f"{outer} http {{ access_log off; {spools}\n{text}}}")
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with subprocess.Popen([program, "-p", home, "-c", home / "nginx.conf"]) as server:
        try:
            eventually(lambda: server.poll() is not None or (home / "pid").exists())
            yield
        finally:
            server.terminate()


def test_a_floor_with_only_a_public_name_starts_and_works_behind_nginx(tmp_path_factory):
    home, port = tmp_path_factory.mktemp("nginx"), free_port()
    certificate, _ = self_signed(home)
    environment = clean_environment() | {"FBMS_HOSTS": NAME, "FBMS_HTTPS": "1"}
    with AnnouncedFloor("up", home / "data", environment=environment) as floor:
        assert floor.url == f"https://{NAME}"
        upstream = re.search(r"pass requests to http://(\S+)", floor.output)[1]
        by_address = httpx.get(f"http://{upstream}/healthz?only=trading", trust_env=False, timeout=30)
        assert by_address.status_code == 200
        assert httpx.get(f"http://{upstream}/sign-in/", trust_env=False, timeout=30).status_code == 400
        login = {"username": "ada", "password": "a long pass phrase"}
        making = clean_environment() | {"DJANGO_SUPERUSER_PASSWORD": login["password"]}
        how = ("--no-input", "--username=ada", "--data", floor.data)
        made = fbms("createsuperuser", *how, env=making)
        assert made.returncode == 0, made.stderr
        with nginx(home, upstream, port):
            check_signing_in(Visitor(f"https://{NAME}:{port}", "127.0.0.2", certificate), **login)
            with httpx.Client(transport=httpx.HTTPTransport(uds=f"{home}/plain"), trust_env=False) as plain:
                assert plain.get(f"http://{NAME}/sign-in/").headers["location"] == f"https://{NAME}/sign-in/"
