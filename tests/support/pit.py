"""A test's own crowd, class, firms and users on the shared floor, so that no test sees another's."""

import datetime
import secrets
import string
from functools import cached_property

import httpx
from django.test import Client as DjangoClient
from knox.models import AuthToken

from book.symbols import Contract
from fbms.engine.commands import Configure, Open, StartDay
from fbms.listings.roots import ensure_class
from fbms.marketops.classes import list_series
from fbms.members.models import Crowd, Firm, User
from fbms.trading import gateway
from tests.support.client import Client
from tests.support.stack import eventually

TODAY = datetime.date(2026, 12, 1)
EXPIRIES = (datetime.date(2027, 1, 15), datetime.date(2027, 2, 19))
_CSRF = "a" * 32


class Member(Client):
    def __init__(self, url, user, underlying):
        super().__init__(url, AuthToken.objects.create(user)[1], underlying)
        self.user, self.name = user, user.username
        self.firm = user.firm.code if user.firm else ""

    @cached_property
    def session_key(self):
        """Signs in without the password's slow hash."""
        client = DjangoClient()
        client.force_login(self.user, "django.contrib.auth.backends.ModelBackend")
        return client.cookies["sessionid"].value

    def browse(self, path, form=None, **params):
        """What its signed-in browser gets. With a `form`, it posts."""
        cookies = f"sessionid={self.session_key}; csrftoken={_CSRF}"
        return httpx.request(
            "GET" if form is None else "POST",
            self.url + path,
            params=params or None,
            data=form,
            headers={"Cookie": cookies, "X-CSRFToken": _CSRF},
            timeout=30,
            trust_env=False,
            verify=False,  # plain HTTP: loading the certificates would only cost time
        )


class Pit:
    """An open penny class with calls and puts struck 20 to 50 by 5, in two expiries."""

    def __init__(self, url):
        self.url = url
        self.underlying = "T" + "".join(secrets.choice(string.ascii_uppercase) for _ in range(5))
        self.crowd = Crowd.objects.create(name=f"Crowd {self.underlying}")
        self.option_class = ensure_class(self.underlying, self.crowd, follows_calendar=False)
        self._members = []
        people = [("broker", "broker", "A"), ("colleague", "broker", "A"), ("clerk", "clerk", "A")]
        people += [("broker2", "broker", "B"), ("maker", "maker", "M"), ("maker2", "maker", "N")]
        people += [(role, role, None) for role in ("supervisor", "router", "admin")]
        for name, role, firm in people:
            setattr(self, name, self._add(name, role, firm))
        self.symbols = [
            Contract(self.underlying, expiry, right, strike * 1000).symbol
            for expiry in EXPIRIES
            for strike in range(20, 55, 5)
            for right in "CP"
        ]
        self.system(Configure(increments="penny"))
        list_series(self.option_class, self.symbols)
        self.system(StartDay(date=TODAY, rotation=[self.maker.name, self.maker2.name]), Open())
        # An unknown user makes the web server read the directory again.
        eventually(lambda: self.broker.post({"type": "show", "symbol": self.call(30)}).status_code == 200)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for member in self._members:
            member.http.close()

    def call(self, strike, expiry=EXPIRIES[0]):
        return Contract(self.underlying, expiry, "C", strike * 1000).symbol

    def put(self, strike, expiry=EXPIRIES[0]):
        return Contract(self.underlying, expiry, "P", strike * 1000).symbol

    def system(self, *commands):
        for command in commands:
            command.underlying = self.underlying
        return gateway.send(*commands)

    def _add(self, name, role, firm_letter):
        firm = None
        if firm_letter:
            details = {"name": f"Firm {firm_letter}", "clearing": "0123"}
            firm, _ = Firm.objects.get_or_create(code=f"{self.underlying}{firm_letter}", defaults=details)
        badge = secrets.token_hex(4) if role == "broker" else ""
        user = User.objects.create_user(
            f"{name}.{self.underlying.lower()}", role=role, firm=firm, badge=badge
        )
        if firm:
            user.crowds.add(self.crowd)
        self._members.append(Member(self.url, user, self.underlying))
        return self._members[-1]
