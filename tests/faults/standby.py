"""A real streaming standby of a floor's embedded PostgreSQL, which can take its place."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import psycopg

from tests.support.stack import eventually


def ask(query):
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as database:
        cursor = database.execute(query)
        return cursor.fetchall() if cursor.description else None


class Standby:
    def __init__(self, floor):
        self._floor, self._home, self._primary = floor, floor.data / "standby", floor.data / "postgres"
        self._programs = Path(psutil.Process(floor.pid("postgres")).cmdline()[0]).parent
        owner = self._primary.stat()
        self._as_owner = {"user": owner.st_uid, "group": owner.st_gid} if os.geteuid() == 0 else {}
        floor.data.chmod(0o711)  # so that the servers' user can get from one folder to the other
        self._home.mkdir(0o700)
        os.chown(self._home, owner.st_uid, owner.st_gid)
        source = f"host={self._primary} user=fbms"
        self._run("pg_basebackup", "-d", source, "-D", self._home, "-R", "--checkpoint=fast", "--no-sync")
        for copied in self._home.glob(".s.PGSQL.*.lock"):
            copied.unlink()
        self._start()
        eventually(lambda: ask("SELECT 1 FROM pg_stat_replication WHERE state = 'streaming'"), seconds=90)

    def make_synchronous(self):
        ask("ALTER SYSTEM SET synchronous_standby_names = '*'")
        ask("SELECT pg_reload_conf()")
        eventually(lambda: ask("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))
        # What was answered before then may not have arrived yet.
        [(written,)] = ask("SELECT pg_current_wal_lsn()")
        eventually(lambda: ask(f"SELECT 1 FROM pg_stat_replication WHERE flush_lsn >= '{written}'"))

    def fall_behind(self):
        self.stop()

    def take_over(self):
        """The floor's watcher is held meanwhile, then starts the promoted server in the old one's place."""
        primary = psutil.Process(self._floor.pid("postgres"))
        self._floor.process.send_signal(signal.SIGSTOP)
        try:
            everything = [primary, *primary.children()]
            primary.send_signal(signal.SIGQUIT)
            eventually(lambda: not any(map(_is_alive, everything)))
            if self._server.poll() is not None:
                self._start()
            self._run("pg_ctl", "promote", "-D", self._home, "--wait", "--timeout=120")
            self.stop()
            self._move_in()
        finally:
            self._floor.process.send_signal(signal.SIGCONT)

    def stop(self):
        self._server.send_signal(signal.SIGINT)
        self._server.wait(120)

    def _move_in(self):
        """The watcher holds the primary's folder open, so only its contents change."""
        old = self._floor.data / "old primary"
        old.mkdir()
        for source, target in ((self._primary, old), (self._home, self._primary)):
            for each in [*source.iterdir()]:
                each.rename(target / each.name)
        shutil.rmtree(old)
        self._home.rmdir()

    def _start(self):
        settings = ["-h", "", "-k", self._home, "--max_connections=200", "--dynamic_shared_memory_type=mmap"]
        with (self._floor.data / "logs" / "standby.log").open("a") as log:
            command = [self._programs / "postgres", "-D", self._home, *settings]
            self._server = subprocess.Popen(command, stderr=log, cwd="/", **self._as_owner)
        eventually(self._answers, seconds=90)

    def _answers(self):
        assert self._server.poll() is None, self._floor.log("standby")
        try:
            psycopg.connect(host=str(self._home), user="fbms", dbname="postgres").close()
        except psycopg.OperationalError:
            return False
        return True

    def _run(self, program, *arguments):
        done = subprocess.run(
            [self._programs / program, *arguments], capture_output=True, text=True, cwd="/", **self._as_owner
        )
        assert done.returncode == 0, done.stderr


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
