"""House rule: a firm can have a size and a premium limit per order."""

from typing import Any, NamedTuple

from auctions.strategy import symbols_in
from book.orders import OPPOSITE, Order, Side
from book.prices import SHARES_PER_CONTRACT, to_cents
from book.refusal import Refusal
from book.specs import spec_of
from book.symbols import is_option
from fbms.engine import commands
from fbms.engine.floor.ticket import Ticket
from fbms.engine.machine import Engine
from fbms.engine.market import Market
from fbms.trading.command_table import COMMAND_TABLE


class FirmLimits(NamedTuple):
    max_quantity: int | None
    max_premium_cents: int | None


def check_firm_limits(command: commands.Command, firm: FirmLimits, engine: Engine) -> None:
    unlimited = firm.max_quantity is None and firm.max_premium_cents is None
    if unlimited or not COMMAND_TABLE[type(command)].limited:
        return
    quantity, price = _size_and_price(command, engine)
    if firm.max_quantity is not None and quantity > firm.max_quantity:
        raise Refusal("size_limit", f"Your firm's size limit is {firm.max_quantity:,} per order.")
    premium_cents = quantity * abs(price) * _multiplier(command, engine)
    if firm.max_premium_cents is not None and premium_cents > firm.max_premium_cents:
        raise Refusal(
            "premium_limit",
            f"The premium is ${premium_cents // 100:,}, and your firm's limit is "
            f"${firm.max_premium_cents // 100:,} per order.",
        )


def _multiplier(command: Any, engine: Engine) -> int:
    """Of legs that differ, the largest."""
    if not (roots := engine.market.settings.roots):
        return SHARES_PER_CONTRACT
    if isinstance(command, (commands.Entry, commands.Sweep, commands.InPixl)):
        legs = getattr(command, "legs", None) or [command]
        symbols = [getattr(each, "symbol", None) or "" for each in legs]
    else:
        entered = _entered(getattr(command, "ticket", command.id), engine)
        symbols = symbols_in(entered.symbol) if entered else []
    multipliers = (spec_of(symbol, roots).multiplier for symbol in symbols if is_option(symbol))
    return max(multipliers, default=SHARES_PER_CONTRACT)


def _entered(key: str, engine: Engine) -> Order | Ticket | None:
    return engine.market.orders.get(key) or engine.desks.floor.tickets.open.get(key)


def _size_and_price(command: Any, engine: Engine) -> tuple[int, int]:
    market = engine.market
    match command:
        case commands.NewOrder(price=None, stop=str(stop)):
            return command.quantity, to_cents(stop)
        case commands.Entry(price=None):
            legs = [(leg.symbol, leg.ratio) for leg in command.legs or ()] or [(command.symbol or "", 1)]
            return command.quantity, sum(
                ratio * _touch(market, symbol, command.side if ratio > 0 else OPPOSITE[command.side])
                for symbol, ratio in legs
            )
        case commands.Replace():
            order = _entered(command.id, engine)
            quantity, limit = (order.quantity, order.limit) if order else (0, None)
            stop_price = to_cents(order.stop) if isinstance(order, Order) else None
            return command.quantity or quantity, to_cents(command.price) or limit or stop_price or 0
    return command.quantity, to_cents(command.price) or 0


def _touch(market: Market, symbol: str, side: Side) -> int:
    """What a market order would first pay or get."""
    if series := market.series.get(symbol):
        return series.national_best(OPPOSITE[side]) or 0
    return (market.stock_ask if side == "buy" else market.stock_bid) or 0
