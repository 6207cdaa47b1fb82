"""Which rows of each table belong to a span of a class's journal. In this SQL, `r` is the row."""

from dataclasses import dataclass

from django.db.models import Model

from fbms.trading import models

# From three lists, as parameters.
SPANS = (
    "unnest(%(names)s::text[], %(afters)s::bigint[], %(throughs)s::bigint[]) AS span(name, after, through)"
)
_FINISHED = "NOT r.live"
# A cancelled ticket still changes when its order's route comes back.
_NO_ORDER_OPEN = """NOT EXISTS (
    SELECT FROM trading_order WHERE underlying = r.underlying AND firm = r.firm AND live AND ticket = r.key
)"""
_NOT_A_BREAK = "NOT EXISTS (SELECT FROM oversight_break WHERE reference = r.reference)"
_BOOKS_SERIES = "FROM listings_series WHERE symbol = substring(r.symbol FROM '^(?:[+-][0-9]+[*])?([^,]+)')"
# The head, by which the next row is numbered and hashed, and the last start of a day, end and restore.
_NOT_A_LANDMARK = """
r.number < (SELECT max(number) FROM trading_journalentry WHERE underlying = r.underlying)
AND (r.kind NOT IN ('start_day', 'end_day', 'restore') OR EXISTS (
    SELECT FROM trading_journalentry WHERE underlying = r.underlying AND number > r.number
    AND kind = r.kind AND kind IN ('start_day', 'end_day', 'restore')
))"""
# Later books are read from the last whole one, unless the series has expired or the strategy has no orders.
_NOT_THE_LAST_BOOK = f"""
EXISTS (
    SELECT FROM trading_bookstate
    WHERE symbol = r.symbol AND number > r.number AND number <= span.through AND starts_with(depth, '{{')
)
OR (starts_with(r.symbol, '+') AND strpos(r.depth, '"state":"closed","bids":[],"asks":[]') > 0)
OR EXISTS (SELECT {_BOOKS_SERIES} AND NOT listed AND expiry <= (
    SELECT max(day) FROM trading_archivedspan WHERE underlying = span.name
))"""


@dataclass(frozen=True)
class Stored:
    model: type[Model]

    @property
    def name(self) -> str:
        return self.model._meta.db_table

    @property
    def columns(self) -> list[str]:
        return [field.name for field in self.model._meta.concrete_fields if field.name != "id"]


@dataclass(frozen=True)
class Table(Stored):
    """Its `final` rows go into the archive, and those that are also `removable` leave the database."""

    kind: str
    final: str = "true"
    removable: str = "true"
    class_of_row: str = "r.underlying"

    @property
    def in_span(self) -> str:
        within = "r.number > span.after AND r.number <= span.through"
        return f"{self.class_of_row} = span.name AND {within} AND {self.final}"


def as_json(columns: list[str]) -> str:
    """SQL for a row as a line of an archive."""
    return "(SELECT row_to_json(line)::text FROM (SELECT {}) line)".format(
        ", ".join(f'r."{name}"' for name in columns)
    )


JOURNAL = Table(models.JournalEntry, "journal", removable=_NOT_A_LANDMARK)
BOOKS = Table(
    models.BookState,
    "books",
    removable=_NOT_THE_LAST_BOOK,
    class_of_row=f"coalesce((SELECT underlying {_BOOKS_SERIES}), r.symbol)",
)
# Splits and corrections are few, and may come on a later day, so they stay.
RECORDS = (
    Table(models.Order, "orders", _FINISHED),
    Table(models.Ticket, "tickets", f"{_FINISHED} AND {_NO_ORDER_OPEN}"),
    Table(models.Cross, "crosses", _FINISHED),
    Table(models.Route, "routes", _FINISHED),
    Table(models.Trade, "trades", removable=_NOT_A_BREAK),
    Table(models.Auction, "auctions"),
    Table(models.Mention, "mentions"),
)
# Each is only an event's latest word, which the journal has, so none is archived.
CONDITIONS = Table(models.Condition, "conditions", f"({_FINISHED} OR r.kind = 'responded')")
PURGED = (*RECORDS, BOOKS, CONDITIONS, JOURNAL)
