import json
from contextlib import closing, suppress
from datetime import timedelta
from http.client import HTTPConnection

import httpx
import pytest
from django.utils import timezone
from knox.models import AuthToken
from websockets.exceptions import ConnectionClosed, InvalidStatus

from fbms.common import limits
from fbms.members.models import User
from tests.support.client import Socket, entry
from tests.support.stack import eventually


def closing_code(socket):
    with pytest.raises(ConnectionClosed) as closed:
        socket.next("nothing")
    return closed.value.rcvd.code


def browser_socket(member, origin=None):
    return Socket(member.url, {"Cookie": f"sessionid={member.session_key}", "Origin": origin or member.url})


def sign_in(browser, username, password):
    browser.get("/sign-in/")
    form = {"username": username, "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    return browser.post("/sign-in/", data=form)


def test_a_socket_needs_a_credential_and_our_own_origin(pit):
    with browser_socket(pit.broker) as socket:
        assert socket.hello["classes"] == [pit.underlying]
    with pytest.raises(InvalidStatus):
        browser_socket(pit.broker, origin="http://elsewhere.invalid")
    for headers in (
        {},
        {"Authorization": "Token " + "0" * 64},
        {"Cookie": f"sessionid={pit.broker.session_key}"},
    ):
        with pytest.raises(InvalidStatus):
            Socket(pit.url, headers)


def test_sockets_close_when_their_credential_or_rights_end(pit):
    signed_out, disabled = browser_socket(pit.broker), pit.broker2.socket()
    revoked, expired, moved = pit.maker.socket(), pit.maker2.socket(), pit.clerk.socket()
    pit.broker.browse("/sign-out/", {})
    pit.broker2.user.is_active = False
    pit.broker2.user.save()
    AuthToken.objects.filter(user=pit.maker.user).delete()
    AuthToken.objects.filter(user=pit.maker2.user).update(expiry=timezone.now() - timedelta(seconds=1))
    pit.clerk.user.crowds.clear()

    assert [*map(closing_code, (signed_out, disabled, revoked, expired, moved))] == [4401] * 4 + [4409]
    for member in (pit.broker2, pit.maker, pit.maker2):
        assert member.http.get("/api/v1/orders/").status_code == 401


def test_tokens_are_stored_hashed_and_expire(pit):
    [stored] = AuthToken.objects.filter(user=pit.broker.user).values()
    assert pit.broker.token not in str(stored)
    assert stored["expiry"] <= timezone.now() + timedelta(days=limits.TOKEN_DAYS)


def test_sign_in_is_throttled(pit):
    pit.broker.user.set_password("the right password")
    pit.broker.user.save()
    with httpx.Client(base_url=pit.url, trust_env=False, timeout=30) as browser:
        assert sign_in(browser, pit.broker.name, "the right password").status_code == 302
        tries = [
            sign_in(browser, pit.broker.name, "wrong").status_code for _ in range(limits.SIGN_IN_FAILURES)
        ]
        assert tries == [200] * (limits.SIGN_IN_FAILURES - 1) + [429]
        locked = sign_in(browser, pit.broker.name, "the right password")
    assert locked.status_code == 429
    assert locked.headers["Content-Security-Policy"].startswith("default-src 'self';")


@pytest.mark.parametrize(
    ("change", "code"),
    [({"password": "another hash"}, 4401), ({"role": "clerk"}, 4409), ({"is_active": False}, 4401)],
)
def test_a_change_of_credentials_or_rights_ends_logins_for_good(pit, change, code):
    socket, row = browser_socket(pit.broker), User.objects.filter(pk=pit.broker.user.pk)
    row.update(**change)
    assert closing_code(socket) == code
    row.update(role="broker", is_active=True)
    assert pit.broker.browse("/terminal/").headers["location"].startswith("/sign-in/")


def test_after_an_admin_resets_a_password_the_open_socket_takes_no_more_orders(pit):
    user, password = pit.broker.user, "a wholly new password"
    form = {
        "role": "broker",
        "is_active": "on",
        "firm": user.firm_id,
        "badge": user.badge,
        "crowds": pit.crowd.pk,
    }

    def save(**changes):
        saved = pit.admin.browse(f"/admin/members/user/{user.pk}/change/", form | changes)
        assert saved.headers["location"] == "/admin/members/user/"

    with browser_socket(pit.broker) as socket, pit.broker.socket() as program:
        save(new_password=password, again=password)
        del pit.admin.session_key  # setting any password gives the admin a new one
        with suppress(ConnectionClosed):
            socket.say("commands", commands=entry("order", "buy", 1, pit.call(30), "1.00"))
        assert closing_code(socket) == 4401
        # A token does not rest on the password.
        program.say("commands", commands=entry("order", "buy", 1, pit.call(30), "1.00", id="by token"))
        program.next("answer")
        assert [order["id"] for order in pit.broker.rows("orders")] == ["by token"]

        save(is_active="")
        save()
    assert pit.broker.http.get("/api/v1/orders/").status_code == 401


def test_a_request_held_open_is_judged_by_its_token_as_it_is_when_the_body_comes(pit):
    body = json.dumps(entry("order", "buy", 1, pit.call(30), "1.00")).encode()
    with closing(HTTPConnection(pit.url.removeprefix("http://"), timeout=30)) as held:
        held.putrequest("POST", "/api/v1/commands/")
        for name, value in (
            pit.broker.headers | {"Content-Type": "application/json", "Content-Length": len(body)}
        ).items():
            held.putheader(name, value)
        held.endheaders()
        AuthToken.objects.filter(user=pit.broker.user).delete()
        eventually(lambda: pit.broker.post({"type": "show", "symbol": pit.call(30)}).status_code == 401)
        held.send(body)
        assert held.getresponse().status == 401


@pytest.mark.parametrize("body", [b'{"type": "quote"}', b'{"type": "show"}', b"[1", b'{"price": NaN}', b"[]"])
def test_the_quick_path_for_programs_answers_as_the_view_does(pit, body):
    quick, by_the_view = (
        pit.broker.http.post(
            f"/api/v1/commands/{query}", content=body, headers={"Content-Type": "application/json"}
        )
        for query in ("", "?by=view")
    )
    assert ("Allow" in quick.headers, "Allow" in by_the_view.headers) == (False, True)
    assert (quick.status_code, quick.json()) == (by_the_view.status_code, by_the_view.json())
    for name in ("Content-Type", "Content-Security-Policy", "X-Content-Type-Options"):
        assert quick.headers[name] == by_the_view.headers[name]
    elsewhere = pit.broker.http.post("/api/v1/commands/", json=[], headers={"Host": "elsewhere.invalid"})
    assert elsewhere.status_code == 400
