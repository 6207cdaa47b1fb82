"""Every role against every route, command, event and socket message. Anything not listed here fails."""

import re
from contextlib import ExitStack

import httpx
import pytest
from django.urls import get_resolver
from websockets.exceptions import InvalidStatus

from book.orders import Party
from fbms.common import limits
from fbms.engine import events
from fbms.engine.codec import COMMANDS, EVENTS
from fbms.members.actors import Actor
from fbms.terminal.live import messages
from fbms.trading.visibility import may_see
from tests.support.client import entry, of_type
from tests.support.pit import Pit

FIRMS = "broker clerk maker"
USERS = f"{FIRMS} router supervisor admin"
ANYONE = f"{USERS} stranger"
BACK_OFFICE = """
    members/firm members/crowd members/user listings/optionclass listings/series listings/seriesimport
    listings/dayhours listings/adjustment trading/journalentry trading/order trading/ticket trading/trade
    connections/connection
"""
OVERSIGHT = """
    orders/ control/*/ alerts/ alerts/*/ reports/ reports/clearing.csv search/ search/*/ timeline/ trades/*/
    trades/*/correct/ journal/*/*/ journal/*.jsonl book/ trail/ verify/ verify/*/ verify/closing-hashes.csv
    trades/*/error/ archives/ archives/*/ breaks/ reports/clearing.xlsx verify/closing-hashes.xlsx
    account/ badge/ verify/seal/ fix/ fix/*/
"""

# A route's variable parts are written as *.
ROUTES = {
    ANYONE: "sign-in/ sign-out/ healthz api/schema/ api/docs/ set-up/*/ admin/login/ admin/logout/ "
    "password/*/*/ admin/password_change/",
    USERS: "/ api/v1/commands/ api/v1/series/ api/v1/tape/ api/v1/orders/ api/v1/tickets/ api/v1/crosses/ "
    "api/v1/routes/ api/v1/trades/ api/v1/greeks/ api/v1/greeks/strategy/ password/",
    FIRMS: "api/v1/splits/ terminal/tickets.csv terminal/fills.csv terminal/tickets.xlsx terminal/fills.xlsx",
    "broker clerk": "terminal/ terminal/member/ terminal/paper/ api/v1/clients/ api/v1/recap/ "
    "terminal/clients/ terminal/clients/*/ terminal/clients/*/statement/ terminal/clients/*/statement.csv "
    "terminal/clients/*/statement.xlsx",
    "broker supervisor admin": "cat/ cat/file/",
    "broker admin": "cat/accounts/ cat/order/",
    "maker": "maker/ maker/facts/ maker/positions/*/",
    "supervisor": " ".join(f"oversight/{page}" for page in ("", *OVERSIGHT.split())),
    "admin": " ".join(
        [
            "admin/ admin/* admin/*/ admin/password_change/done/",
            "admin/members/import/ admin/members/user/import/ admin/members/firm/import/",
            "admin/tokens/ admin/tokens/revoke/ admin/search/ admin/autocomplete/ admin/jsi18n/ admin/r/*/*/",
            "admin/listings/optionclass/*/open/ admin/listings/series/one/ admin/listings/series/ladder/",
            "admin/listings/series/file/ admin/listings/optionclass/*/end-day/",
            "admin/listings/optionclass/*/roots/ admin/listings/optionclass/*/adjust/",
            "admin/connections/connection/*/password/",
            *(
                f"admin/{model}/{page}"
                for model in BACK_OFFICE.split()
                for page in ("", "add/", "*/", "*/history/", "*/change/", "*/delete/")
            ),
        ]
    ),
}
MAY_SEND = {
    USERS: "show",
    "broker": "accept decline represent snapshot cross price_legs preview hand_over consent pixl ask_crowd",
    "broker maker": "order verbal pixl_response",
    FIRMS: "ticket replace",
    f"{FIRMS} supervisor": "cancel",
    "maker": "quote pull_quotes sweep risk reenter respond",
    "router": "away stock route_result",
    "supervisor": "open halt non_firm",
    "admin": "configure list delist start_day end_day tick",
    "": "drop_away drop_quotes cancel_firm split correct refuse restore quote_run change_rules "
    "reassign reclear recount",
}
# Of an event that belongs to the firm "own". Answers go only to their sender.
MAY_SEE = {
    "own other router supervisor admin": "trade complex_trade corrected announced auction_started "
    "auction_ended class_state stock_state listed delisted rejected book leg_prices previewed crowd_asked",
    "own supervisor": "order_state cancelled away_trade ticket_state cross_state returned flagged responded "
    "fill_split recleared reassigned maker_state quotes_pulled elected",
    "own router supervisor": "routed route_state",
    "supervisor": "allocated rules_changed",
}
MAY_SAY = {USERS: "commands subscribe watch unsubscribe alive", "maker": "pull_on_disconnect"}


def by_name(table):
    return {name: set(roles.split()) for roles, names in table.items() for name in names.split()}


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + re.sub(r"\(\?P<.*?\)|<.*?>", "*", str(each.pattern)).strip("^$")
        yield from routes(each.url_patterns, route) if hasattr(each, "url_patterns") else [route or "/"]


def is_let_in(browser, route):
    path = "/" + route.replace("*", "1").lstrip("/")
    with browser.stream("POST" if route == "api/v1/splits/" else "GET", path) as response:
        assert response.status_code < 500, path
        sent_to_sign_in = re.match(r"/(sign-in|admin/login)/\?next=", response.headers.get("location", ""))
        return response.status_code not in (401, 403) and not sent_to_sign_in


def test_the_tables_list_everything():
    assert set(routes(get_resolver().url_patterns)) == by_name(ROUTES).keys()
    assert COMMANDS.keys() == by_name(MAY_SEND).keys()
    assert EVENTS.keys() == by_name(MAY_SEE).keys()
    said = {kind.__struct_config__.tag for kind in messages.decode_message.__self__.type.__args__}
    assert said == by_name(MAY_SAY).keys()


def test_each_role_reaches_only_its_routes(pit):
    wrong = []
    for role in ANYONE.split():
        member = getattr(pit, role, None)
        signed_in = (
            {"cookies": {"sessionid": member.session_key}, "headers": member.headers} if member else {}
        )
        with httpx.Client(base_url=pit.url, trust_env=False, timeout=60, **signed_in) as browser:
            for route, allowed in by_name(ROUTES).items():
                # These refuse even an admin at times, or hand over to a page that is checked itself.
                undecided = role == "admin" and re.match(r"admin/.*(add|delete|autocomplete)/", route)
                if (
                    not undecided
                    and route != "admin/login/"
                    and is_let_in(browser, route) != (role in allowed)
                ):
                    wrong.append((role, route))
    assert wrong == []


def test_each_role_sends_only_its_commands_over_rest_and_the_socket(pit):
    for role in USERS.split():
        with getattr(pit, role).socket() as socket:
            for kind, allowed in by_name(MAY_SEND).items():
                # With no such field, a command that is let through is malformed, and so does nothing.
                command, expected = {"type": kind, "nothing": 1}, 400 if role in allowed else 403
                socket.say("commands", commands=command)
                statuses = (getattr(pit, role).post(command).status_code, socket.next("error")["status"])
                assert statuses == (expected, expected), (role, kind)


def test_each_viewer_sees_only_its_events():
    viewers = [("own", Actor("a", role, "OWN")) for role in FIRMS.split()]
    viewers += [("other", Actor("a", role, "OTHER")) for role in FIRMS.split()]
    viewers += [(role, Actor("a", role)) for role in ("router", "supervisor", "admin")]
    for kind, allowed in by_name(MAY_SEE).items():
        event = EVENTS[kind](**dict.fromkeys(EVENTS[kind].__struct_fields__))
        if isinstance(event, events.FirmEvent):
            event.firm = "OWN"
        if kind == "reassigned":
            parties = {name: Party("firm", firm=firm) for name, firm in (("buyer", "OWN"), ("seller", ""))}
            event.stands = events.Trade(**dict.fromkeys(events.Trade.__struct_fields__) | parties)
        assert {who for who, viewer in viewers if may_see(event, viewer)} == allowed, kind


def test_only_a_maker_can_have_its_quotes_pulled_on_disconnect(pit):
    for role in USERS.split():
        with getattr(pit, role).socket() as socket:
            socket.say("pull_on_disconnect", ref=1, on=False)
            refused = socket.next("answer", "error").get("status") == 403
            assert refused == (role not in by_name(MAY_SAY)["pull_on_disconnect"])


def test_a_firms_users_reach_only_their_own_crowd(pit):
    with Pit(pit.url) as elsewhere:
        for role in USERS.split():
            member, kept_out = getattr(pit, role), role in FIRMS.split()
            with member.socket() as socket:
                assert socket.subscribe(elsewhere.underlying).get("status") == (403 if kept_out else None)
            shown = member.post({"type": "show", "symbol": elsewhere.call(30)})
            assert shown.status_code == (403 if kept_out else 200)
            assert bool(member.rows("series", underlying=elsewhere.underlying)) != kept_out


def test_aon_interest_and_makers_names_are_shown_only_to_those_who_may_see_them(pit):
    symbol = pit.call(30)
    pit.maker.quote(symbol, None, "1.20")
    pit.broker.order("buy", 50, symbol, "1.10", aon=True)
    for role in (*USERS.split(), "maker2", "broker2"):
        with getattr(pit, role).socket() as socket:
            snapshot = socket.subscribe(pit.underlying, symbols=[symbol])
        [book] = snapshot["books"]
        assert book["bids"] == ([["1.10", 0, 0, 50]] if role in ("broker", "broker2", "supervisor") else [])
        assert ("quotes" in book) == (role in ("maker", "supervisor"))
        assert bool(of_type(snapshot["events"], "order_state")) == (role in ("broker", "clerk", "supervisor"))


def test_a_role_is_kept_to_its_own_part_of_a_command(pit):
    pit.broker.order("buy", 1, pit.call(30), "1.00", id="o")
    assert pit.clerk.send("cancel", id="o", tickets_only=False)[0]["reason"] == "not_allowed"
    assert pit.broker2.send("cancel", id=f"{pit.broker.firm}:o")[0]["reason"] == "unknown_order"
    assert (
        pit.maker.post(entry("order", "buy", 1, pit.call(30), "1.00", origin="customer")).status_code == 403
    )
    assert (
        pit.maker.post({"type": "quote", "symbol": pit.call(30), "member": pit.maker2.name}).status_code
        == 403
    )
    [cancelled] = of_type(pit.supervisor.send("cancel", id="o"), "cancelled")
    assert cancelled["id"] == f"{pit.broker.firm}:o"


def test_a_user_has_only_so_many_sockets(pit):
    with ExitStack() as sockets:
        for _ in range(limits.SOCKETS_PER_USER):
            sockets.enter_context(pit.broker.socket())
        with pytest.raises(InvalidStatus):
            pit.broker.socket()
        sockets.enter_context(pit.colleague.socket())
