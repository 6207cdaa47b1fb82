"""Plain Python that every layer uses: the clock, limits, logs and errors."""
