"""What translating needs to know of a class: its trading date and its roots."""

import asyncio
from datetime import date
from typing import NamedTuple

from book.specs import Roots
from book.symbols import root_of
from fbms.fix.store import Store
from fbms.trading import directory
from fbms.web.threads import READERS, in_thread


class Facts(NamedTuple):
    day: date | None
    roots: Roots


class Classes:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._facts: dict[str, asyncio.Task[Facts]] = {}

    async def holding(self, symbol: str) -> str | None:
        known = directory.in_memory()
        if not (known and root_of(symbol) in known.roots):
            known = await in_thread(READERS, directory.read)
        listing = known.roots.get(root_of(symbol))
        return listing.underlying if listing else None

    async def facts(self, underlying: str) -> Facts:
        if underlying not in self._facts:
            self._facts[underlying] = asyncio.create_task(self._read(underlying))
        return await asyncio.shield(self._facts[underlying])

    def forget(self, underlying: str) -> None:
        self._facts.pop(underlying, None)

    async def _read(self, underlying: str) -> Facts:
        state = await self._store.class_state(underlying)
        return Facts(state.date, state.roots) if state else Facts(None, {})
