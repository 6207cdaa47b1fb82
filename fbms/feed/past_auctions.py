"""The auctions that a class has finished today, from the journal."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import Any

from fbms.common import clock
from fbms.engine.codec import decode_events
from fbms.engine.events import AuctionEnded, AuctionStarted, Event, Execution
from fbms.members.actors import Actor
from fbms.trading.models import Auction
from fbms.trading.visibility import Seen, mask

AUCTIONS_SHOWN = 50
_DAY = 24 * 3600 * clock.SECOND
# An auction lasts about a second, so its start is a few commands before its end.
_COMMANDS_SEARCHED = 20_000
_LATEST = """
SELECT auction.*, ending.events AS ending, (
    SELECT events FROM trading_journalentry
    WHERE underlying = auction.underlying
      AND number BETWEEN auction.number - %(searched)s AND auction.number - 1
      AND strpos(events, '"kind":"' || auction.kind || '","symbol":"' || auction.symbol || '","legs"') > 0
    ORDER BY number DESC LIMIT 1
) AS starting
FROM (
    SELECT * FROM trading_auction WHERE underlying = %(underlying)s AND day = %(day)s AND at > %(since)s
    ORDER BY number DESC, id DESC LIMIT %(shown)s
) auction JOIN trading_journalentry ending USING (underlying, number)
ORDER BY auction.number, auction.id
"""


def past_auctions(underlying: str, day: date | None, viewer: Actor) -> list[list[Seen]]:
    """Oldest first, each as its events: its start, its trades and its end."""
    terms = {"since": clock.now() - _DAY, "searched": _COMMANDS_SEARCHED, "shown": AUCTIONS_SHOWN}
    rows: Iterable[Any] = Auction.objects.raw(_LATEST, {"underlying": underlying, "day": day, **terms})
    decoded = cache(decode_events)  # after a halt, one command starts or ends many
    stories = ([*_story(row.symbol, decoded(row.starting or "[]"), decoded(row.ending))] for row in rows)
    return [[seen for event in story if (seen := mask(event, viewer))] for story in stories if story]


def _story(symbol: str, starting: list[Event], ending: list[Event]) -> Iterator[Event]:
    started = next((each for each in starting[::-1] if _is(AuctionStarted, symbol, each)), None)
    trades: list[Event] = []
    for event in ending:
        if _is(AuctionStarted, symbol, event):
            started, trades = event, []
        elif _is(Execution, symbol, event):
            trades.append(event)
        elif _is(AuctionEnded, symbol, event) and started:
            yield from (started, *trades, event)
            return


def _is(kind: type[AuctionStarted | AuctionEnded | Execution], symbol: str, event: Event) -> bool:
    return isinstance(event, kind) and event.symbol == symbol
