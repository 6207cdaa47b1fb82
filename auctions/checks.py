"""What an electronic complex order must satisfy to be accepted."""

from auctions.leg_prices import NetMarket
from auctions.strategy import Strategy
from book.prices import to_text
from book.refusal import Refusal
from book.specs import Roots, spec_of
from book.symbols import parse_symbol, root_of

VERTICAL_MARGIN_CENTS = 500
_MILLS_PER_CENT = 10


def check_conforming(strategy: Strategy, roots: Roots) -> None:
    """House rule: other ratios, and mixed deliverables, trade only on the floor."""
    if strategy.conforms(roots):
        return
    first = strategy.legs[0].symbol
    if other := strategy.unlike_root(roots):
        raise Refusal(
            "mixed_deliverables",
            f"{root_of(first)} and {other} differ in multiplier or deliverable. "
            "Keep the legs to one of them, or trade this strategy on the floor.",
        )
    spec = spec_of(first, roots)
    raise Refusal(
        "non_conforming",
        "On the complex book no option leg may be over 3 times another, with at most 8 contracts "
        f"to {spec.shares or spec.multiplier} shares. Trade this ratio on the floor.",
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
