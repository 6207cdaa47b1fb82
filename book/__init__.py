"""One series' market: prices, symbols, orders, allocation and matching. Plain Python."""
