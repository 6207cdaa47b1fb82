"""On a floor's path, this steps each of its processes' time of day by the nanoseconds in a shared file."""

import mmap
import os
import time

with open(os.environ["TEST_CLOCK_STEP"], "rb") as file:
    _step = memoryview(mmap.mmap(file.fileno(), 8, access=mmap.ACCESS_READ)).cast("q")
_true_ns = time.time_ns
time.time_ns = lambda: _true_ns() + _step[0]
time.time = lambda: time.time_ns() / 1e9
