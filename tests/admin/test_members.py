import datetime
import re

from knox.models import AuthToken

from fbms.members.models import Firm, User
from tests.admin.forms import PASSWORD
from tests.support.client import Client, of_type
from tests.support.stack import eventually


def user_fields(user, **changes):
    crowds = [crowd.pk for crowd in user.crowds.all()]
    fields = {"role": user.role, "firm": user.firm_id or "", "badge": user.badge, "crowds": crowds}
    return fields | {"is_active": "on"} | changes


def test_a_firms_limits_are_in_dollars_bind_at_once_and_go_to_the_trail(pit, desk):
    firm = pit.broker.user.firm
    page = f"members/firm/{firm.pk}/change/"
    desk.post(page, code="OTHER", name=firm.name, clearing="0123", max_premium="1000.10")
    firm.refresh_from_db()
    assert (firm.code, firm.max_premium_cents) == (pit.broker.firm, 100_010)
    assert 'value="1000.10"' in desk.http.get(page).text
    assert "$1,000.10" in desk.get("members/firm/", q=firm.code)
    assert (
        of_type(pit.broker.order("buy", 11, pit.call(30), "1.00"), "rejected")[0]["reason"] == "premium_limit"
    )
    pit.broker.order("buy", 10, pit.call(30), id="stop", stop="1.00")
    [grown] = pit.broker.send("replace", id="stop", quantity=11)
    assert grown["reason"] == "premium_limit"
    assert desk.trail() == [
        ("changed", f"firm {firm.code}", {"max_premium_cents": None}, {"max_premium_cents": 100_010})
    ]


def test_a_firms_code_may_be_typed_in_lower_case(pit, desk):
    code, fields = f"{pit.underlying}X", {"name": "New", "clearing": "0123"}
    desk.post("members/firm/add/", fields, code=code.lower())
    assert Firm.objects.filter(code=code).exists()
    assert "already exists" in desk.post("members/firm/add/", fields, code=code.lower())


def test_a_user_is_added_changed_and_deleted_and_no_password_reaches_the_trail(pit, desk):
    name = f"new.{pit.underlying}"
    fields = user_fields(pit.clerk.user, username=name, new_password=PASSWORD, again=PASSWORD)
    desk.post("members/user/add/", fields)
    user = User.objects.get(username=name)
    assert user.check_password(PASSWORD)

    page = f"members/user/{user.pk}/change/"
    desk.post(page, user_fields(user, username="renamed", crowds=[]))
    user.refresh_from_db()
    assert (user.username, user.check_password(PASSWORD)) == (name, True)
    desk.post(page, user_fields(user, new_password=PASSWORD[::-1], again=PASSWORD[::-1]))
    user.refresh_from_db()
    assert user.check_password(PASSWORD[::-1])
    assert f"Delete the user {name}?" in desk.get(f"members/user/{user.pk}/delete/")
    desk.post(f"members/user/{user.pk}/delete/", post="yes")

    trail = desk.trail()
    assert [row[0] for row in trail] == ["added", "changed", "set the password of", "deleted"]
    assert trail[1][1:] == (f"user {name}", {"crowds": [pit.crowd.name]}, {"crowds": []})
    assert not re.search("pbkdf2|floor password|drowssap", str(trail))


def test_a_user_form_names_what_is_wrong(pit, desk):
    good = user_fields(
        pit.clerk.user, username=f"new.{pit.underlying}", new_password=PASSWORD, again=PASSWORD
    )
    for changes, message in [
        ({"username": pit.broker.name.upper()}, "There is already a user called"),
        ({"new_password": "", "again": ""}, "Give the user a password"),
        ({"new_password": "short", "again": "short"}, "too short"),
        ({"again": "another long password"}, "The two passwords differ"),
        ({"role": "broker"}, "needs a badge"),
        ({"role": "broker", "badge": pit.broker.user.badge}, "Another user has this badge"),
        ({"firm": ""}, "belong to a firm"),
    ]:
        assert message in desk.post("members/user/add/", good | changes)
    assert desk.trail() == []


def test_an_admin_cannot_lock_itself_out(pit, desk):
    page = f"members/user/{pit.admin.user.pk}"
    desk.post(f"{page}/change/", role="supervisor", new_password=PASSWORD, again=PASSWORD)
    assert User.objects.get(pk=pit.admin.user.pk).is_staff
    assert desk.http.post(f"{page}/delete/", data={"post": "yes"}).status_code == 403


def test_disabling_a_maker_ends_its_token_and_pulls_its_quotes(pit, desk):
    pit.maker.quote(pit.call(30), "1.00", "1.10")
    desk.post(f"members/user/{pit.maker.user.pk}/change/", user_fields(pit.maker.user, is_active=""))
    [book] = pit.broker.send("show", symbol=pit.call(30))
    assert (book["bids"], book["asks"]) == ([], [])
    eventually(lambda: pit.maker.http.get("/api/v1/series/").status_code == 401)


def test_what_has_trading_records_is_not_deleted(pit, desk):
    pit.broker2.order("buy", 1, pit.call(30), "1.00")
    user, firm = pit.broker2.user, pit.broker2.user.firm
    assert "kept for good" in desk.post(f"members/user/{user.pk}/delete/", post="yes")
    assert User.objects.filter(pk=user.pk).update(firm=pit.broker.user.firm) == 1
    assert "kept for good" in desk.post(f"members/firm/{firm.pk}/delete/", post="yes")
    assert Firm.objects.filter(pk=firm.pk).exists()
    assert f"These depend on it: Class: {pit.underlying}" in desk.post(
        f"members/crowd/{pit.crowd.pk}/delete/", post="yes"
    )
    refused = desk.http.post(f"listings/optionclass/{pit.option_class.pk}/delete/", data={"post": "yes"})
    assert refused.status_code == 403


def test_a_token_is_shown_once_expires_and_can_be_revoked(pit, desk):
    secret = re.search(r"\b[0-9a-f]{64}\b", desk.post("tokens/", user=pit.clerk.user.pk, days=2))[0]
    token = AuthToken.objects.filter(user=pit.clerk.user).latest("created")
    assert abs(token.expiry - token.created - datetime.timedelta(days=2)) < datetime.timedelta(minutes=1)
    assert secret not in desk.http.get("tokens/").text
    with Client(pit.url, secret).http as program:
        assert program.get("/api/v1/series/").status_code == 200
        desk.post("tokens/revoke/", digest=token.pk)
        eventually(lambda: program.get("/api/v1/series/").status_code == 401)
    assert [row[0] for row in desk.trail()] == ["issued", "revoked"]
    assert secret[:6] not in str(desk.trail())
