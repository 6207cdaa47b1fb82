"""The recap of a ticket, to paste back to its client. It names no contra."""

from collections import Counter
from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace

from book.orders import OpenClose, Side, TiedStock
from book.prices import to_text
from book.symbols import is_option, parse_symbol
from fbms.engine.fields import Leg
from fbms.engine.floor.events import TicketState, still_open
from fbms.posttrade.averages import as_price, average_prices
from fbms.posttrade.fills import Fill, all_fills
from fbms.trading import reading
from fbms.trading.models import Order, Ticket, Trade
from fbms.web.downloads import in_pages

_DID = {"buy": "Bought", "sell": "Sold"}


class RecapLeg(Struct):
    """`prices` has the quantity done at each."""

    symbol: str
    side: Side
    quantity: int
    average_price: str
    prices: dict[str, int]
    open_close: OpenClose | None


class Recap(Struct):
    """What a ticket has done, after any corrections. `left` counts what is working on the book."""

    side: Side
    quantity: int
    filled: int
    left: int
    average_price: str | None
    legs: list[RecapLeg]
    stock: TiedStock | None
    text: str = ""


def recap_of(underlying: str, key: str) -> Recap | None:
    with reading.one_instant():
        if not (row := Ticket.objects.filter(underlying=underlying, key=key).first()):
            return None
        ticket, [average] = row.event, average_prices([row])
        legs = ticket.legs or [Leg(ticket.symbol, 1)]
        fills = [*_fills_of(row, [leg.symbol for leg in legs])]
    shares = sum(fill.stock.shares for fill in fills if fill.stock)
    recap = Recap(
        side=ticket.side,
        quantity=ticket.quantity,
        filled=ticket.filled,
        left=still_open(ticket),
        average_price=average,
        legs=[done for leg in legs if (done := _leg(ticket, leg.symbol, fills))],
        stock=replace(ticket.stock, shares=shares) if shares else None,
    )
    recap.text = "\n".join(_lines(recap, ticket, underlying))
    return recap


def _fills_of(row: Ticket, symbols: list[str]) -> Iterator[Fill]:
    since = {"underlying": row.underlying, "symbol": row.symbol, "received_at__gte": row.received_at}
    keys = {row.key, *Order.objects.filter(ticket=row.key, **since).values_list("key", flat=True)}
    trades = Trade.objects.filter(symbol__in=symbols, at__range=(row.received_at, row.at))
    own = trades.filter(buy_key__in=keys) | trades.filter(sell_key__in=keys)
    return (fill for fill in all_fills(in_pages(own)) if fill.key in keys and fill.status != "busted")


def _leg(ticket: TicketState, symbol: str, fills: list[Fill]) -> RecapLeg | None:
    if not (own := [fill for fill in fills if fill.trade.symbol == symbol]):
        return None
    prices: Counter[int] = Counter()
    for fill in own:
        prices[fill.price] += fill.quantity
    average = as_price(sum(price * size for price, size in prices.items()), prices.total())
    by_price = {to_text(price): size for price, size in sorted(prices.items())}
    return RecapLeg(
        symbol, own[0].side, prices.total(), average, by_price, ticket.party.open_close_in(symbol)
    )


def _lines(recap: Recap, ticket: TicketState, underlying: str) -> Iterator[str]:
    what = _instrument(ticket)
    if not recap.filled or recap.average_price is None:
        yield f"Nothing done: {ticket.side} {ticket.quantity:,} {what}"
    else:
        several = any(len(leg.prices) > 1 for leg in recap.legs)
        price = f"{'an average of ' if several else ''}{_price(ticket, recap.average_price)}"
        position = "" if ticket.legs else _position(ticket.party.open_close)
        yield f"{_DID[ticket.side]} {recap.filled:,} {what}{position} at {price}"
    for leg in recap.legs:
        parts = ", ".join(f"{size:,} at {price}" for price, size in leg.prices.items())
        if ticket.legs:
            did = f"{_DID[leg.side]} {leg.quantity:,} {_series(leg.symbol)}{_position(leg.open_close)}"
            yield f"- {did} at {leg.average_price}" + (f" ({parts})" if len(leg.prices) > 1 else "")
        elif len(leg.prices) > 1:
            yield f"- {parts}"
    if stock := recap.stock:
        yield f"Stock: you {stock.side} {stock.shares:,} {underlying} at {stock.price}"
    if recap.left:
        limit = _price(ticket, ticket.price) if ticket.price else "the market"
        yield f"{recap.left:,} left to {ticket.side} at {limit}"
    else:
        short = ticket.quantity - ticket.filled
        yield f"Nothing left: {short:,} cancelled" if short else "Complete: nothing left"


def _instrument(ticket: TicketState) -> str:
    if not ticket.legs:
        return _series(ticket.symbol)
    legs = ", ".join(f"{leg.ratio:+d} {_series(leg.symbol)}" for leg in ticket.legs)
    return f"of [{legs}]"


def _series(symbol: str) -> str:
    return str(parse_symbol(symbol)) if is_option(symbol) else f"{symbol} shares"


def _position(open_close: OpenClose | None) -> str:
    return f" to {open_close}" if open_close else ""


def _price(ticket: TicketState, price: str) -> str:
    """A net price is a debit or a credit to the client."""
    if not ticket.legs:
        return price
    if not price.strip("-0."):
        return "even"
    return f"{price.lstrip('-')} {'debit' if price.startswith('-') == (ticket.side == 'sell') else 'credit'}"
