"""How many seeds a property test takes: all of them, or as few as a quarter under `make quick`."""

import os


def seeds(count, fewest=1):
    return range(max(count // 4, fewest) if os.environ.get("FEWER_SEEDS") else count)
