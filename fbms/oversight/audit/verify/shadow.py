"""Empty temporary copies of the worker's tables, filled again from the journal and compared in SQL.

So memory stays small however long the history is, and the replay trusts no stored row but the journal's.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from psycopg.rows import dict_row

from fbms.listings.models import Series
from fbms.posttrade.archive import files
from fbms.posttrade.archive import tables as archived
from fbms.posttrade.archive.spans import parameters
from fbms.trading import models
from fbms.trading.models import ArchivedSpan
from fbms.trading.projection import REPLACED_BY, Row
from fbms.trading.store import Store


@dataclass(frozen=True)
class Table(archived.Stored):
    """`title` names a row, from the columns that it is `known_by`."""

    known_by: tuple[str, ...]
    title: str

    @property
    def column_list(self) -> str:
        return ", ".join(f'"{name}"' for name in self.columns)


class Difference(NamedTuple):
    """One row as it is stored and as the journal makes it. Either may be missing."""

    stored: Row | None
    remade: Row | None


BOOKS = Table(models.BookState, ("symbol", "number"), "The book of {symbol}")
TABLES = (
    Table(models.Order, ("key",), "Order {key}"),
    Table(models.Ticket, ("key",), "Ticket {key}"),
    Table(models.Cross, ("key",), "Cross {key}"),
    Table(models.Route, ("key",), "Route {key}"),
    Table(models.Trade, ("reference", "leg"), "Trade {reference}"),
    Table(models.Amendment, ("reference", "number"), "An amendment of trade {reference}"),
    Table(models.Auction, ("symbol", "number"), "The auction of {symbol}"),
    Table(models.Condition, ("kind", "key"), "The latest {kind} {key}"),
    Table(models.Mention, ("key", "number"), "A timeline step of {key}"),
    Table(Series, ("symbol",), "Series {symbol}"),
    BOOKS,
)

_JOURNAL_PAGE = """
SELECT * FROM trading_journalentry
WHERE underlying = %(underlying)s AND number >= %(number)s AND (number, id) > (%(number)s, %(id)s)
ORDER BY number, id LIMIT %(most)s
"""
_CLASS_ROWS = "SELECT {columns} FROM {schema}.{table} WHERE underlying = %(underlying)s"
# A worker that has just started may record a book again unchanged, so only changes are compared. A series'
# book is one even if it is the same as its last, when its class's state has been recorded since.
_BOOK_CHANGES = """
SELECT {columns} FROM (
    SELECT *, lag(depth) OVER earlier AS before, lag(number) OVER earlier AS since FROM {schema}.{table}
    WHERE number BETWEEN %(first)s AND %(last)s AND symbol IN (
        SELECT symbol FROM pg_temp.listings_series WHERE underlying = %(underlying)s
        UNION SELECT symbol FROM pg_temp.trading_bookstate UNION SELECT %(underlying)s
    ) WINDOW earlier AS (PARTITION BY symbol ORDER BY number)
) books WHERE depth IS DISTINCT FROM before OR (
    NOT starts_with(symbol, '+') AND int8range(since, number, '(]') && (
        SELECT range_agg(int8range(number, number + 1)) FROM pg_temp.trading_bookstate
        WHERE symbol = %(underlying)s
    )
)
"""
_FIRST_UNMATCHED = """
SELECT {columns}, sum(copies) AS surplus FROM (
    SELECT *, 1 AS copies FROM ({stored}) stored UNION ALL SELECT *, -1 FROM ({remade}) remade
) both_kinds GROUP BY {columns} HAVING sum(copies) <> 0 ORDER BY {order} LIMIT 1
"""


class Shadow(Store):
    """A store whose unqualified table names are the copies. It cannot write to the real ones."""

    def __init__(self) -> None:
        super().__init__("verify")
        [found] = self._select("SELECT quote_ident(current_schema()) AS schema")
        self._schema = found["schema"]
        for table in TABLES:
            self._database.execute(
                f"CREATE TEMPORARY TABLE {table.name} AS "
                f"SELECT {table.column_list} FROM {self._schema}.{table.name} WITH NO DATA"
            )
            if key := REPLACED_BY.get(table.model):
                self._database.execute(f"CREATE UNIQUE INDEX ON pg_temp.{table.name} ({', '.join(key)})")
        self._database.execute(
            "CREATE TEMPORARY TABLE trading_retiredid AS TABLE trading_retiredid WITH NO DATA"
        )
        self._database.execute("SET default_transaction_read_only = on")
        self._database.execute(f"SELECT pg_advisory_lock_shared({files.LOCK})")

    def empty(self) -> None:
        with self._database.transaction():
            self._database.execute("SET TRANSACTION READ WRITE")
            self._database.execute(f"TRUNCATE {', '.join(f'pg_temp.{table.name}' for table in TABLES)}")

    @contextmanager
    def one_instant(self) -> Iterator[None]:
        with self._database.transaction():
            self._database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield

    def journal_page(self, underlying: str, after: Row | None, most: int) -> list[Row]:
        number, row_id = (after["number"], after["id"]) if after else (-(2**63), 0)
        return self._select(_JOURNAL_PAGE, underlying=underlying, number=number, id=row_id, most=most)

    def lines_in(self, table: archived.Table, columns: list[str], span: ArchivedSpan) -> Iterator[str]:
        """The remade rows that an archive should have for a span, as it would write them."""
        query = (
            f"SELECT {archived.as_json(columns)} FROM {table.name} r JOIN {archived.SPANS} ON {table.in_span}"
        )
        return (line for (line,) in self._database.cursor().stream(query, parameters([span])))

    def forget_archived(self, underlying: str, through: int) -> None:
        """What an archive has not yet taken from the real tables, or must leave there, is still compared."""
        span = ArchivedSpan(underlying=underlying, after=0, through=through)
        self._database.execute("SET LOCAL enable_seqscan = on; SET LOCAL plan_cache_mode = auto")
        for table in TABLES:
            for gone in (each for each in archived.PURGED if each.model is table.model):
                names = [name for name in (*table.known_by, "underlying") if name in table.columns]
                same = " AND ".join(f"kept.{name} = r.{name}" for name in names)
                self._database.execute(
                    f"DELETE FROM pg_temp.{table.name} r USING {archived.SPANS} WHERE {gone.in_span} "
                    f"AND NOT EXISTS (SELECT FROM {self._schema}.{table.name} kept WHERE {same})",
                    parameters([span]),
                )

    def differences(self, underlying: str, books_known: range) -> Iterator[tuple[Table, Difference]]:
        """The first in each table."""
        self._database.execute("SET LOCAL enable_seqscan = on; SET LOCAL plan_cache_mode = auto")
        scope = {"underlying": underlying, "first": books_known.start, "last": books_known.stop - 1}
        for table in TABLES:
            if difference := self._first_difference(table, scope):
                yield table, difference

    def _first_difference(self, table: Table, scope: Row) -> Difference | None:
        order = ("number", *table.known_by) if "number" in table.columns else table.known_by
        query = _FIRST_UNMATCHED.format(
            columns=table.column_list,
            stored=self._rows_of(table, self._schema),
            remade=self._rows_of(table, "pg_temp"),
            order=", ".join(order),
        )
        for row in self._select(query, **scope):
            if row.pop("surplus") > 0:
                return Difference(row, self._counterpart(table, "pg_temp", row))
            return Difference(self._counterpart(table, self._schema, row), row)
        return None

    def _rows_of(self, table: Table, schema: str) -> str:
        query = _BOOK_CHANGES if table is BOOKS else _CLASS_ROWS
        return query.format(columns=table.column_list, schema=schema, table=table.name)

    def _counterpart(self, table: Table, schema: str, row: Row) -> Row | None:
        names = [name for name in (*table.known_by, "underlying") if name in row]
        same = " AND ".join(f"{name} = %({name})s" for name in names)
        found = self._select(f"SELECT {table.column_list} FROM {schema}.{table.name} WHERE {same}", **row)
        return next(iter(found), None)

    def _select(self, query: str, /, **arguments: Any) -> list[Row]:
        return self._database.cursor(row_factory=dict_row).execute(query, arguments).fetchall()
