"""The file (section 6.1): JSON, a record a line, compressed with bzip2."""

import bz2
from collections.abc import Generator, Iterable, Iterator
from itertools import islice

import msgspec

from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.report import Report

LONGEST_LINE = 8190
# A leg takes under 100 bytes, and the rest of a record under 2,000.
_LEGS_THAT_FIT = 60
_LINES_AT_ONCE = 1_000
_REPEATED = ("orderKeyDate", "orderID", "underlying", "eventTimestamp", "manualFlag")
_ROUTE_KEY = ("senderIMID", "destination", "destinationType", "routedOrderID")

_encode = msgspec.json.Encoder(decimal_format="number").encode


def name_of(report: Report) -> str | None:
    """None if the firm has no IMID. House rule: it has the trading date, so a day always has one name."""
    reporter = report.reporter
    if reporter.gaps():
        return None
    return f"{reporter.submitter}_{reporter.imid}_{report.day:%Y%m%d}_OrderEvents_000001.json.bz2"


def compressed(records: Iterable[Record]) -> Generator[bytes, None, None]:
    """In pieces, many of them empty."""
    compressor, lines = bz2.BZ2Compressor(), (line for each in records for line in _lines(each))
    while some := b"".join(islice(lines, _LINES_AT_ONCE)):
        yield compressor.compress(some)
    yield compressor.flush()


def _lines(record: Record) -> Iterator[bytes]:
    """Section 5.2.9: legs that would make a line too long go on in a supplement."""
    if len(line := _encode(record) + b"\n") <= LONGEST_LINE:
        yield line
        return
    legs = record["legDetails"]
    yield _encode(record | {"legDetails": legs[:_LEGS_THAT_FIT]}) + b"\n"
    repeated = (*_REPEATED, *(_ROUTE_KEY if "destination" in record else ()))
    supplement = {
        "actionType": record["actionType"],
        "firmROEID": f"{record['firmROEID']}-S",
        "type": "MLOS",
        **{name: record[name] for name in repeated},
        "routeRejectedFlag": record.get("routeRejectedFlag", False),
        "legDetails": legs[_LEGS_THAT_FIT:],
    }
    yield _encode(supplement) + b"\n"
