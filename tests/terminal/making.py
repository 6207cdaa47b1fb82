"""What the tests of a market maker share."""

from fbms.trading import reading


def quotes_of(member, *symbols):
    """By symbol, as (price, size) with the bid first."""
    depths = reading.depths_of(symbols)
    own = {
        depth.symbol: [(quote.price, quote.size) for quote in depth.quotes if quote.name == member.name]
        for depth in depths
    }
    return {symbol: sides for symbol, sides in own.items() if sides}


def spread(pit):
    """The 30/35 call spread, with legs that make it 0.80 bid and 1.20 offered."""
    pit.maker2.quote(pit.call(30), "2.00", "2.20")
    pit.maker2.quote(pit.call(35), "1.00", "1.20")
    return [(pit.call(30), 1), (pit.call(35), -1)]


def as_sent(legs):
    return [{"symbol": symbol, "ratio": ratio} for symbol, ratio in legs]
