"""The badge on each side of a trade, as it was when the trade was made."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache

from django.db.models import Max, Q

from fbms.engine.codec import decode_events
from fbms.engine.floor.events import TicketState
from fbms.members.badges import badge_history
from fbms.posttrade.archive import records
from fbms.posttrade.archive.files import ArchiveFault
from fbms.trading.models import Archive, JournalEntry, Trade
from fbms.trading.standing import Standing

Brokers = dict[tuple[int, str], str]  # by a command's number and a ticket


class TradeBadges:
    """A ticket may be recorded by a clerk and handed over later, so its broker is read from the journal."""

    def __init__(self, trades: Sequence[Trade]) -> None:
        self._history = badge_history()
        crossed = {(each.underlying, each.number): each.day for each in trades if each.cross}
        places = Q(*(Q(underlying=name, number=number) for name, number in crossed), _connector=Q.OR)
        self._brokers = {
            (entry.underlying, entry.number): _brokers_in([entry])
            for entry in (JournalEntry.objects.filter(places) if crossed else ())
        }
        if archived := crossed.keys() - self._brokers.keys():
            latest = Archive.objects.aggregate(pk=Max("pk"))["pk"]
            for place in archived:
                with suppress(ArchiveFault):
                    self._brokers[place] = _archived_brokers(place[0], crossed[place], latest)

    def of(self, trade: Trade, side: str, standing: Standing) -> str:
        if not (key := standing.key_of(trade, side)):
            return ""
        party = standing.party_of(trade, side)
        broker = self._brokers.get((trade.underlying, trade.number), {}).get((trade.number, key))
        return self._history.badge_of(broker or party.sender or party.member, trade.at)


def _brokers_in(entries: Iterable[JournalEntry]) -> Brokers:
    return {
        (entry.number, event.id): event.broker
        for entry in entries
        if '"cross":' in entry.events
        for event in decode_events(entry.events)
        if isinstance(event, TicketState)
    }


@lru_cache(maxsize=4_096)
def _archived_brokers(underlying: str, day: date | None, _latest_archive: int | None) -> Brokers:
    pages = records.pages_of("journal", day, underlying) if day else ()
    return _brokers_in(entry for page in pages for entry in page)
