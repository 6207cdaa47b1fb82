"""The peak memory of `fbms cat` on a day of a million events, against one a tenth the size.

A simulated run of orders, changes, cancels, crosses and splits goes through the floor. Its journal is then
copied in SQL, again and again, into a scratch class with new ids and numbers, and removed at the end.
"""

import re
import resource
import subprocess
import sys
import tempfile

from django.db import connection, transaction

from benchmarks.wire import Figure
from fbms.engine.commands import Tick
from fbms.trading.models import Amendment, JournalEntry
from tests.cat.filing import checked, register
from tests.oversight.supervising import cross, split
from tests.support.client import entry
from tests.support.pit import TODAY, Pit

_COPIED = (JournalEntry, Amendment)
_SCRATCH = "ZZZZZY"
_ORDERS, _CROSSES = 900, 100
# The run's trading is numbered with four digits, so that its copies' numbers keep its order.
_FIRST = 1_000
# The peak that a parent is told of a child starts from its own.
_WITH_ITS_PEAK = "from fbms.cli import main; main(); print(open('/proc/self/status').read())"


def measure(url: str, scale: float = 1.0) -> list[Figure]:
    with Pit(url) as pit:
        register(pit.broker, "one", "two")
        _simulate(pit)
        events, runs, made = len(checked(pit.broker)), [], 0
        try:
            for wanted in (100_000 * scale, 1_000_000 * scale):
                while (made + 1) * events < wanted:
                    _copy(pit, made := made + 1)
                runs.append(_run(pit))
        finally:
            _remove_copies()
    (few, least, _), (many, most, seconds) = runs
    return [
        (f"fbms cat, peak memory in MB at {few:,} events", least, ""),
        (f"fbms cat, peak memory in MB at {many:,} events", most, "flat"),
        (f"fbms cat, CPU seconds for {many:,} events", seconds, ""),
    ]


def _simulate(pit: Pit) -> None:
    """A third of the orders stay open, and a third are spreads."""
    pit.system(*(Tick() for _ in range(_FIRST)))
    spread = [(pit.call(30), 1), (pit.call(35), -1)]
    terms = {"account": "one", "do_not_auction": True}
    orders = [
        entry("order", "buy", 5, pit.put(30) if n % 3 else spread, "0.50", **terms) for n in range(_ORDERS)
    ]
    changed = [{"id": each["id"], "underlying": pit.underlying} for each in orders[_ORDERS // 3 :]]
    for commands in (
        orders,
        [each | {"type": "replace", "quantity": 4} for each in changed],
        [each | {"type": "cancel"} for each in changed],
    ):
        pit.broker.post(commands).raise_for_status()
    for _ in range(_CROSSES):
        trade = cross(pit, 10, pit.put(40), "1.00", account="one")
        split(pit.broker, trade, "buy", (6, "one", "0123"), (4, "two", "0123"))


def _copy(pit: Pit, copy: int) -> None:
    """A copy's numbers are the run's with digits put in front, in trades' references too."""
    name, firm = pit.underlying, pit.broker.firm

    def value(column: str) -> str:
        if column in ("command", "events", "state", "reference"):
            renamed = f"replace({column}, '{firm}:', '{firm}:{copy}-')"
            renumbered = f"replace({renamed}, '{name}-', '{_SCRATCH}-{copy}')"
            return f"replace({renumbered}, '\"command\":', '\"command\":{copy}')"
        special = {"underlying": f"'{_SCRATCH}'", "number": f"({copy} || number::text)::bigint"}
        return (special | {"request_key": "''"}).get(column, column)

    with connection.cursor() as cursor:
        for model in _COPIED:
            table, columns = model._meta.db_table, [each.name for each in model._meta.fields[1:]]
            cursor.execute(
                f"INSERT INTO {table} ({', '.join(columns)}) SELECT {', '.join(map(value, columns))} "
                f"FROM {table} WHERE underlying = '{name}' AND (number >= {_FIRST} OR {copy} = 1)"
            )


def _run(pit: Pit) -> tuple[int, float, float]:
    """Its events, its peak resident memory and its CPU seconds."""
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE trading_journalentry, trading_amendment")
    with tempfile.TemporaryDirectory() as out:
        arguments = ["cat", "--firm", pit.broker.firm, "--date", str(TODAY), "--out", out]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        said = subprocess.check_output([sys.executable, "-c", _WITH_ITS_PEAK, *arguments], text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    [(events, kilobytes)] = re.findall(r"([0-9,]+) events.*VmHWM:\s*([0-9]+)", said, re.DOTALL)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return int(events.replace(",", "")), int(kilobytes) / 1024, seconds


def _remove_copies() -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # past the append-only triggers
        for model in _COPIED:
            cursor.execute(f"DELETE FROM {model._meta.db_table} WHERE underlying = %s", [_SCRATCH])
