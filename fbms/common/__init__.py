"""Plain Python that any layer may use: the clock, limits, logs, errors and connections."""
