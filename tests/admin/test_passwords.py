"""Users change their own."""

import pytest
from websockets.exceptions import ConnectionClosed

from fbms.members.models import User
from tests.admin.desk import AdminDesk
from tests.admin.forms import PASSWORD
from tests.support.client import Socket

ANOTHER = "another long password"


def test_every_role_can_reach_the_password_page(pit):
    for member in (pit.broker, pit.clerk, pit.maker, pit.router, pit.supervisor, pit.admin):
        with AdminDesk(member) as browser:
            assert "Current password" in browser.get("password_change/")


def test_changing_ones_password_ends_other_logins_and_their_sockets_but_not_tokens(pit):
    user = pit.broker.user
    user.set_password(PASSWORD)
    user.save()
    with AdminDesk(pit.broker) as elsewhere:
        headers = {"Cookie": f"sessionid={pit.broker.session_key}", "Origin": pit.url}
        del pit.broker.session_key
        with AdminDesk(pit.broker) as here, Socket(pit.url, headers) as socket:

            def change(old, new):
                return here.post(
                    f"{pit.url}/password/", old_password=old, new_password1=new, new_password2=new
                )

            socket.subscribe(pit.underlying)
            assert "not your current password" in change(ANOTHER, "short")
            assert "Your password is changed" in change(PASSWORD, ANOTHER)
            with pytest.raises(ConnectionClosed):
                socket.next("never")
            assert ("changed the password of", f"user {user}", None, None) in here.trail()
        assert "Sign in to the floor" in elsewhere.get(f"{pit.url}/terminal/")
    assert pit.broker.send("show", symbol=pit.call(30))
    assert User.objects.get(pk=user.pk).check_password(ANOTHER)
