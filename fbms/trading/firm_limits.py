"""House rule: a firm can have a size and a premium limit per order."""

from typing import Any, NamedTuple

from book.orders import OPPOSITE, Side
from book.prices import SHARES_PER_CONTRACT, to_cents
from book.refusal import Refusal
from fbms.engine import commands
from fbms.engine.market import Market
from fbms.trading.command_table import COMMAND_TABLE


class FirmLimits(NamedTuple):
    max_quantity: int | None
    max_premium_cents: int | None


def check_firm_limits(command: commands.Command, firm: FirmLimits, market: Market) -> None:
    unlimited = firm.max_quantity is None and firm.max_premium_cents is None
    if unlimited or not COMMAND_TABLE[type(command)].limited:
        return
    quantity, price = _size_and_price(command, market)
    if firm.max_quantity is not None and quantity > firm.max_quantity:
        raise Refusal("size_limit", f"Your firm's size limit is {firm.max_quantity:,} per order.")
    premium_cents = quantity * abs(price) * SHARES_PER_CONTRACT
    if firm.max_premium_cents is not None and premium_cents > firm.max_premium_cents:
        raise Refusal(
            "premium_limit",
            f"The premium is ${premium_cents // 100:,}, and your firm's limit is "
            f"${firm.max_premium_cents // 100:,} per order.",
        )


def _size_and_price(command: Any, market: Market) -> tuple[int, int]:
    match command:
        case commands.Entry(price=None):
            legs = [(leg.symbol, leg.ratio) for leg in command.legs or ()] or [(command.symbol or "", 1)]
            return command.quantity, sum(
                ratio * _touch(market, symbol, command.side if ratio > 0 else OPPOSITE[command.side])
                for symbol, ratio in legs
            )
        case commands.Replace():
            order = market.orders.get(command.id)
            quantity, limit = (order.quantity, order.limit) if order else (0, None)
            return command.quantity or quantity, to_cents(command.price) or limit or 0
    return command.quantity, to_cents(command.price) or 0


def _touch(market: Market, symbol: str, side: Side) -> int:
    """What a market order would first pay or get."""
    if series := market.series.get(symbol):
        return series.national_best(OPPOSITE[side]) or 0
    return (market.stock_ask if side == "buy" else market.stock_bid) or 0
