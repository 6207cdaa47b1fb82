import csv
import io
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

from openpyxl import Workbook

from book.symbols import Contract, parse_symbol
from fbms.chains import ChainError, read_chain

SAMPLES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*quoted/*"))]
SYMBOLS = [
    lambda c: c.symbol,
    lambda c: c.symbol.lower(),
    lambda c: f"{c.root:6}{c.symbol[-15:]}",
    lambda c: f"O:{c.symbol}",
    lambda c: f".{c.root}{c.expiry:%y%m%d}{c.right}{c.strike}",
    lambda c: f"{c.root}_{c.expiry:%m%d%y}{c.right}{c.strike}",
    lambda c: f"{c.root} {c.expiry:%b %d %Y} {c.strike} {c.right}",
    lambda c: f"{c.root}{c.expiry:%y%d}{chr(64 + c.expiry.month + 12 * (c.right == 'P'))}{c.strike}",
]
DATES = ["%Y-%m-%d", "%Y%m%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%a %b %d %Y"]
HEADINGS = {
    "symbol": ["symbol", "contractSymbol", "OSI", "Option Code", "Series"],
    "root": ["root", "Underlying", "TICKER"],
    "expiry": ["expiry", "Expiration Date", "EXP_DATE", "maturity"],
    "strike": ["strike", "Strike Price", "K"],
    "right": ["type", "Put/Call", "option_type"],
    "bid": ["bid", "Bid Price", "best_bid"],
    "ask": ["ask", "Offer", "ASK (USD)"],
}
# Its day is over 12 and its prices have cents, which proves the file's date order and decimal mark.
PROOF = {Contract("XYZ", date(2027, 1, 15), "C", 30_000): (115, 125)}


def between(rng, low, high):
    """Often an end, or a figure of few digits."""
    return rng.choice([low, high, rng.randint(low, 2000), *(rng.randint(low, high) for _ in range(3))])


def random_chain(rng):
    chain = {}
    for _ in range(rng.randint(0, 6)):
        root = rng.choice(["XYZ", "A", "C", "SDS1", "SPXW", "GOOGL"])
        expiry = date(2010, 1, 1) + timedelta(between(rng, 0, 10_957))
        contract = Contract(root, expiry, rng.choice("CP"), 125 * between(rng, 1, 80_000))
        chain[contract] = tuple(rng.choice([None, between(rng, 1, 500_000)]) for _ in range(2))
    return chain | PROOF


def as_table(rng, chain):
    """Rows of text, dates and decimals under a header, with some of what surrounds real tables."""
    terms = rng.choice([["symbol"], ["root", "expiry", "strike", "right"], ["symbol", "strike", "expiry"]])
    columns = rng.sample([*terms, "bid", "ask"], len(terms) + 2)
    notation, nothing = rng.choice(SYMBOLS), rng.choice(["", "-", "N/A", Decimal(0)])
    rights = rng.choice([{"C": "C", "P": "P"}, {"C": "call", "P": "put"}])
    rows = [[rng.choice(HEADINGS[column]) for column in columns]]
    for contract, quote in chain.items():
        bid, ask = (Decimal(cents).scaleb(-2) if cents else nothing for cents in quote)
        values = contract._asdict() | {"symbol": notation(contract), "right": rights[contract.right]}
        values |= {"strike": Decimal(contract.strike), "bid": bid, "ask": ask}
        rows += [[values[column] for column in columns], *[[]] * rng.randint(0, 1)]
    titles = rng.choice([[], [["Option chain, café edition"], []]])
    return titles + rows + rng.choice([[], [["Prices are delayed by 15 minutes"]]])


def as_text(rng, rows):
    spelling, grouping, marks = rng.choice(DATES), rng.choice(["", ","]), rng.choice([".,", ",."])

    def written(value):
        if isinstance(value, Decimal):
            return format(value, f"{grouping}f").translate(str.maketrans(".,", marks))
        return format(value, spelling) if isinstance(value, date) else value

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([map(written, row) for row in rows])
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def as_workbook(rows):
    book, saved = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def quotes_in(data):
    chain = read_chain(data)
    assert chain.problems == []
    return {row.contract: (row.bid, row.ask) for row in chain.rows}


def read_or_refuse(data):
    with suppress(ChainError):
        for row in read_chain(data).rows:
            assert parse_symbol(row.contract.symbol).symbol == row.contract.symbol
            assert all(value is None or value > 0 for value in (row.bid, row.ask, row.bid_size, row.ask_size))


def test_any_spelling_gives_the_same_series():
    for rng in map(Random, range(200)):
        chain = random_chain(rng)
        data = as_text(rng, as_table(rng, chain))
        assert quotes_in(data) == chain, data


def test_a_workbook_gives_the_same_series():
    for rng in map(Random, range(30)):
        chain = random_chain(rng)
        rows = as_table(rng, chain)
        assert quotes_in(as_workbook(rows)) == chain, rows


def test_any_bytes_are_read_or_refused():
    for rng in map(Random, range(200)):
        start = rng.choice([b"", b"PK\x03\x04", b"\xff\xfe", b"symbol,bid,ask\n"])
        read_or_refuse(start + rng.randbytes(rng.choice([0, 1, 2, 5, 12, 60])))


def test_a_damaged_chain_is_read_or_refused():
    for rng in map(Random, range(500)):
        data = bytearray(rng.choice(SAMPLES))
        for _ in range(rng.randint(1, 4)):
            at, other = rng.randrange(len(data) + 1), rng.choice(SAMPLES)
            start = rng.randrange(len(other))
            data[at : at + rng.randint(0, 20)] = other[start : start + rng.randint(0, 20)]
        read_or_refuse(bytes(data))
