"""After the trade: fills, splits, corrections and clearing."""
