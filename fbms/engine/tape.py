"""Prints trades, each after the allocation that explains it, and keeps volumes and last prices."""

from collections.abc import Iterable, Sequence
from itertools import islice

from auctions.strategy import Strategy, StrategyLeg
from book.allocation import Share
from book.matching import Match, not_reached
from book.orders import OPPOSITE, SIDES, Order, Side
from book.prices import to_text
from book.series import Series
from fbms.engine.events import (
    Allocated,
    AwayTrade,
    ComplexTrade,
    LegPrice,
    Nationals,
    Standing,
    Trade,
    Venue,
)
from fbms.engine.market import Market
from fbms.engine.versions import REACTIONS_NOTE_THE_MARKET

UNREACHED_LISTED = 10  # orders, in an allocation's record


def take(market: Market, series: Series, taker: Order, match: Match, why: str, venue: Venue = "book") -> None:
    """Fill the resting orders at one price, and print the trades. The caller fills the taker."""
    explain(market, series, OPPOSITE[taker.side], match)
    for resting, quantity, resting_why in match.shares:
        if quantity:
            market.fill(series, resting, quantity)
            print_trade(market, series, taker, resting, quantity, match.price, (why, resting_why), venue)


def print_trade(
    market: Market,
    series: Series,
    first: Order,
    second: Order,
    quantity: int,
    price: int,
    whys: tuple[str, str],
    venue: Venue,
    cross: str | None = None,
    cabinet: bool = False,
) -> None:
    """When a complex order legs, it is `first`. A cabinet trade sets no last price and elects no stop."""
    legged = first.id if venue == "legging" else None
    if first.side == "sell":
        first, second, whys = second, first, whys[::-1]
    _add_to_tape(market, series, quantity, series.last if cabinet else price)
    if series.stops is not None and venue != "verbal" and not cabinet:
        for side in SIDES:
            market.elect(series, side, price, "a trade")
    noted = market.found and series.symbol in market.found
    trade = Trade(
        symbol=series.symbol,
        buy=first.id,
        sell=second.id,
        quantity=quantity,
        price=to_text(price),
        buyer=first.party,
        seller=second.party,
        buy_why=whys[0],
        sell_why=whys[1],
        venue=venue,
        cross=cross,
        legged=legged,
        cabinet=cabinet,
        found=_as_found(market, series.symbol) if noted else None,
    )
    emit_trade(market, trade)


def print_complex_trade(
    market: Market,
    strategy: Strategy,
    first: Order,
    second: Order,
    quantity: int,
    leg_prices: Sequence[int],
    whys: tuple[str, str],
    venue: Venue,
    cross: str | None = None,
) -> None:
    if first.side == "sell":
        first, second, whys = second, first, whys[::-1]
    legs = [*zip(strategy.legs, leg_prices, strict=True)]
    for leg, price in legs:
        if not leg.is_stock:
            _add_to_tape(market, market.series[leg.symbol], quantity * abs(leg.ratio), price)
    market.emit(
        ComplexTrade(
            symbol=strategy.key,
            buy=first.id,
            sell=second.id,
            quantity=quantity,
            price=to_text(sum(leg.ratio * price for leg, price in legs)),
            buyer=first.party,
            seller=second.party,
            buy_why=whys[0],
            sell_why=whys[1],
            venue=venue,
            cross=cross,
            found=_as_found(market, *(leg.symbol for leg in strategy.options)),
            legs=[_leg_price(market, strategy, leg, price) for leg, price in legs],
        )
    )


def explain(market: Market, series: Series, side: Side, match: Match) -> None:
    """Record who stood at a price on the book, reached or not. Call it before the fills."""
    standing, unlisted_size = [], match.level.size
    for order, got, why in match.shares:
        standing.append(Standing(order.id, order.party.origin, order.left, got, why))
        unlisted_size -= 0 if order.aon else order.left
    if unlisted_size:
        for order in islice(not_reached(match), UNREACHED_LISTED):
            standing.append(Standing(order.id, order.party.origin, order.left, 0, "not reached"))
            unlisted_size -= order.left
    _record(market, series.symbol, side, match.price, standing, unlisted_size)


def record_shares(
    market: Market, symbol: str, side: Side, price: int, shares: Iterable[Share], unlisted_size: int = 0
) -> None:
    """Record an allocation for the audit trail. Call it before the fills."""
    standing = [Standing(order.id, order.party.origin, order.left, got, why) for order, got, why in shares]
    _record(market, symbol, side, price, standing, unlisted_size)


def _record(
    market: Market, symbol: str, side: Side, price: int, standing: list[Standing], unlisted_size: int
) -> None:
    if market.found is not None and symbol in market.series and market.series[symbol].state == "open":
        _as_found(market, symbol)
    market.emit(
        Allocated(
            symbol=symbol, side=side, price=to_text(price), standing=standing, unlisted_size=unlisted_size
        )
    )


def _as_found(market: Market, *symbols: str) -> Nationals | None:
    """The first call in a reaction, which comes before its fills, takes note of the market."""
    if market.found is None or market.rules < REACTIONS_NOTE_THE_MARKET:
        return None
    for symbol in symbols:
        if symbol not in market.found:
            best = market.series[symbol].national_best
            market.found[symbol] = to_text(best("buy")), to_text(best("sell"))
    return {symbol: market.found[symbol] for symbol in symbols}


def _leg_price(market: Market, strategy: Strategy, leg: StrategyLeg, price: int) -> LegPrice:
    if not (roots := market.settings.roots):
        return LegPrice(leg.symbol, leg.ratio, to_text(price))
    size = (strategy.stock_lot(roots), "") if leg.is_stock else market.size_of(leg.symbol)
    return LegPrice(leg.symbol, leg.ratio, to_text(price), *size)


def _add_to_tape(market: Market, series: Series, quantity: int, price: int | None) -> None:
    series.last = price
    series.volume += quantity
    market.touch(series)


def emit_trade(market: Market, trade: Trade | AwayTrade) -> None:
    if market.settings.roots:
        trade.multiplier, trade.deliverable = market.size_of(trade.symbol)
    market.emit(trade)
