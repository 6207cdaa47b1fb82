"""Classes, series, the trading day and chain files."""
