from itertools import chain

from fbms.alerts.models import Malfunction
from fbms.common import clock
from fbms.engine.commands import EndDay, Halt, Open, StartDay
from fbms.listings.roots import ensure_class
from fbms.marketops import control
from fbms.marketops.classes import list_series
from fbms.oversight.control import overview
from fbms.oversight.control.overview import floor_overview
from fbms.oversight.surveillance import marks
from fbms.trading import gateway, reading
from fbms.trading.models import JournalEntry
from fbms.trail.models import TrailEntry
from tests.oversight.supervising import (
    let_surveillance_catch_up,
    malfunctions_undone,
    new_ticket,
    page,
    problems,
    route,
)
from tests.support.client import of_type
from tests.support.pit import TODAY
from tests.support.stack import eventually

MONDAY, TUESDAY = "2020-06-01T10:00:00", "2020-06-02T10:00:00"


def act(pit, name, target="", **form):
    """Fills in a dialog. Gives what it says is wrong."""
    response = page(pit.supervisor, f"control/{name}/", form, target=target)
    assert response.status_code == 200
    assert ("HX-Refresh" in response.headers) != bool(problems(response))
    return problems(response)


def change_series(pit, change, strike="30", reason="News"):
    terms = {"expiry": f"{pit.underlying} 2027-01-15", "strike": strike, "right": "C"}
    return act(pit, "series", pit.underlying, change=change, reason=reason, **terms)


def marked(pit):
    depths = marks.marked_series(reading.class_states())
    return [(each.symbol, each.state, each.non_firm) for each in depths if each.symbol in pit.symbols]


def second_class(pit):
    underlying = f"U{pit.underlying[1:]}"
    symbol = f"U{pit.call(30)[1:]}"
    list_series(ensure_class(underlying, pit.crowd, follows_calendar=False), [symbol])
    gateway.send(StartDay(underlying=underlying, date=TODAY), Open(underlying=underlying))
    eventually(lambda: pit.broker.post({"type": "show", "symbol": symbol}).status_code == 200)
    return underlying, symbol


def trail_of(pit):
    return [
        *TrailEntry.objects.filter(actor=pit.supervisor.name)
        .exclude(action__startswith="sign")
        .order_by("pk")
    ]


def test_halting_a_class_needs_a_reason_which_terminals_are_told(pit):
    assert act(pit, "halt", pit.underlying, reason=" ") == ["Give a reason."]
    with pit.broker.socket() as socket:
        socket.subscribe(pit.underlying)
        assert act(pit, "halt", pit.underlying, reason="<b>News</b> pending") == []
        [told] = of_type(socket.events_until("class_state"), "class_state")
    assert (told["state"], told["reason"]) == ("halted", "<b>News</b> pending")
    assert JournalEntry.objects.get(underlying=pit.underlying, kind="halt").sender == pit.supervisor.name
    assert "&lt;b&gt;News&lt;/b&gt; pending" in page(pit.supervisor, "", find=pit.underlying).text
    assert act(pit, "open", pit.underlying, reason="News out") == []
    assert reading.class_state(pit.underlying).state == "open"


def test_opening_the_floor_lifts_only_the_halts_that_are_ticked(pit):
    other, _ = second_class(pit)
    alarm, news = f"Fire alarm {other}", f"News in {pit.underlying}"

    def states():
        return [(now.state, now.reason) for now in map(reading.class_state, (pit.underlying, other))]

    pit.system(EndDay())
    assert pit.underlying not in chain(control.classes_to_halt(), *control.waiting_to_open().values())
    pit.system(StartDay(date=TODAY), Halt(reason=news))
    try:
        assert act(pit, "halt", reason=alarm) == []
        assert states() == [("halted", news), ("halted", alarm)]
        asked = page(pit.supervisor, "control/open/").text
        assert f"Halted: {news} ({pit.underlying})" in asked
        assert "checked" not in asked
        assert act(pit, "open", reason="Clear") == ["Tick the classes to open."]
        assert "have changed since you looked" in act(pit, "open", reason="Clear", causes="Halted: once")[0]
    finally:
        # It may say that another test's series, whose away market is crossed, did not open.
        act(pit, "open", reason="Clear", causes=f"Halted: {alarm}")
    assert states() == [("halted", news), ("open", "Clear")]


def test_the_floor_page_lists_a_screenful_and_finds_the_rest_by_name(pit, monkeypatch):
    monkeypatch.setattr(overview, "_ROWS_SHOWN", 3)
    found = floor_overview(clock.now(), pit.underlying)
    assert [row["name"] for row in found["classes"]] == [pit.underlying]
    assert ([row["firm"].code[-1] for row in found["firms"]], found["firms_found"]) == (["A", "B", "M"], 4)
    assert "No class starts with &lt;B&gt;." in page(pit.supervisor, "", find="<b>").text


def test_a_series_is_halted_and_marked_non_firm_by_itself(pit):
    assert change_series(pit, "halt", strike="31") == [f"{pit.underlying} 15 Jan 27 31 C is not listed."]
    assert change_series(pit, "halt", reason="") == ["Give a reason."]
    assert change_series(pit, "halt") == change_series(pit, "non_firm", "35", reason="") == []
    eventually(lambda: marked(pit) == [(pit.call(30), "halted", False), (pit.call(35), "open", True)])
    assert change_series(pit, "open") == change_series(pit, "firm", "35") == []
    assert marked(pit) == []


def test_series_halted_by_a_program_or_left_behind_by_an_opening_show_too(pit):
    pit.supervisor.send("halt", symbol=pit.put(20), reason="By a program")
    let_surveillance_catch_up(pit)
    assert marked(pit) == [(pit.put(20), "halted", False)]

    pit.supervisor.send("halt", reason="All")
    assert marked(pit) == []
    pit.router.send("away", market="ONE", symbol=pit.call(30), bid="1.20", bid_size=1)
    pit.router.send("away", market="TWO", symbol=pit.call(30), ask="1.10", ask_size=1)
    [problem] = act(pit, "open", pit.underlying, reason="Go")
    assert problem.startswith("Not every series opened.")
    let_surveillance_catch_up(pit)
    assert marked(pit) == [(pit.call(30), "halted", False)]


def test_anyones_order_or_ticket_can_be_found_and_cancelled(pit):
    pit.broker.order("buy", 5, pit.call(30), "1.00", id="a/b&c")
    pit.broker2.order("buy", 5, pit.call(30), "1.00", id="other")
    ticket = new_ticket(pit.broker, "sell", 7, [(pit.call(35), -1), (pit.call(30), 1)], "0.50")
    listing = page(pit.supervisor, "orders/", firm=pit.broker.firm.lower()).text
    assert f"{pit.broker.firm}:a/b&amp;c" in listing
    assert f"-1 {pit.underlying} 15 Jan 27 35 C, +1" in listing
    assert ":other" not in listing

    assert (
        act(pit, "cancel", f"{pit.broker.firm}:a/b&c")
        == act(pit, "cancel", f"{pit.broker.firm}:{ticket}")
        == []
    )
    assert {row["status"] for row in pit.broker.rows("orders") + pit.broker.rows("tickets")} == {"cancelled"}
    assert act(pit, "cancel", f"{pit.broker.firm}:a/b&c") == ["That order or ticket is already finished."]


def test_stopping_a_firm_cancels_its_work_in_every_class_until_it_is_resumed(pit):
    other, symbol = second_class(pit)
    pit.broker.order("buy", 5, pit.call(30), "1.00")
    pit.colleague.order("buy", 5, symbol, "1.00", underlying=other)
    pit.clerk.ticket("buy", 5, pit.call(30), "1.00")
    pit.broker2.order("buy", 5, pit.call(30), "1.00")

    assert act(pit, "stop", pit.broker.firm, reason="Credit") == []
    assert [row["status"] for row in pit.broker.rows("orders") + pit.broker.rows("tickets")] == [
        "cancelled"
    ] * 3
    assert [row["status"] for row in pit.broker2.rows("orders")] == ["open"]
    assert pit.broker.order("buy", 5, pit.call(30), "1.00")[0]["reason"] == "firm_stopped"

    assert act(pit, "resume", pit.broker.firm, reason="Funded") == []
    assert of_type(pit.broker.order("buy", 5, pit.call(30), "1.00"), "order_state")
    assert [(each.action, each.after["reason"]) for each in trail_of(pit)] == [
        ("stopped", "Credit"),
        ("resumed", "Funded"),
    ]


def heartbeat_with(socket, wanted):
    return eventually(lambda: wanted(beat := socket.next("heartbeat")) and beat)


def test_terminals_hear_of_a_malfunction_while_it_lasts_and_after_the_fact(pit):
    def past(beat):
        return [each["reason"] for each in beat["past_malfunctions"]]

    with malfunctions_undone(pit), pit.broker.socket() as socket:
        assert act(pit, "declare", reason="Network down") == []
        assert (
            heartbeat_with(socket, lambda beat: beat["malfunction"])["malfunction"]["reason"]
            == "Network down"
        )
        assert "already been declared" in act(pit, "declare", reason="Again")[0]

        lasting = Malfunction.objects.get(declared_by=pit.supervisor.name)
        assert act(pit, "end", lasting.pk) == []
        assert act(pit, "end", lasting.pk) == ["This malfunction has already been ended."]
        assert act(pit, "declare", reason="Earlier", started_at=MONDAY, ended_at=TUESDAY) == []
        beat = heartbeat_with(socket, lambda beat: "Earlier" in past(beat))
        assert beat["malfunction"] is None
        assert "Network down" in past(beat)
    assert [each.action for each in trail_of(pit)] == ["declared", "ended", "declared"]


def test_a_malfunctions_times_must_make_sense(pit):
    def declare(**times):
        return act(pit, "declare", reason="Down", **times)

    assert declare(started_at="2099-01-05T10:00:00") == ["That is in the future. Times are Eastern."]
    assert declare(ended_at=TUESDAY) == ["Say when it started, too."]
    assert declare(started_at=TUESDAY, ended_at=MONDAY) == ["The end must come after the start."]
    assert declare(started_at="noon") == ["Enter a valid date/time."]
    assert not Malfunction.objects.filter(declared_by=pit.supervisor.name).exists()


def test_a_pending_route_is_counted_until_it_is_answered(pit):
    before = floor_overview(clock.now())["route_count"]
    sent = route(pit)
    assert floor_overview(clock.now())["route_count"] == before + 1
    pit.router.send("route_result", route=sent, quantity=10)
    assert floor_overview(clock.now())["route_count"] == before
