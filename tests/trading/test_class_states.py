"""A class-wide opening, halt or close is one row, and every reader still sees it in each book."""

import datetime

from fbms.engine.commands import Delist, EndDay, Halt, Open, StartDay
from fbms.oversight.audit.book import book_after
from fbms.oversight.audit.verify.run import verify
from fbms.trading import reading
from fbms.trading.models import BookState
from tests.support.pit import EXPIRIES


def states_shown(symbol):
    return [(change.depth.state, change.depth.reason) for change in book_after(symbol, 2**60).changes]


def test_a_halt_records_only_the_books_that_it_changes_otherwise(pit):
    quoted, ordered = pit.call(30), pit.call(35)
    pit.maker.quote(quoted, "1.00", "1.10")
    pit.broker.order("buy", 5, ordered, "0.50")
    with pit.broker.socket() as socket:
        socket.subscribe(pit.underlying, expiries=[str(EXPIRIES[0])])
        pit.system(Halt(reason="News"))
        books = {book["symbol"]: book for book in socket.next("update")["books"]}
    assert len(books) == len(pit.symbols) // 2
    assert {(book["state"], book["reason"]) for book in books.values()} == {("halted", "News")}
    assert (books[quoted]["bids"], books[ordered]["bids"][0][:2]) == ([], ["0.50", 5])

    halted_at = reading.head_of(pit.underlying).number
    rows = BookState.objects.filter(symbol__in=[pit.underlying, *pit.symbols], number=halted_at)
    assert {row.symbol for row in rows} == {pit.underlying, quoted}
    assert {depth.state for depth in reading.depths_of(pit.symbols)} == {"halted"}
    assert {depth.state for depth in reading.depths_of(pit.symbols, halted_at - 1)} == {"open"}


def test_a_series_keeps_its_own_state_and_its_history_ends_with_its_listing(pit):
    apart, expiring, delisted = pit.call(30, EXPIRIES[1]), pit.call(30), pit.put(30, EXPIRIES[1])
    pit.system(Halt(symbol=apart, reason="Its own"), Delist(symbols=[delisted]), EndDay(keep_halts=True))
    pit.system(StartDay(date=EXPIRIES[0] + datetime.timedelta(3)), Open(keep_halts=True))
    opened = [("pre_open", ""), ("open", "")]
    assert states_shown(pit.put(35, EXPIRIES[1])) == [*opened, ("closed", ""), *opened]
    assert {*states_shown(apart)[2:]} == {("halted", "Its own")}
    assert states_shown(expiring) == [*opened, ("closed", "")]
    assert states_shown(delisted) == opened
    [report] = verify(pit.underlying)
    assert report.findings == []
