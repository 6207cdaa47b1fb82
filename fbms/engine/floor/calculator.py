"""The complex calculator (SR-Phlx-2015-37): leg prices for a net debit or credit."""

from collections.abc import Iterator, Sequence

from auctions.findings import floor_market, nearest_nets, shown_market
from auctions.leg_prices import LOWEST_PRICE, NetMarket
from auctions.strategy import MAX_LEGS_CROSSED, Entered
from auctions.views import LegView
from book.prices import to_cents, to_text
from book.refusal import Refusal
from fbms.engine.floor.books import MarketReader
from fbms.engine.floor.commands import PriceLegs
from fbms.engine.floor.events import LegPrices, LegQuote


def price_legs(reader: MarketReader, command: PriceLegs) -> LegPrices:
    """House rule: prices that a cross could use if there are any, else the nearest nets that have some."""
    market = reader.market
    entered = market.read_strategy(command.legs, MAX_LEGS_CROSSED)
    strategy, net, pins = entered.strategy, entered.net(to_cents(command.price)), None
    if command.pins is not None:
        if len(command.pins) != len(command.legs):
            raise Refusal(
                "bad_pins", f"Give {len(command.legs)} pins, one for each leg, empty if it is free."
            )
        pins = entered.in_stored_order([to_cents(pin) for pin in command.pins])
    legs, conforms = reader.legs(strategy), strategy.conforms(market.settings.roots)
    shown, lawful = shown_market(strategy, legs), floor_market(strategy, legs, conforms, pins)
    prices = lawful.prices(net)
    below, above = (None, None) if prices else nearest_nets(entered, lawful, net)
    net_bid, net_ask = cpbbo_as_entered(entered, shown)
    return LegPrices(
        prices=prices_as_entered(entered, prices),
        below=to_text(below),
        above=to_text(above),
        markets=leg_quotes(entered, shown, lawful),
        net_bid=net_bid,
        net_ask=net_ask,
        non_conforming=not conforms,
        remarks=[*_remarks(legs, lawful, pins)],
    )


def _remarks(legs: list[LegView], lawful: NetMarket, pins: list[int | None] | None) -> Iterator[str]:
    for leg, room, pin in zip(legs, lawful.markets, pins or [None] * len(legs), strict=True):
        low, high = room.bid or LOWEST_PRICE, room.ask
        if leg.stopped:
            yield f"{leg.name} {leg.stopped}."
        if high is not None and high < low:
            yield f"No price is free in {leg.name}."
        elif pin is not None and pin < low:
            yield f"Pin {leg.name} at {to_text(low)} or more."
        elif pin is not None and high is not None and pin > high:
            yield f"Pin {leg.name} at {to_text(high)} or less."


def prices_as_entered(entered: Entered, prices: Sequence[int] | None) -> list[str] | None:
    return None if prices is None else [to_text(price) for price in entered.in_entered_order(prices)]


def cpbbo_as_entered(entered: Entered, market: NetMarket) -> tuple[str | None, str | None]:
    bid, ask = (None if net is None else to_text(entered.net(net)) for net in (market.bid, market.ask))
    return (ask, bid) if entered.reversed else (bid, ask)


def leg_quotes(entered: Entered, shown: NetMarket, lawful: NetMarket) -> list[LegQuote]:
    quotes = [
        LegQuote(
            symbol=leg.symbol,
            ratio=-leg.ratio if entered.reversed else leg.ratio,
            bid=to_text(best.bid),
            ask=to_text(best.ask),
            low=to_text(room.bid or LOWEST_PRICE),
            high=to_text(room.ask),
            customer_bid=best.customer_bid,
            customer_ask=best.customer_ask,
        )
        for leg, best, room in zip(entered.strategy.legs, shown.markets, lawful.markets, strict=True)
    ]
    return entered.in_entered_order(quotes)
