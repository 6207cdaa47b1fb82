"""Files that are easy to misread. Each is read rightly, or with a note, or asked about."""

from datetime import date
from pathlib import Path

import pytest

from fbms.chains import ChainError, read_chain

COLUMNS = "underlying,expiry,strike,type,bid,ask\n"
JAN, FEB = "XYZ 15 Jan 27", "XYZ 19 Feb 27"


def read(text, name="", **answers):
    file = Path(__file__).parent / "doubtful" / text
    chain = read_chain(text.encode() if "\n" in text else file.read_bytes(), name, **answers)
    assert chain.problems == []
    return chain


def bids(text, **answers):
    return {str(row.contract): row.bid for row in read(text, **answers).rows}


def test_two_blocks_of_calls_are_all_calls():
    expected = {f"{JAN} 30 C": 115, f"{JAN} 35 C": 20, f"{FEB} 30 C": 180, f"{FEB} 35 C": 55}
    assert bids("two-call-blocks.csv") == expected


@pytest.mark.parametrize(
    "text",
    [
        "XYZ calls\nExpires 2027-01-15,,,,Expires 2027-02-19\nStrike,Bid,Ask,,Strike,Bid,Ask\n30,1,2,,30,3,4",
        'XYZ calls\n,"Jan 15, 2027",,"Feb 19, 2027",\nStrike,Bid,Ask,Bid,Ask\n30,1,2,3,4',
        "XYZ calls\n2027-01-15,2027-01-15,,2027-02-19,2027-02-19\nBid,Ask,Strike,Bid,Ask\n1,2,30,3,4",
        "XYZ calls\nExpiry,Strike,Bid,Ask,Expiry,Strike,Bid,Ask\n2027-01-15,30,1,2,2027-02-19,30,3,4",
        "Root,Strike,Type,Exp,Bid,Ask,Type,Exp,Bid,Ask\nXYZ,30,C,2027-01-15,1,2,C,2027-02-19,3,4",
        "XYZ calls\n2027-01-15,,,2027-02-19\nStrike,Bid,Ask,Code,Strike,Bid,Ask\n30,1,2,XYZ270219C30,30,3,4",
        "XYZ Calls Jan 15 2027,,,XYZ Calls Feb 19 2027\nStrike,Bid,Ask,Strike,Bid,Ask\n30,1,2,30,3,4",
        "Symbol,Bid,Ask,Symbol,Bid,Ask\nXYZ270115C00030000,1,2,XYZ270219C00030000,3,4",
        "XYZ options\n,2027-01-15,,2027-02-19\nStrike,Call Bid,Call Ask,Call Bid,Call Ask\n30,1,2,3,4",
    ],
)
def test_each_block_has_its_own_expiry_and_prices(text):
    assert bids(text) == {f"{JAN} 30 C": 100, f"{FEB} 30 C": 300}


def test_blocks_may_be_many_and_of_unequal_length():
    text = (
        "Expires 2027-01-15\nXYZ puts,,,XYZ calls,,,ABC puts\nStrike,Bid,Ask,Strike,Bid,Ask,Strike,Bid,Ask\n"
        "30,1,2,40,3,4,50,5,6\n,,,45,7,8,,,\n"
    )
    assert bids(text) == {
        f"{JAN} 30 P": 100,
        f"{JAN} 40 C": 300,
        f"{JAN} 45 C": 700,
        "ABC 15 Jan 27 50 P": 500,
    }


def test_one_caption_may_span_two_blocks():
    text = (
        "XYZ options\n,2027-01-15,,,,2027-02-19\n,Calls,,Puts,,Calls,,Puts\n"
        "Strike,Bid,Ask,Bid,Ask,Bid,Ask,Bid,Ask\n30,1,2,3,4,5,6,7,8\n"
    )
    assert bids(text) == {f"{JAN} 30 C": 100, f"{JAN} 30 P": 300, f"{FEB} 30 C": 500, f"{FEB} 30 P": 700}


@pytest.mark.parametrize(
    "text",
    [
        "two-blocks-no-rights.csv",
        "XYZ options expiring 2027-01-15\nStrike,Bid,Ask,Bid,Ask\n30,1,2,3,4",
        "XYZ calls expiring 2027-01-15\nBid,Ask,Strike,Bid,Ask\n1,2,30,3,4",
        "XYZ options\n2027-01-15,,,2027-02-19\nBid,Ask,Strike,Bid,Ask\n1,2,30,3,4",
    ],
)
def test_blocks_are_never_calls_and_puts_by_guess(text):
    with pytest.raises(ChainError, match=r"nothing says which are calls.*--column") as asked:
        read(text)
    assert "Strike" in [column.heading for column in asked.value.columns]


@pytest.mark.parametrize("right", ["call", "put"])
def test_an_answer_settles_the_blocks(right):
    found = bids("two-blocks-no-rights.csv", columns={"1": "call strike", "5": f"{right} strike"})
    letter = right[0].upper()
    assert found == {f"{JAN} 30 C": 115, f"{JAN} 35 C": 20, f"{JAN} 40 {letter}": 5, f"{JAN} 45 {letter}": 1}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("XYZ calls 2027-01-15\nBase;Achat;Vente\n30;1,15;1,25", {"Base": "strike", "2": "bid", "3": "ask"}),
        (
            "XYZ,2027-01-04,2027-01-15,C,30,9,1.15,1.25\n",
            {"1": "root", "3": "expiry", "4": "type", "5": "strike", "7": "bid", "8": "ask"},
        ),
        ("symbol,bid,ask,mine\nXYZ270115C00030000,9,9,1.15", {"mine": "Bid"}),
        ("symbol,strike,bid,ask\nXYZ270115C00030000,99,1.15,2", {"strike": "ignore"}),
        ('[\n{"symbol": "XYZ270115C00030000", "84": 1.15, "86": 1.25}]', {"2": "bid", "3": "ask"}),
    ],
)
def test_a_column_is_what_it_is_said_to_be(text, columns):
    assert bids(text, columns=columns) == {f"{JAN} 30 C": 115}


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"9": "bid"}, "no column '9'"), ({"Bid": "bid"}, "more than one"), ({"1": "vega"}, "cannot be 'vega'")],
)
def test_an_answer_that_does_not_fit_is_refused(columns, message):
    with pytest.raises(ChainError, match=message):
        read("two-blocks-no-rights.csv", columns=columns)


def test_an_adjusted_section_is_left_out_until_it_has_a_root():
    chain = read("adjusted-section.csv")
    assert bids("adjusted-section.csv") == {f"{JAN} 30 C": 115, f"{JAN} 30 P": 95}
    assert chain.quote_date == date(2027, 1, 4)
    assert "Left out 2 series marked '25/100 (US$ 4.10)'" in chain.notes[-1]
    named = read("adjusted-section.csv", roots={"1": "XYZ1"}).rows[2:]
    assert [(row.contract.symbol, row.underlying) for row in named] == [
        ("XYZ1270115C00032000", "XYZ"),
        ("XYZ1270115P00032000", "XYZ"),
    ]


@pytest.mark.parametrize(
    ("heading", "standard"),
    [
        ("(11) 100 (Weeklys)", True),
        ("(11) 100 [AM]", True),
        ("(11) 100 (EOM)", True),
        ("Standard", True),
        ("(11) 150", False),
        ("(11) 25/100,,see the memo", False),
        ("(11) 10 (Mini)", False),
        ("(11) 100 (Weeklys) (ABC 7; US$ 4.06)", False),
        ("Adjusted", False),
        ("(non-standard)", False),
        ("\nDeliverable: 25 shares and cash", False),
    ],
)
def test_a_heading_shows_whether_its_section_is_standard(heading, standard):
    table = "Strike,Bid,Ask,Exp\n30,1,2,{}\n"
    found = bids(
        f"XYZ calls\n15 JAN 27 {heading}\n{table}19 FEB 27 (46) 100\n{table}".format("15 JAN 27", "")
    )
    assert list(found) == [f"{JAN} 30 C"] * standard + [f"{FEB} 30 C"]


@pytest.mark.parametrize(("heading", "usual", "other"), [("Multiplier", 100, 10), ("nonStandard", "N", "Y")])
def test_a_column_may_mark_a_row_as_adjusted(heading, usual, other):
    rows = [f"XYZ,2027-01-15,30,C,{usual}", f"XYZ,2027-01-15,35,C,{other}", f"XYZ7,2027-01-15,40,C,{other}"]
    chain = read("\n".join([f"root,expiry,strike,type,{heading}", *rows]))
    assert [str(row.contract) for row in chain.rows] == [f"{JAN} 30 C", "XYZ7 15 Jan 27 40 C"]
    assert len(chain.adjusted) == 1


@pytest.mark.parametrize(
    "title",
    [
        "Quotes for XYZ on 1/4/27",
        "Quotes for XYZ on 4/1/27",
        "XYZ options expiring 2027-01-15 as of 2027-01-04",
        "XYZ options on 4 January 2027 expiring 15 January 2027",
        '"January 4, 2027"',
        "XYZ options 1/4/27",
    ],
)
def test_a_title_gives_the_quote_date(title):
    assert read(f"{title}\n{COLUMNS}XYZ,2027-01-15,30,C,1,2\n").quote_date == date(2027, 1, 4)


@pytest.mark.parametrize("title", ["XYZ calls 2027-01-15", "XYZ calls\n15-Jan-27 (25d),15-Jan-27 (25d)"])
def test_an_expiry_is_not_taken_for_the_quote_date(title):
    chain = read(f"{title}\nStrike,Bid,Ask\n30,1,2\n")
    assert (chain.rows[0].contract.expiry, chain.quote_date) == (date(2027, 1, 15), None)


def test_prices_finer_than_a_cent_get_one_note_and_a_floats_noise_none():
    chain = read("fine-prices.csv")
    assert [(row.bid, row.ask) for row in chain.rows] == [(4, 4), (None, None)]
    (note,) = chain.notes
    assert "2 series that are finer than a cent" in note
    assert read(f"{COLUMNS}XYZ,2027-01-15,30,C,1.149999976,1129.400024\n").notes == []


def strikes(*quotes):
    return COLUMNS + "".join(f"XYZ,2027-01-15,{95000 + 5000 * n},C,{each}\n" for n, each in enumerate(quotes))


@pytest.mark.parametrize("text", ["high-strikes.csv", strikes(*[","] * 3), strikes(*["0.0415,0.0435"] * 3)])
def test_high_strikes_are_refused_unless_prices_or_an_answer_show_them_to_be_thousandths(text):
    with pytest.raises(ChainError, match="cannot hold a strike of 100,000"):
        read(text)
    assert f"{JAN} 95 C" in bids(text, columns={"3": "strike in thousandths"})


@pytest.mark.parametrize(
    "text",
    [
        strikes("6.10,6.30", "2.30,2.40", "0.55,0.60"),
        "ticker,exdate,cp_flag,strike_price\nXYZ,20270115,C,95000",
        "symbol\nXYZ 270115C105000",
    ],
)
def test_thousandths_are_always_noted(text):
    chain = read(text)
    assert chain.rows[0].contract.strike in ("95", "105")
    assert "read as thousandths" in chain.notes[0]


def test_an_index_is_known_by_its_vendors_name():
    assert bids("index-ticker.csv") == {"SPX 15 Jan 27 6000 C": 10120, "SPX 15 Jan 27 6000 P": 8810}


@pytest.mark.parametrize(
    ("name", "root"),
    [("^GSPC", "SPX"), ("^SPX", "SPX"), ("$SPX.X", "SPX"), ("^NDX", "NDX"), ("^RUT", "RUT"), ("^VIX", "VIX")],
)
def test_an_index_name_may_stand_anywhere(name, root):
    table = "expiry,strike,type\n2027-01-15,60,C"
    symbols = ("{} 1/15/27 C60", "{}270115C00060000", "{}_011527C60", "{} $60 Call 1/15/2027")
    chains = [
        *(read(f"symbol\n{each.format(name)}") for each in symbols),
        *(read(f"{title.format(name)}\n{table}") for title in ("{}", "{} options", "An index ({})")),
        *(read(f"{heading},expiry,strike,type\n{name},2027-01-15,60,C") for heading in ("root", "ticker")),
        read(f'{{"symbol": "{name}",\n"calls": [{{"expiry": "2027-01-15", "strike": 60}}]}}'),
        read(table, f"{name}.csv"),
        read(table, underlying=name),
    ]
    found = [(row.contract.symbol, row.underlying) for chain in chains for row in chain.rows]
    assert found == [(f"{root}270115C00060000", root)] * len(chains)


@pytest.mark.parametrize(
    "text",
    [
        "one-flex-row.csv",
        "2XYZ270120C00031370\nXYZ270115C00030000\nXYZ270115C00035000",
        "symbol,bid,ask\nXYZ270115C00030000,,\nXYZ270115C00035000,,\n4XYZ  270120C00031370,,",
    ],
)
def test_a_flex_series_is_left_out_with_a_note(text):
    assert list(bids(text)) == [f"{JAN} 30 C", f"{JAN} 35 C"]
    assert "Left out 1 FLEX series" in read(text).notes[0]


@pytest.mark.parametrize("name", ["by-expiry-and-strike.json", "list-of-options.json"])
def test_brokers_json(name):
    call, put = read(name).rows
    assert (str(call.contract), call.bid, call.ask) == (f"{JAN} 30 C", 115, 125)
    assert (str(put.contract), put.ask) == (f"{JAN} 27.5 P", 25)
