"""What a browser does. The name is not looked up: it connects to the loopback address that it is given."""

import json
import re
import socket
import ssl
from urllib.parse import urlsplit

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support.stack import RunningFloor

STRANGER = "https://other.example.com"


class AnnouncedFloor(RunningFloor):
    """Its `url` is whichever it prints."""

    def _printed_url(self):
        assert self.process.poll() is None, self.output
        found = re.search(r"running at (\S+)\n.*Ctrl-C", self.output, re.DOTALL)
        return found and found[1]


class Visitor:
    def __init__(self, origin, address, certificate):
        self.origin, self._parts = origin, urlsplit(origin)
        self._address = (address, self._parts.port)
        self._trust = ssl.create_default_context(cafile=certificate)
        self._http = httpx.Client(verify=self._trust, trust_env=False, timeout=30)

    def request(self, method, path, headers=(), **options):
        return self._http.request(
            method,
            "https://{}:{}".format(*self._address) + path,
            headers={"Host": self._parts.netloc, **dict(headers)},
            extensions={"sni_hostname": self._parts.hostname},
            **options,
        )

    def submit(self, path, origin=None, **fields):
        page = self.request("GET", path)
        assert page.status_code == 200, page.text
        fields["csrfmiddlewaretoken"] = re.search(r'"csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
        return self.request("POST", path, {"Origin": origin or self.origin}, data=fields)

    @property
    def secure_cookies(self):
        return {cookie.name for cookie in self._http.cookies.jar if cookie.secure}

    def first_message(self, origin=None):
        cookies = "; ".join(f"{name}={value}" for name, value in self._http.cookies.items())
        with connect(
            f"wss://{self._parts.netloc}/ws/v1/",
            sock=socket.create_connection(self._address),
            ssl=self._trust,
            origin=origin or self.origin,
            additional_headers={"Cookie": cookies},
        ) as live:
            return json.loads(live.recv(timeout=30))


def check_signing_in(visitor, **login):
    assert visitor.submit("/sign-in/", origin=STRANGER, **login).status_code == 403
    assert visitor.submit("/sign-in/", **login).status_code == 302
    assert visitor.secure_cookies == {"csrftoken", "sessionid"}
    assert visitor.first_message()["type"] == "hello"
    with pytest.raises(InvalidStatus):
        visitor.first_message(origin=STRANGER)
    assert visitor.request("GET", "/sign-in/", {"Host": "other.example.com"}).status_code == 400
