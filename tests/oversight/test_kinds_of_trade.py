"""How PIXL, stops, split prices and cabinet trades read in the console."""

from fbms.engine.commands import Configure
from fbms.oversight.reports.volume import day_report
from tests.oversight.supervising import agree, correct, new_ticket, read, verified
from tests.support.client import entry
from tests.support.pit import TODAY
from tests.support.stack import eventually


def test_the_trail_and_the_report_tell_of_pixl_stops_split_prices_and_cabinets(pit):
    before = day_report(TODAY)
    pit.system(Configure(increments="standard"))
    pit.broker.order("buy", 1, pit.call(30), "0.50", id="s", stop="1.10", directed=pit.maker.name)
    contra = {
        "contra_id": "i",
        "contra_origin": "firm",
        "contra_open_close": "open",
        "contra_clearing": "0123",
    }
    response = {"type": "pixl_response", "id": "r", "origin": "firm", "symbol": pit.call(30), "side": "sell"}
    started = entry("pixl", "buy", 100, pit.call(30), "1.15", id="a") | contra
    pit.broker.post([started, response | {"quantity": 10, "price": "1.12"}]).raise_for_status()
    eventually(lambda: pit.broker.rows("trades"))
    for terms, more in (({"price": "0.30"}, {"split": 50}), ({"price": "0.01", "cabinet": True}, {})):
        ticket = new_ticket(pit.broker, "buy", 100, pit.put(20), open_close="close", **terms)
        pit.broker.send("represent", ticket=ticket)
        agree(pit.broker, "cross", ticket, 100, terms["price"], pit.maker.name, **more)

    def story(key):
        return read(pit, "timeline/", key=f"{pit.broker.firm}:{key}")

    assert f"against {pit.broker.firm}:i, firm, to open, clearing 0123" in story("a")
    assert "$30.00 better than the start price" in story("a")
    assert "waiting for its stop of 1.10" in story("s")
    assert "was elected by a trade at 1.12" in story("s")
    assert "as a cabinet trade" in story(ticket)
    after = day_report(TODAY)
    kinds = ("PIXL", "Split price", "Cabinet")
    assert [after.by_kind[kind]["contracts"] - before.by_kind[kind]["contracts"] for kind in kinds] == [
        100
    ] * 3
    assert after.pixl_gain - before.pixl_gain == 3_000
    for name in ("tape", "trades"):
        rows = pit.broker.rows(name, underlying=pit.underlying)
        assert [row["price"] for row in rows if row["cabinet"]] == ["0.01"]

    [improved] = [row for row in pit.broker.rows("trades", order="a") if row["price"] == "1.12"]
    for seen, (action, terms, filled, gained) in enumerate(
        [
            ("resize", {"quantity": 4}, 94, "12.00"),
            ("reprice", {"price": "1.16"}, 94, "-4.00"),
            ("bust", {}, 90, "0.00"),
        ]
    ):
        assert correct(pit, improved, action, seen, **terms) == []
        [agency] = [row for row in pit.broker.rows("orders") if row["id"] == "a"]
        assert (agency["filled"], agency["gained"]) == (filled, gained)
    assert "$4.00 worse than the start price" in story("a")
    assert verified(pit)
