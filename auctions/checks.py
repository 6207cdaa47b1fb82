"""What an electronic complex order must satisfy to be accepted."""

from auctions.leg_prices import NetMarket
from auctions.strategy import Strategy
from book.prices import to_text
from book.refusal import Refusal
from book.symbols import parse_symbol

VERTICAL_MARGIN_CENTS = 500
_MILLS_PER_CENT = 10


def check_conforming(strategy: Strategy) -> None:
    """House rule: other ratios trade only on the floor."""
    if not strategy.conforming:
        raise Refusal(
            "non_conforming",
            "On the complex book no option leg may be over 3 times another, with at most 8 contracts "
            "to 100 shares. Trade this ratio on the floor.",
        )


def check_has_market(market: NetMarket) -> None:
    """House rule: a market order needs a bid and an offer on every leg."""
    for leg, (bid, ask, _, _) in zip(market.strategy.legs, market.markets, strict=True):
        if bid is None or ask is None:
            name = f"{leg.symbol} stock" if leg.is_stock else parse_symbol(leg.symbol)
            lacking = "bid" if bid is None else "offer"
            raise Refusal("no_market", f"{name} has no {lacking}. Give the order a limit price.")


def check_vertical(strategy: Strategy, limit: int, entered_reversed: bool) -> None:
    """House rule: a vertical spread is priced within a margin of zero to the difference of its strikes."""
    legs = strategy.legs
    if [ratio for _, ratio in legs] != [1, -1] or strategy.has_stock:
        return
    lower, upper = (parse_symbol(symbol) for symbol, _ in legs)
    if lower._replace(strike_mills=upper.strike_mills) != upper:
        return
    width = (upper.strike_mills - lower.strike_mills) // _MILLS_PER_CENT
    most = width if lower.right == "C" else -width  # stored, a put spread is short its dearer leg
    if not min(0, most) - VERTICAL_MARGIN_CENTS <= limit <= max(0, most) + VERTICAL_MARGIN_CENTS:
        sign = -1 if entered_reversed else 1
        raise Refusal(
            "vertical_out_of_range",
            f"This vertical is worth between 0.00 and {to_text(sign * most)}, and "
            f"{to_text(sign * limit)} is more than {to_text(VERTICAL_MARGIN_CENTS)} outside that. "
            "Check the price and its sign.",
        )
