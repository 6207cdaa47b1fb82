"""One series' market: prices, symbols, orders, allocation, matching, routing and risk. Plain Python."""
