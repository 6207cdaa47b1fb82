"""The floor as a running system uses it: ids are `FIRM:id`, and commands carry a firm and a sender."""

import pytest

from tests.engine.shorthand import Floor, only, send

BUY = "origin=customer side=buy quantity=10 price=1.20 symbol=@C30"
SELL = "origin=firm side=sell quantity=10 price=1.10 symbol=@C30"


@pytest.fixture
def floor():
    floor = Floor()
    floor.send(
        f"ticket firm=ONE sender=clerk id=ONE:t {BUY}",
        f"ticket firm=TWO sender=broker2 id=TWO:secret {SELL} account=private",
        "represent firm=ONE sender=broker ticket=ONE:t",
    )
    return floor


def cross_with(floor, ticket, **contra):
    line = "cross firm=ONE sender=broker id=ONE:x ticket=ONE:t quantity=10 price=1.15"
    return send(floor, line, contras=[{"ticket": ticket, "quantity": 10, **contra}])


@pytest.mark.parametrize(
    "line",
    [
        "represent ticket={}",
        "snapshot ticket={}",
        "hand_over ticket={} broker=broker",
        "consent ticket={} to=ONE",
        "preview ticket={} quantity=1 price=1.15",
        "cross id=ONE:x ticket={} quantity=1 price=1.15 contras=B:market_maker:1",
        "verbal id=ONE:x ticket={} quantity=1 price=1.15 contras=B:market_maker:1 because=malfunction",
        f"order id=ONE:o ticket={{}} {SELL}",
    ],
)
def test_another_firms_ticket_looks_the_same_open_finished_or_unknown(floor, line):
    floor.send(f"ticket firm=TWO id=TWO:gone {SELL}", "cancel firm=TWO id=TWO:gone")
    for ticket in ("TWO:secret", "TWO:gone", "TWO:never"):
        [refusal] = send(floor, line.format(ticket), firm="ONE")
        assert (refusal["reason"], refusal["message"]) == ("unknown_order", "Your firm has no such ticket.")


def test_only_its_own_firm_or_a_supervisor_changes_a_ticket(floor):
    for line in ("replace firm=ONE id=TWO:secret quantity=5", "cancel firm=ONE id=TWO:secret"):
        [refusal] = floor.send(line)
        assert refusal["reason"] == "unknown_order"
    assert only(floor.send("cancel sender=supervisor id=TWO:secret"), "cancelled")["firm"] == "TWO"


def test_messages_show_a_firms_own_ids_as_it_typed_them(floor):
    floor.send(f"order firm=ONE id=ONE:o {BUY}", "cancel firm=ONE id=ONE:t")
    assert [floor.send(f"represent firm=ONE ticket=ONE:{name}")[0]["message"] for name in "otu"] == [
        "o is an order on the book, not a ticket.",
        "t is already finished.",
        "There is no ticket u.",
    ]


def test_another_firms_ticket_is_a_contra_only_with_consent(floor):
    floor.send("consent firm=TWO ticket=TWO:secret to=THREE")
    refusals = [only(cross_with(floor, ticket), "rejected") for ticket in ("TWO:secret", "TWO:never")]
    assert [refusal["reason"] for refusal in refusals] == ["no_consent"] * 2
    assert refusals[0]["message"] == refusals[1]["message"]
    assert "secret" not in refusals[0]["message"]

    floor.send("consent firm=TWO ticket=TWO:secret to=ONE")
    events = cross_with(floor, "TWO:secret", firm="TWO")
    trade = only(events, "trade")
    assert (trade["buyer"]["firm"], trade["seller"]["firm"], trade["quantity"]) == ("ONE", "TWO", 10)
    assert "secret" not in trade["buy_why"]
    assert {state["firm"]: state["status"] for state in events if state["type"] == "ticket_state"} == {
        "ONE": "done",
        "TWO": "done",
    }


def test_withdrawing_consent_returns_a_waiting_cross(floor):
    floor.send("consent firm=TWO ticket=TWO:secret to=ONE", "halt")
    assert only(cross_with(floor, "TWO:secret"), "cross_state")["status"] == "waiting"
    returned = only(floor.send("consent firm=TWO ticket=TWO:secret to=ONE on=false"), "returned")
    assert (returned["firm"], returned["reason"]) == ("ONE", "no_consent")


def test_a_firms_own_ticket_needs_no_consent_but_must_exist(floor):
    assert only(cross_with(floor, "ONE:c"), "rejected")["reason"] == "bad_contra"
    floor.send(f"ticket firm=ONE id=ONE:c {SELL}")
    assert only(cross_with(floor, "ONE:c"), "trade")["sell"] == "ONE:c"


def test_what_is_in_the_way_names_nobody(floor):
    floor.send(f"order firm=TWO id=TWO:hidden {SELL} origin=customer aon account=private quantity=50")
    terms = "firm=ONE ticket=ONE:t quantity=10 price=1.15 contras=B:market_maker:10 clear_book"
    told = str(
        floor.send(f"preview {terms}") + floor.send(f"cross id=ONE:x {terms}") + floor.send("tick at=1000")
    )
    assert "aon_not_met" in told
    assert not any(word in told for word in ("TWO", "hidden", "private"))


def test_whoever_represents_a_ticket_holds_it_until_it_is_handed_over(floor):
    assert only(floor.send("snapshot firm=ONE ticket=ONE:t"), "ticket_state")["broker"] == "broker"
    events = floor.send("hand_over firm=ONE sender=broker ticket=ONE:t broker=relief")
    state = only(events, "ticket_state")
    assert (state["broker"], state["status"], state["party"]["sender"]) == ("relief", "represented", "clerk")
    assert only(events, "announced")["broker"] == "relief"


def test_a_maker_answers_only_a_represented_ticket(floor):
    [answer] = floor.send("respond firm=MM member=B ticket=ONE:t quantity=5 price=1.2")
    assert [answer[key] for key in ("type", "firm", "member", "price")] == ["responded", "ONE", "B", "1.20"]
    for terms, reason in (
        ("TWO:secret price=1.20", "not_represented"),
        ("ONE:t price=3.01", "bad_increment"),
    ):
        [refusal] = floor.send(f"respond firm=MM member=B quantity=5 ticket={terms}")
        assert refusal["reason"] == reason


def test_a_maker_reaches_only_its_own_tickets(floor):
    floor.send(f"ticket firm=MM member=A id=MM:t {BUY} origin=market_maker")
    report = (
        "verbal id=MM:v ticket=MM:t quantity=1 price=1.15 contras=C:market_maker:1 because=no_floor_broker"
    )
    for line in (report, "cancel id=MM:t", "replace id=MM:t quantity=5"):
        assert only(floor.send(f"{line} firm=MM member=B"), "rejected")["reason"] == "not_allowed"
    assert only(floor.send(f"{report} firm=MM member=A"), "trade")["quantity"] == 1


def test_a_paper_ticket_keeps_both_times_and_neither_is_in_the_future(floor):
    ticket = f"ticket firm=ONE id=ONE:p {BUY} paper=000123 at=600000"
    report = "verbal firm=ONE id=ONE:v ticket=ONE:p quantity=1 price=1.15 contras=B:market_maker:1"
    for line, kind in ((ticket, "ticket_state"), (f"{report} because=malfunction", "cross_state")):
        assert only(send(floor, line, written_at=900_000_000), "rejected")["reason"] == "bad_time"
        state = only(send(floor, line, written_at=5_000_000), kind)
        assert (state["written_at"], state["received_at"]) == (5_000_000, 600_000_000)


def test_one_firms_waiting_crosses_leave_room_for_anothers(floor):
    floor.send("halt", "represent firm=TWO ticket=TWO:secret")
    terms = "quantity=1 price=1.15 contras=B:market_maker:1"
    statuses = [
        only(floor.send(f"cross firm=ONE id=ONE:{number} ticket=ONE:t {terms}"), "cross_state")["status"]
        for number in range(201)
    ]
    assert statuses == ["waiting"] * 200 + ["returned"]
    events = floor.send(f"cross firm=TWO id=TWO:x ticket=TWO:secret {terms}")
    assert only(events, "cross_state")["status"] == "waiting"


@pytest.mark.parametrize(("rules", "named", "account"), [(2, "", "private"), (2, "own", "own"), (1, "", "")])
def test_an_order_takes_its_tickets_account_unless_it_names_one(floor, rules, named, account):
    floor.engine.market.rules = rules
    events = send(floor, f"order firm=TWO id=TWO:o ticket=TWO:secret {SELL}", account=named)
    assert only(events, "order_state")["party"].get("account", "") == account
