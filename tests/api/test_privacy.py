"""One firm marks all its ids and accounts, trades in every way, and nobody else may come across the mark."""

import json
import re

from tests.support.client import entry, of_type
from tests.support.stack import eventually

LISTS = ("orders", "tickets", "crosses", "routes", "trades", "tape")


def trade_in_every_way(pit):
    """Gives the answers that the others got."""
    broker, other, mark = pit.broker, pit.broker2, {"account": "SECRET"}
    spread, puts = ([(right(30), 1), (right(35), -1)] for right in (pit.call, pit.put))
    broker.order("buy", 5, pit.call(20), "1.00", id="SECRET simple", **mark)
    answers = other.order("sell", 5, pit.call(20), "1.00")

    broker.order("buy", 5, spread, "1.10", id="SECRET legged", **mark)
    broker.order("buy", 5, puts, "-1.00", id="SECRET complex", **mark)
    answers += other.order("sell", 5, puts, "-1.00")
    answers += pit.maker.quote(pit.call(30), "2.00", "2.10") + pit.maker.quote(pit.call(35), "1.00", "1.10")

    # The crowd hears a represented ticket's id, by which it answers.
    broker.ticket("buy", 10, pit.call(40), "1.00", id="heard", **mark)
    broker.send("represent", ticket="heard")
    other.order("sell", 5, pit.call(40), "1.00", id="in the way")
    contra = {"id": "SECRET contra", "origin": "firm", "quantity": 10}
    terms = {"ticket": "heard", "quantity": 10, "price": "1.00", "contras": [contra], "clear_book": True}
    broker.send("cross", id="SECRET cross", **terms)

    broker.order("sell", 5, pit.call(45), "1.00", id="SECRET obstacle", aon=True, **mark)
    ticket = entry("ticket", "buy", 10, pit.call(45), "1.05")
    other.post(ticket)
    other.send("represent", ticket=ticket["id"])
    contra = {"id": "crowd", "origin": "firm", "quantity": 10}
    terms = {"ticket": ticket["id"], "quantity": 10, "price": "1.05", "contras": [contra]}
    answers += other.send("preview", **terms) + other.send("cross", id="cleared", clear_book=True, **terms)
    eventually(lambda: broker.rows("orders", live=True) == [])
    return answers


def test_no_answer_update_snapshot_or_list_holds_another_firms_ids_or_accounts(pit):
    with pit.broker2.socket() as watcher:
        watcher.subscribe(pit.underlying, expiries=["2027-01-15"])
        seen = trade_in_every_way(pit)
        pit.supervisor.send("halt")
        seen += watcher.events_until("class_state")
    assert {trade["venue"] for trade in of_type(seen, "trade")} >= {"book", "legging", "cross"}
    assert of_type(seen, "complex_trade")
    for member in (pit.broker2, pit.maker, pit.router, pit.admin):
        with member.socket() as socket:
            seen.append(socket.subscribe(pit.underlying, expiries=["2027-01-15"]))
        seen += [member.rows(route, underlying=pit.underlying) for route in LISTS]
    assert re.findall(r'"\w+": "[^"]*SECRET[^"]*"', json.dumps(seen)) == []

    with pit.broker.socket() as socket:
        own = of_type(socket.subscribe(pit.underlying)["events"], "trade")
    assert {trade.get("legged") for trade in own} == {None, "SECRET legged"}
