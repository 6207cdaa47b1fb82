"""Quotes sent as a list: few journal rows, the same answers, and every book still on record."""

import random

from msgspec.json import decode, encode

from fbms.members.models import Firm
from fbms.oversight.audit.book import book_after
from fbms.oversight.audit.verify.run import verify
from fbms.trading import reading
from fbms.trading.models import BookState, JournalEntry
from tests.support.client import of_type


def quote(symbol, bid, ask, **more):
    return {"type": "quote", "symbol": symbol, "bid": bid, "ask": ask, "bid_size": 10, "ask_size": 10} | more


def test_each_quote_in_a_list_gets_its_own_answer(pit):
    pit.broker.order("buy", 3, pit.call(30), "1.10")
    quotes = [quote(pit.call(strike), "1.00", "1.10") for strike in range(20, 55, 5)]
    quotes[5]["bid"] = "1.20"
    events = pit.maker.post([*quotes, quote(pit.put(30), "1.00", "1.10", request_id="r")]).json()["events"]
    assert [(event["type"], event["symbol"]) for event in events] == [
        ("trade", pit.call(30)),
        ("rejected", pit.call(45)),
    ]
    rows = JournalEntry.objects.filter(underlying=pit.underlying, kind="quote").order_by("number")
    assert [(row.command.count(pit.underlying + "27"), row.refused) for row in rows] == [
        (3, ""),
        (3, "crossed_quote"),
        (1, ""),
        (1, ""),
    ]

    Firm.objects.filter(code=pit.maker.firm).update(stopped=True)
    assert [event["reason"] for event in pit.maker.post(quotes).json()["events"]] == ["firm_stopped"] * 7


def test_the_books_read_back_are_those_that_terminals_were_sent(pit):
    chance, sent, symbol = random.Random(1), {}, pit.call(30)
    pit.broker.order("buy", 3, symbol, "1.02")
    with pit.supervisor.socket() as socket:
        socket.subscribe(pit.underlying, symbols=[symbol])
        for turn in range(12):
            quotes = [
                quote(each, f"1.0{chance.randint(0, 4)}", f"1.1{chance.randint(0, 4)}")
                for each in pit.symbols
            ]
            member = (pit.maker, pit.maker2, pit.router)[turn % 3]
            away = {"type": "away", "market": "X"} if member is pit.router else {}
            assert member.post([each | away for each in quotes]).json() == {"events": []}
            if turn % 4 == 3:
                wanted = reading.head_of(pit.underlying).number
                while (update := socket.next("update"))["through"] < wanted:
                    pass
                [sent[wanted]] = update["books"]

    assert BookState.objects.filter(symbol=symbol, depth__startswith="[").count() > 5
    for number, book in sent.items():
        [depth] = reading.depths_of([symbol], number)
        assert decode(encode(depth)) == book
        assert book_after(symbol, number).current.depth == depth
    page = pit.supervisor.browse("/oversight/book/", series=symbol)
    assert f"X quotes {pit.underlying} 15 Jan 27 30 C" in page.text
    assert of_type(pit.broker.order("buy", 1, symbol, "1.14", route="dnr", tif="ioc"), "order_state")
    [report] = verify(pit.underlying)
    assert report.findings == []
