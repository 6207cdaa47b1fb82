"""The process watcher, with shell commands for children."""

import fcntl
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from fbms.stack import logs, processes
from fbms.stack.processes import Child
from tests.support.stack import eventually


def test_restarts_back_off_and_a_good_run_makes_the_next_quick_again(tmp_path, monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(processes, "time", SimpleNamespace(monotonic=lambda: clock.now))
    child = Child("child", ["sleep", "60"], tmp_path)

    def pause_after_crash():
        child.signal_stop()
        eventually(lambda: not child.running)
        crashed = clock.now
        while child.tend() or not child.running:
            clock.now += 0.5
        return clock.now - crashed

    child.start()
    assert [pause_after_crash() for _ in range(7)] == [0.5, 1, 2, 4, 8, 15, 15]
    clock.now += 10
    assert [pause_after_crash() for _ in range(2)] == [0, 1]
    child.signal_stop()
    child.finish()


def test_the_watcher_lives_on_while_it_can_write_nothing(tmp_path):
    program = """
import os, pathlib, resource
from fbms.stack.processes import Child
child = Child("child", ["sleep", "60"], pathlib.Path())
child.start()
unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (0, unlimited[1]))
child.signal_stop()
while child.running:
    pass
while not child.running:
    child.tend()
assert os.listdir() == ["child.log"], os.listdir()
resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
child.tend()
os.kill(int(pathlib.Path("child.pid").read_text()), 0)
"""
    with open("/dev/full", "w") as full:
        options = {"cwd": tmp_path, "stdout": full, "stderr": subprocess.PIPE, "timeout": 60}
        watched = subprocess.run([sys.executable, "-c", program], **options)
    assert (watched.returncode, watched.stderr) == (0, b"")


def test_a_program_that_cannot_be_started_is_tried_again(tmp_path, capfd):
    program = tmp_path / "program"
    program.symlink_to("/bin/sh")
    child = Child("child", [program, "-c", "echo ran"], tmp_path)
    child.start()
    program.unlink()
    eventually(lambda: child.tend() or "cannot be started" in capfd.readouterr().out)
    program.symlink_to("/bin/sh")
    eventually(lambda: child.tend() or child.log.read_text() == "ran\nran\n")
    child.finish()


def test_a_large_log_is_set_aside_and_its_writer_keeps_it_and_its_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "MOST_BYTES", 5)
    os.mkfifo(tmp_path / "words")
    child = Child("child", ["cat", tmp_path / "words"], tmp_path)
    child.start()
    with open(tmp_path / "words", "w", buffering=1) as words:
        for number in range(8):
            words.write(f"line {number}\n")
            eventually(child.log.read_text)
            child.tend()
        with child.log.open() as log, pytest.raises(BlockingIOError):
            fcntl.flock(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
    child.finish()
    kept = [path.read_text() for path in sorted(tmp_path.glob("child.log*"))]
    assert kept == ["", *(f"line {number}\n" for number in (7, 6, 5, 4, 3))]
