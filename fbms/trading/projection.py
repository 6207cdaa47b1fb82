"""Turns a command's events into table rows. The worker commits them, and `verify` makes them again."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from datetime import date
from typing import Any
from zlib import crc32

from django.db.models import Model

from book.orders import Party
from book.prices import SHARES_PER_CONTRACT, to_cents
from book.symbols import is_option, parse_symbol
from fbms.engine import events, records
from fbms.engine.codec import type_of
from fbms.engine.commands import Command
from fbms.engine.depth import Depth
from fbms.engine.floor import events as floor
from fbms.engine.machine import Engine
from fbms.listings.models import Series
from fbms.trading import models
from fbms.trading.ids import mentioned_by, with_references

Row = dict[str, Any]
_FINISHED_TICKET = ("done", "cancelled")
# So that reading a book never has many requotes to apply.
_WHOLE_BOOK_EVERY = 24
_NOBODY = ("", None)

# The tables whose rows are replaced, and by which columns a row is known. The others only grow.
REPLACED_BY: dict[type[Model], tuple[str, ...]] = {
    models.Order: ("key", "underlying"),
    models.Ticket: ("key", "underlying"),
    models.Cross: ("key", "underlying"),
    models.Route: ("key", "underlying"),
    models.Condition: ("underlying", "kind", "key"),
    Series: ("symbol",),
}


class Projection:
    """The rows for a run of one class's commands. Of a replaced row it keeps the last."""

    def __init__(self, underlying: str) -> None:
        self.underlying = underlying
        self._added: dict[type[Model], list[Row]] = defaultdict(list)
        self._replaced: dict[type[Model], dict[Hashable, Row]] = defaultdict(dict)
        self._mentioned: dict[str, None] = {}
        self._stamp: Row = {}

    def tables(self) -> dict[type[Model], list[Row]]:
        return self._added | {model: [*rows.values()] for model, rows in self._replaced.items()}

    def latest(self, model: type[Model]) -> Iterable[Row]:
        return self._replaced[model].values() if model in self._replaced else ()

    def add(self, model: type[Model], row: Row) -> None:
        self._added[model].append(row)

    def add_events(
        self, command: Command, caused: Iterable[events.Event], number: int, at: int, day: date | None
    ) -> None:
        self._stamp = {"underlying": self.underlying, "number": number, "at": at, "day": day}
        self._mentioned = dict.fromkeys(mentioned_by(command))
        for event, reference in with_references(self.underlying, caused):
            self._project(event, reference)
        if isinstance(command, records.Recounting) and command.figures:
            self._keep_days(command.figures.finished)
        for key in self._mentioned:
            self.add(models.Mention, {"key": key, "underlying": self.underlying, "number": number})

    def add_books(self, engine: Engine, number: int, at: int) -> list[Depth]:
        """Those that the engine's last command changed. Gives them."""
        if restated := engine.restated:
            self.add(
                models.BookState, {"symbol": self.underlying, "number": number, "at": at, "depth": restated}
            )
        depths, requote_in = engine.take_depths(), engine.desks.quote_runs.requote_in
        for depth in depths:
            requote = requote_in(depth)
            # Drawn from the symbol and number, so that `verify` makes the same choice.
            whole = requote is None or crc32(f"{depth.symbol}{number}".encode()) % _WHOLE_BOOK_EVERY == 0
            row = {"symbol": depth.symbol, "number": number, "at": at, "depth": depth if whole else requote}
            self.add(models.BookState, row)
        return depths

    def _project(self, event: events.Event, reference: str) -> None:
        match event:
            case events.OrderState():
                live = bool(event.left or event.routed)
                self._track(models.Order, event, live, ticket=event.ticket or "", **_entered(event))
                self._mention(event.ticket)
            case events.Trade():
                sides = _sides((event.buy, event.buyer), (event.sell, event.seller))
                self._trade(event, reference, sides, venue=event.venue, cross=event.cross or "")
            case events.ComplexTrade():
                self._complex_trade(event, reference)
            case events.AwayTrade():
                ours = (event.id, event.party)
                sides = _sides(ours, _NOBODY) if event.side == "buy" else _sides(_NOBODY, ours)
                self._trade(event, reference, sides, venue="away", market=event.market)
            case floor.TicketState():
                live = event.status not in _FINISHED_TICKET
                self._track(
                    models.Ticket, event, live, broker=event.broker, paper=event.paper, **_entered(event)
                )
            case floor.CrossState():
                terms = {"kind": event.kind, "ticket": event.ticket, "sender": event.sender}
                self._track(models.Cross, event, event.status == "waiting", **terms)
                self._mention(event.ticket)
            case events.RouteState():
                terms = {"order": event.order, "market": event.market}
                self._track(models.Route, event, event.status == "pending", **terms)
                self._mention(event.order)
            case events.Listed():
                self._series(event.symbols, self.underlying, listed=True)
            case events.Delisted():
                self._series(event.symbols, self.underlying, listed=False)
                self._forget(event.forgotten)
            case records.FillSplit():
                self._amend(event, "split", event.side, event.firm)
            case records.Corrected():
                self._amend(event, event.action)
            case records.Reassigned():
                self._amend(event, "contra", event.side, event.new_party.firm)
            case records.Recleared():
                self._amend(event, "clearing", event.side, event.firm)
            case _:
                self._project_condition(event)

    def _project_condition(self, event: events.Event) -> None:
        match event:
            case events.ClassState() | events.StockState():
                self._condition(event, type_of(event), "")
            case events.MakerState():
                self._condition(event, "maker_state", event.member)
            case events.AuctionStarted():
                self._condition(event, "auction", event.symbol)
            case events.AuctionEnded():
                self._condition(event, "auction", event.symbol, live=False)
                outcome = {"volume": event.volume, "interrupted": event.interrupted}
                self.add(models.Auction, self._row(event, kind=event.kind, symbol=event.symbol, **outcome))
            case floor.Announced():
                self._condition(event, "announced", event.key, live=event.status == "open")
            case floor.Responded():
                self._condition(event, "responded", f"{event.ticket} {event.member}")

    def _row(self, event: events.Event, **columns: Any) -> Row:
        return {**self._stamp, "state": event, **columns}

    def _amend(self, event: Any, kind: str, side: str = "", firm: str = "") -> None:
        self.add(models.Amendment, self._row(event, reference=event.trade, kind=kind, side=side, firm=firm))

    def _keep_days(self, finished: list[records.Finished]) -> None:
        for each in finished:
            model = models.Order if isinstance(each.state, events.OrderState) else models.Ticket
            self._replaced[model][each.state.id]["day"] = each.day

    def _mention(self, key: str | None) -> None:
        if key:
            self._mentioned[key] = None

    def _track(self, model: type[Model], event: Any, live: bool, **columns: Any) -> None:
        rows = self._replaced[model]
        earlier = rows.get(event.id)
        rows[event.id] = self._row(
            event,
            key=event.id,
            first_number=earlier["first_number"] if earlier else self._stamp["number"],
            received_at=event.sent_at if model is models.Route else event.received_at,
            firm=event.firm,
            symbol=event.symbol,
            status=event.status,
            live=live,
            **columns,
        )
        self._mentioned[event.id] = None

    def _series(self, symbols: list[str], underlying: str, listed: bool) -> None:
        for symbol in symbols:
            row = {"symbol": symbol, "underlying": underlying, "listed": listed}
            self._replaced[Series][symbol] = row | parse_symbol(symbol)._asdict()

    def _forget(self, symbols: list[str]) -> None:
        """Books are known by symbol and number, so another class can have these symbols only without them."""
        if gone := {*symbols}:
            self._series(symbols, "", listed=False)
            self._added[models.ForgottenBook] += [{"symbol": symbol} for symbol in symbols]
            if kept := [row for row in self._added.pop(models.BookState, ()) if row["symbol"] not in gone]:
                self._added[models.BookState] = kept

    def _condition(self, event: events.Event, kind: str, key: str, live: bool = True) -> None:
        self._replaced[models.Condition][kind, key] = self._row(event, kind=kind, key=key, live=live)

    def _trade(self, event: Any, reference: str, sides: Row, **columns: Any) -> None:
        terms = {"symbol": event.symbol, "quantity": event.quantity, "price": to_cents(event.price)}
        terms["multiplier"] = getattr(event, "multiplier", SHARES_PER_CONTRACT)
        row = self._row(event, reference=reference, leg=0, market="", cross="", **terms, **sides)
        self.add(models.Trade, row | columns)

    def _complex_trade(self, event: events.ComplexTrade, reference: str) -> None:
        buyer, seller = (event.buy, event.buyer), (event.sell, event.seller)
        for place, leg in enumerate(event.legs, 1):
            self._trade(
                event,
                reference,
                _sides(buyer, seller) if leg.ratio > 0 else _sides(seller, buyer),
                leg=place,
                symbol=leg.symbol,
                quantity=event.quantity * abs(leg.ratio) * (1 if is_option(leg.symbol) else leg.multiplier),
                multiplier=leg.multiplier,
                price=to_cents(leg.price),
                venue=event.venue,
                cross=event.cross or "",
            )


def _entered(event: events.OrderState | floor.TicketState) -> Row:
    party = event.party
    return {"sender": party.sender, "origin": party.origin, "account": party.account, "side": event.side}


def _sides(buyer: tuple[str, Party | None], seller: tuple[str, Party | None]) -> Row:
    row = {}
    for side, (key, party) in (("buy", buyer), ("sell", seller)):
        row[f"{side}_key"] = key
        for name in ("firm", "sender", "origin", "account"):
            row[f"{side}_{name}"] = getattr(party, name, "")
    return row
