"""The admin's pages over plain HTTP, on the running floor."""

import html
import re
import secrets

import httpx
from django.test import Client

from fbms.trail.models import TrailEntry


class AdminDesk:
    def __init__(self, member):
        self.name, token = member.name, secrets.token_hex(16)
        self.http = httpx.Client(
            base_url=f"{member.url}/admin/",
            cookies={"sessionid": member.session_key, "csrftoken": token},
            headers={"X-CSRFToken": token},
            follow_redirects=True,
            timeout=60,
            trust_env=False,
            verify=False,  # plain HTTP: loading the certificates would only cost time
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()

    def get(self, path, **query):
        return words(self.http.get(path, params=query or None))

    def post(self, path, fields=None, **more):
        return words(self.http.post(path, data=(fields or {}) | more))

    def trail(self):
        entries = TrailEntry.objects.filter(actor=self.name, subject__regex=" ").order_by("pk")
        return [
            row for row in entries.values_list("action", "subject", "before", "after") if "sign" not in row[0]
        ]


def seen_in_this_process(member, path, **query):
    """For a test that patches what the page asks."""
    browser = Client(headers={"host": "127.0.0.1"})
    browser.cookies["sessionid"] = member.session_key
    return words(browser.get(f"/admin/{path}", query))


def words(response):
    """What a reader sees on the page."""
    assert response.status_code == 200, response.text[:2000]
    return " ".join(html.unescape(re.sub(r"""<(?:"[^"]*"|[^">])*>""", " ", response.text)).split())
