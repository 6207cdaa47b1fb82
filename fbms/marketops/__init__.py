"""Running the market: the trading day, listing and floor-wide actions."""
