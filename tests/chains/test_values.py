"""Symbols, dates and numbers, and what happens when they are wrong or unclear."""

import io
import zipfile

import pytest

from fbms.chains import ChainError, read_chain

CALL = "XYZ270115C00030000"
COLUMNS = "underlying,expiry,strike,type,bid,ask\n"


def read(text, name="", **options):
    return read_chain(text.encode(), name, **options)


def symbols(text, name="", **options):
    chain = read(text, name, **options)
    assert chain.problems == []
    return [row.contract.symbol for row in chain.rows]


@pytest.mark.parametrize(
    ("written", "symbol", "underlying"),
    [
        ("xyz270115c00030000", CALL, "XYZ"),
        ("XYZ20270115C00030000", CALL, "XYZ"),
        ("SDS1  270115P00007125", "SDS1270115P00007125", "SDS"),
        ("BRK.B270115C00300000", "BRKB270115C00300000", "BRKB"),
        ("SPXW270115C05000000", "SPXW270115C05000000", "SPX"),
        ("$SPX|20270115|5,000.00WC", "SPXW270115C05000000", "SPX"),
        ("27 Jan 30.00 (XYZ72715M30-E)", "XYZ7270115P00030000", "XYZ"),
        ("09 Jan 30.00 (XYZ AF-E)", "XYZ090117C00030000", "XYZ"),
        ("XYZ 01/15/2027 30.00 C", CALL, "XYZ"),
        ("XYZ US 01/15/27 C30 Equity", CALL, "XYZ"),
        ("XYZ $30 Call 1/15/2027", CALL, "XYZ"),
        ("XYZ15Jan27C30.00", CALL, "XYZ"),
    ],
)
def test_symbols(written, symbol, underlying):
    (row,) = read(f'symbol,bid,ask\n"{written}",1,2\n').rows
    assert (row.contract.symbol, row.underlying) == (symbol, underlying)


@pytest.mark.parametrize("written", ["46402", "270115", "1800046800", "1800046800000", "15th January 2027"])
def test_expiries(written):
    assert symbols(f"{COLUMNS}XYZ,{written},30,C,1,2\n") == [CALL]


def test_an_unproven_date_order_is_asked_for():
    text = f"{COLUMNS}XYZ,02/04/2027,30,C,1,2\n"
    with pytest.raises(ChainError, match=r"Line 2: the expiry '02/04/2027' is ambiguous.*--day-first"):
        read(text)
    assert symbols(text, day_first=True) == ["XYZ270402C00030000"]
    assert symbols(text, day_first=False) == ["XYZ270204C00030000"]


def test_another_date_or_the_heading_proves_the_order():
    row = "XYZ,02/04/2027,30,C,1,2\n"
    assert symbols(f"{COLUMNS}{row}XYZ,15/01/2027,30,C,1,2\n") == ["XYZ270402C00030000", CALL]
    assert symbols(COLUMNS.replace("expiry", "Expiry (DD/MM/YYYY)") + row) == ["XYZ270402C00030000"]


def test_the_underlying_comes_from_the_option_or_a_plain_file_name_or_is_asked_for():
    text = "expiry,strike,type,bid,ask\n2027-01-15,30,C,1,2\n"
    assert symbols(text, "SPY.csv", underlying="xyz") == symbols(text, "XYZ_chain.csv") == [CALL]
    assert "file's name" in read(text, "XYZ_chain.csv").notes[0]
    with pytest.raises(ChainError, match="--underlying"):
        read(text, "my_options.csv")


@pytest.mark.parametrize(
    ("bid", "cents"),
    [("1.15", 115), ("1.149999976", 115), ('"$1,234.50"', 123450), ("--", None), ("NaN", None), ("-1", None)],
)
def test_prices(bid, cents):
    assert read(f"symbol,bid,ask\n{CALL},{bid},2000.00\n").rows[0].bid == cents


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("XYZ270230C00030000,2027-02-28,30,C,1,2", "does not give a date that exists"),
        ("XYZ270115C0003000,2027-01-15,30,C,1,2", "is not an option symbol"),
        (f"{CALL},2027-01-15,35,C,1,2", "the strike '35' contradicts"),
        (f"{CALL},2027-02-19,30,C,1,2", "the expiry '2027-02-19' contradicts"),
        (f"{CALL},2027-01-15,30,P,1,2", "the type 'P' contradicts"),
        (f"{CALL},2027-01-15,30,C,one,2", "the bid 'one' is not a number"),
        (f"{CALL},2027-01-15,30,C,-2,2", "the bid '-2' is negative"),
        (f"{CALL},2027-01-15,30,C,1,200.00,1,210.00", "has 8 cells"),
        (f"{CALL},2027-01-15", "has only 2"),
        ("a,b,c,d,e,f", "the symbol 'a'"),
    ],
)
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_bad_row_is_named_wherever_it_stands(row, reason, line):
    rows = [f"XYZ270115P000{strike}000,2027-01-15,{strike},P,1,2" for strike in (40, 45)]
    rows.insert(line - 2, row)
    chain = read("\n".join(["symbol,expiry,strike,type,bid,ask", *rows]))
    assert len(chain.rows) == 2
    assert [problem.line for problem in chain.problems] == [line]
    assert reason in chain.problems[0].reason


def test_a_download_cut_off_in_its_last_row_is_noticed():
    assert [problem.line for problem in read(f"{COLUMNS}XYZ,2027-01-15,30,C,1,2\nXYZ,2027-0").problems] == [3]


@pytest.mark.parametrize(
    ("heading", "call", "put"),
    [("type", "Call Option", "OptionType.PUT"), ("call", "True", "False"), ("is_call", "1", "0")],
)
def test_rights(heading, call, put):
    text = f"root,expiry,strike,{heading}\nXYZ,2027-01-15,30,{call}\nXYZ,2027-01-15,30,{put}\n"
    assert symbols(text) == [CALL, "XYZ270115P00030000"]


def test_a_figure_that_may_be_thousands_or_decimals_is_refused():
    (problem,) = read("underlying;expiry;strike;type\nXYZ;2027-01-15;1.250;C\n").problems
    assert "may be 1.250 or 1250" in problem.reason


def test_a_series_that_comes_again_keeps_its_first_quote_and_says_so():
    chain = read(f"symbol,bid,ask\n{CALL},1,2\n{CALL},3,4\n")
    assert [row.bid for row in chain.rows] == [100]
    assert "line 3" in chain.notes[0]


def archive(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        pytest.param(b" \n", "empty", id="empty"),
        pytest.param(b"symbol,bid,ask\n", "No option series", id="header only"),
        pytest.param(b"%PDF-1.7", "PDF", id="pdf"),
        pytest.param(b'{"calls": []}', "JSON holds no options", id="json"),
        pytest.param(b'{"symbol": "XYZ", "bid": 1, "ask": 2}', "JSON holds no options", id="a stock's json"),
        pytest.param(b'{"calls": [\n{"strike": 3', "cut short at line 2", id="cut json"),
        pytest.param(b'{"a":' * 5000, "too deeply", id="deep json"),
        pytest.param(
            b'[{"strike": 30, "type": "C", "root": "XYZ"}]', "Option 1 has no expiry", id="json row"
        ),
        pytest.param(b"symbol\n\x01\x02", "Line 2 holds binary", id="binary"),
        pytest.param(f'symbol,bid,ask\n"{CALL},1,2\n{CALL},1,2\n'.encode(), "Line 2 opens", id="open quote"),
        pytest.param(b"root,strike,type\nXYZ,30,C\n", "no expiry", id="no expiry"),
        pytest.param(b"root,strike,expiry\nXYZ,30,2027-01-15\n", "call or a put", id="no right"),
        pytest.param(archive("chain.csv", CALL), "zip archive", id="zip"),
        pytest.param(archive("xl/workbook.xml", "<"), "damaged", id="damaged workbook"),
        pytest.param(archive("xl/workbook.xml", " " * (5 << 20)), "unpacks to", id="overpacked workbook"),
    ],
)
def test_a_file_that_cannot_be_read_is_told_why(data, message):
    with pytest.raises(ChainError, match=message):
        read_chain(data)
