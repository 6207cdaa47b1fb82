"""Each file in quoted/ and unquoted/ holds the same four made-up series in another layout."""

from datetime import date
from pathlib import Path

import pytest

from fbms.chains import read_chain

HERE = Path(__file__).parent
QUOTES = {
    "XYZ270115C00030000": (115, 125),
    "XYZ270115P00030000": (None, 5),
    "XYZ270115C00032500": (40, 45),
    "XYZ270115P00032500": (260, 275),
}


def read(path):
    return read_chain(path.read_bytes(), path.name)


def files(folder):
    return pytest.mark.parametrize("path", sorted((HERE / folder).iterdir()), ids=lambda path: path.name)


@files("quoted")
def test_a_layout_gives_the_series_and_their_quotes(path):
    chain = read(path)
    assert chain.problems == []
    assert {row.contract.symbol: (row.bid, row.ask) for row in chain.rows} == QUOTES
    assert {row.underlying for row in chain.rows} == {"XYZ"}


@files("unquoted")
def test_a_list_gives_the_series_alone(path):
    chain = read(path)
    assert chain.problems == []
    assert {row.contract.symbol: (row.bid, row.ask) for row in chain.rows} == dict.fromkeys(
        QUOTES, (None, None)
    )


@pytest.mark.parametrize(
    "name",
    [
        *("letter_coded_symbols.dat", "platform_export.csv", "camel_case_sides.csv", "xyz_eod_202612.txt"),
        *("expiry_maps.json", "calls_and_puts_by_expiry.json", "delayed_quotes.json"),
    ],
)
def test_the_date_and_the_stock_price_come_from_titles_or_columns(name):
    chain = read(HERE / "quoted" / name)
    assert (chain.quote_date, chain.underlying_prices) == (date(2026, 12, 21), {"XYZ": 3102})


@pytest.mark.parametrize(
    ("name", "call", "put"),
    [
        ("long_side_names.csv", (1, 2), (3, 4)),
        ("platform_export.csv", (7, 5), (8, 9)),
        ("xyz_eod_202612.txt", (7, 7), (None, 272)),
    ],
)
def test_each_side_has_its_own_sizes(name, call, put):
    assert [(row.bid_size, row.ask_size) for row in read(HERE / "quoted" / name).rows[:2]] == [call, put]
