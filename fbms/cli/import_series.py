"""`fbms import_series`: list series from an option chain file."""

import argparse
import os
import sys
from pathlib import Path
from typing import get_args

from book.prices import Increments, to_text
from fbms.chains import MEANINGS, Chain, ChainError, by_cause, read_chain
from fbms.common.errors import Explained


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        data = options.file.read_bytes()
        chain = read_chain(
            data,
            options.file.name,
            day_first=options.day_first,
            underlying=options.underlying,
            columns=dict(options.column),
            roots=dict(options.root),
        )
    except OSError as error:
        return _fail(f"Cannot read {options.file}: {error.strerror}.")
    except ChainError as error:
        return _fail(f"{options.file}: {error}")
    if options.dry_run:
        _print_csv(chain)
    for remark in (*chain.notes, *by_cause(chain.problems, chain.unit)):
        print(f"{options.file}: {remark}", file=sys.stderr)
    if options.dry_run:
        return 1 if chain.problems else 0
    if chain.problems:
        return _fail("Nothing was imported. Correct or remove the rows above, then import the file again.")
    print(_import(chain, options.file.name, options.data, options.increments))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("fbms import_series", description="List series from a chain file.")
    parser.add_argument("file", type=Path, metavar="FILE", help="delimited text, JSON or an .xlsx workbook")
    parser.add_argument("--dry-run", action="store_true", help="print the series as CSV and change nothing")
    order = parser.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="read 01/02/2027 as 1 February")
    order.add_argument(
        "--month-first", dest="day_first", action="store_const", const=False, help="read it as 2 January"
    )
    parser.add_argument("--underlying", metavar="SYM", help="the class, where the file does not name it")
    parser.add_argument(
        "--increments", choices=get_args(Increments), help="of new classes; without it, a terminal asks"
    )
    parser.add_argument(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="N=WHAT",
        help=f"what a column is, by its number from 1 or its heading: {', '.join(MEANINGS)}",
    )
    parser.add_argument(
        "--root",
        type=_root,
        action="append",
        default=[],
        metavar="[N=]ROOT",
        help="the root of the file's Nth adjusted contract, or of its first",
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the running floor's data directory")
    return parser


def _column(text: str) -> tuple[str, str]:
    column, _, meaning = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"write {text!r} as a column and what it is, such as 3=strike")
    return column, meaning


def _root(text: str) -> tuple[str, str]:
    number, _, root = text.rpartition("=")
    return number or "1", root


def _print_csv(chain: Chain) -> None:
    rows = (
        f"{row.contract.symbol},{to_text(row.bid) or ''},{to_text(row.ask) or ''}\n" for row in chain.rows
    )
    try:
        # Bytes, so that lines end in LF on every platform.
        sys.stdout.buffer.write(f"symbol,bid,ask\n{''.join(rows)}".encode())
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader (`head`, say) has all it wants; keep Python's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _import(chain: Chain, name: str, data: Path | None, increments: Increments | None) -> str:
    # Imported late: a dry run needs no Django, and models load only once it is set up.
    from fbms.stack.attach import attach

    attach(data)
    from fbms.marketops.importing import import_chain

    return import_chain(chain, name, lambda classes, likely: increments or _ask_increments(classes, likely))


def _ask_increments(classes: list[str], likely: Increments) -> Increments:
    """A script cannot be asked, and gets standard increments."""
    kinds: tuple[Increments, ...] = get_args(Increments)
    which = classes[0] if len(classes) == 1 else f"{len(classes):,} new classes"
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        hint = "" if likely == "standard" else f", though the file's prices suggest {likely}"
        print(f"Without --increments, {which} will have standard increments{hint}.", file=sys.stderr)
        return "standard"
    while True:
        try:
            answer = input(f"Increments for {which} ({', '.join(kinds)}) [{likely}]: ").strip() or likely
        except EOFError:
            raise Explained("Nothing was imported.") from None
        if answer in kinds:
            return answer


def _fail(message: str) -> int:
    print(message, file=sys.stderr)
    return 1
