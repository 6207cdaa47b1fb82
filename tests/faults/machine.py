"""A floor's clock and disk, which a run can change without touching the real machine's."""

import os
import sys
from pathlib import Path


class Machine:
    def __init__(self, folder):
        self._clock, self._disk, self._folder = folder / "clock step", folder / "disk", folder
        self._clock.write_bytes(bytes(8))
        self.fill_disk(False)
        self.environment = {
            "TEST_CLOCK_STEP": str(self._clock),
            "PYTHONPATH": str(Path(__file__).with_name("stepped_clock")),
            "FBMS_DATA_DISK": str(self._disk),
        }

    def step_clock(self, seconds):
        with self._clock.open("r+b") as file:
            file.write((seconds * 10**9).to_bytes(8, sys.byteorder, signed=True))

    def fill_disk(self, full):
        """The floor is shown another file system, which has no room at all."""
        new = self._disk.with_suffix(".new")
        new.symlink_to("/proc" if full else self._folder)
        os.replace(new, self._disk)
