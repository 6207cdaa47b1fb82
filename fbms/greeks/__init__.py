"""Implied volatility and greeks. Nothing on an order's path imports this. Amounts are dollars, as floats."""
