"""Newest first, by a bookmark rather than an offset, so that a page costs the same at any depth."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet

PAGE_ROWS = 50
_EXPORT_PAGE_ROWS = 200


class Bookmark(NamedTuple):
    at: int
    pk: int

    def __str__(self) -> str:
        return f"{self.at}.{self.pk}"


class Page(NamedTuple):
    rows: list[Any]
    older: Bookmark | None


class Stream(NamedTuple):
    """The rows of several queries, merged, each once. Each query can then follow an index of its own."""

    queries: Sequence[QuerySet]
    time_column: str = "at"

    def between(self, since: int | None, until: int | None) -> "Stream":
        bounds = {f"{self.time_column}__gte": since, f"{self.time_column}__lte": until}
        given = {name: at for name, at in bounds.items() if at is not None}
        return self._replace(queries=[query.filter(**given) for query in self.queries])

    def page(self, before: Bookmark | None = None, size: int = PAGE_ROWS) -> Page:
        found = {row for query in self.queries for row in self._older(query, before)[: size + 1]}
        rows = sorted(found, key=self._bookmark, reverse=True)
        return Page(rows[:size], self._bookmark(rows[size - 1]) if len(rows) > size else None)

    def pages(self) -> Iterator[list[Any]]:
        page = self.page(None, _EXPORT_PAGE_ROWS)
        yield page.rows
        while page.older:
            page = self.page(page.older, _EXPORT_PAGE_ROWS)
            yield page.rows

    def _older(self, query: QuerySet, before: Bookmark | None) -> QuerySet:
        column = self.time_column
        if before:
            query = query.filter(**{f"{column}__lte": before.at}).exclude(
                **{column: before.at}, pk__gte=before.pk
            )
        return query.order_by(f"-{column}", "-pk")

    def _bookmark(self, row: Any) -> Bookmark:
        return Bookmark(getattr(row, self.time_column), row.pk)


def throttled(pages: Iterator[list[Any]]) -> Iterator[list[Any]]:
    """Rests after each page for as long as it computed: orders come in through the same interpreter."""
    while True:
        started = time.thread_time()
        page = next(pages, None)
        if page is None:
            return
        yield page
        time.sleep(min(max(time.thread_time() - started, 0), 0.1))
