"""An account's or a badge's trading date: its fills as they now stand, and their totals."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from book.prices import to_text
from book.symbols import is_option
from fbms.common import clock
from fbms.oversight.audit.paging import throttled
from fbms.oversight.audit.records import Record
from fbms.oversight.audit.search import SEARCHES, Criteria
from fbms.oversight.audit.wearers import TradeBadges
from fbms.posttrade.fills import all_fills, premium_cents
from fbms.trading.models import Trade, account_key
from fbms.trading.standing import standing_of

FILL_COLUMNS = (
    *("at", "class", "day", "number", "reference", "leg", "id", "side", "quantity", "symbol", "price"),
    *("premium", "venue", "outcome", "firm", "origin", "account", "clearing", "open_close", "badge"),
)


def latest_day(asked: Criteria) -> date:
    """On which it entered or traded anything."""
    newest = (SEARCHES[kind].stream(asked).page(size=1).rows for kind in ("orders", "tickets", "trades"))
    return max((row.day for rows in newest for row in rows if row.day), default=clock.today())


def fills(asked: Criteria) -> Iterator[Record]:
    """Newest first, with a row for each part of a split."""
    for page in throttled(SEARCHES["trades"].stream(asked).pages()):
        yield from (record for record in fill_records(page) if _is_its_own(record, asked))


def fill_records(trades: list[Trade]) -> Iterator[Record]:
    badges, standing = TradeBadges(trades), standing_of(trades)
    for fill in all_fills([trades]):
        trade = fill.trade
        badge = badges.of(trade, fill.side, standing[trade.reference])
        for part in fill.allocations:
            premium = premium_cents(part.quantity * fill.price, trade.multiplier, not is_option(trade.symbol))
            cells = (
                *(trade.at, trade.underlying, trade.day, trade.number, trade.reference, trade.leg, fill.key),
                *(fill.side, part.quantity, trade.symbol, to_text(fill.price), to_text(premium), trade.venue),
                *(fill.status, fill.party.firm, fill.party.origin, part.account, part.clearing),
                *(part.open_close, badge),
            )
            yield dict(zip(FILL_COLUMNS, cells, strict=True))


class Totals:
    """Contracts (or shares) and cents by series, busted trades left out. It keeps the first fills to show."""

    def __init__(self, records: Iterable[Record], shown: int) -> None:
        self.by_series: dict[str, Counter[str]] = defaultdict(Counter)
        self.in_all: Counter[str] = Counter()
        self.first: list[Record] = []
        self.firms: set[str] = set()
        self.count = 0
        for record in records:
            self.count += 1
            self.firms.add(record["firm"])
            if self.count <= shown:
                self.first.append(record)
            if record["outcome"] != "busted":
                self._add(record)

    def _add(self, record: Record) -> None:
        side, symbol = record["side"], record["symbol"]
        dollars, _, cents = record["premium"].partition(".")
        premium = {f"{side}_premium": int(dollars + cents)}
        self.by_series[symbol].update({side: record["quantity"]} | premium)
        self.in_all.update({side: record["quantity"] * is_option(symbol)} | premium)


def _is_its_own(record: Record, asked: Criteria) -> bool:
    if asked.badge:
        return bool(record["badge"].casefold() == asked.badge.casefold())
    return account_key(record["account"]) == account_key(asked.account) and asked.firm in ("", record["firm"])
