import csv
import io
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from book.symbols import Contract, parse_symbol
from fbms.chains import ChainError, read_chain

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
one_of = st.sampled_from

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

prices = st.none() | st.integers(1, 500_000)
contracts = st.builds(
    Contract,
    one_of(["XYZ", "A", "C", "SDS1", "SPXW", "GOOGL"]),
    st.dates(date(2010, 1, 1), date(2040, 1, 1)),
    one_of("CP"),
    st.integers(1, 80_000).map(lambda eighths: eighths * 125),
)
chains = st.dictionaries(contracts, st.tuples(prices, prices), max_size=6).map(lambda chain: chain | PROOF)


@st.composite
def tables(draw, chain):
    """Rows of text, dates and decimals under a header, with some of what surrounds real tables."""
    terms = draw(one_of([["symbol"], ["root", "expiry", "strike", "right"], ["symbol", "strike", "expiry"]]))
    columns = draw(st.permutations([*terms, "bid", "ask"]))
    notation, nothing = draw(one_of(SYMBOLS)), draw(one_of(["", "-", "N/A", Decimal(0)]))
    rights = draw(one_of([{"C": "C", "P": "P"}, {"C": "call", "P": "put"}]))
    rows = [[draw(one_of(HEADINGS[column])) for column in columns]]
    for contract, quote in chain.items():
        bid, ask = (Decimal(cents).scaleb(-2) if cents else nothing for cents in quote)
        values = contract._asdict() | {"symbol": notation(contract), "right": rights[contract.right]}
        values |= {"strike": Decimal(contract.strike), "bid": bid, "ask": ask}
        rows += [[values[column] for column in columns], *[[]] * draw(st.integers(0, 1))]
    titles = draw(one_of([[], [["Option chain, café edition"], []]]))
    return titles + rows + draw(one_of([[], [["Prices are delayed by 15 minutes"]]]))


@st.composite
def as_text(draw, rows):
    spelling, grouping, marks = draw(one_of(DATES)), draw(one_of(["", ","])), draw(one_of([".,", ",."]))

    def written(value):
        if isinstance(value, Decimal):
            return format(value, f"{grouping}f").translate(str.maketrans(".,", marks))
        return format(value, spelling) if isinstance(value, date) else value

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(one_of(",;\t|")),
        lineterminator=draw(one_of(["\n", "\r\n", "\r"])),
        quoting=draw(one_of([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows([map(written, row) for row in rows])
    return text.getvalue().encode(draw(one_of(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])))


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


@seeded
@given(chains, st.data())
def test_any_spelling_gives_the_same_series(chain, data):
    assert quotes_in(data.draw(tables(chain).flatmap(as_text))) == chain


@settings(seeded, max_examples=30)
@given(chains, st.data())
def test_a_workbook_gives_the_same_series(chain, data):
    assert quotes_in(as_workbook(data.draw(tables(chain)))) == chain


@seeded
@given(one_of([b"", b"PK\x03\x04", b"\xff\xfe", b"symbol,bid,ask\n"]), st.binary())
def test_any_bytes_are_read_or_refused(start, rest):
    read_or_refuse(start + rest)


@settings(seeded, max_examples=500)
@given(one_of(SAMPLES), st.randoms(use_true_random=False))
def test_a_damaged_chain_is_read_or_refused(sample, random):
    data = bytearray(sample)
    for _ in range(random.randint(1, 4)):
        at, other = random.randrange(len(data) + 1), random.choice(SAMPLES)
        start = random.randrange(len(other))
        data[at : at + random.randint(0, 20)] = other[start : start + random.randint(0, 20)]
    read_or_refuse(bytes(data))
