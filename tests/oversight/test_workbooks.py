"""Every download as .xlsx, read back by another library."""

import csv
import io
import tempfile
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from fbms.oversight.audit.verify import closing
from fbms.web import workbooks
from tests.oversight.supervising import cross
from tests.support.pit import TODAY


def sheets_of(data):
    return {sheet.title: [*sheet.iter_rows()] for sheet in load_workbook(io.BytesIO(data))}


def written(header, rows):
    return sheets_of(b"".join(workbooks.workbook("fills", header, rows)))


@pytest.mark.parametrize(
    "text", ["0123", "1.50", "1E5", "=1+1", "{=A1}", "@A1", "http://a.example", "<r>&</r>", " é\n", "TRUE"]
)
def test_text_stays_text(text):
    [_, [cell]] = written(["account"], [[text]])["fills"]
    assert (cell.value, cell.data_type, cell.number_format, cell.hyperlink) == (text, "s", "@", None)


def test_numbers_are_numbers_unless_excel_would_round_them():
    row = {"quantity": 7, "price": "-1.10", "average_price": "0.511111", "first_price": "market"}
    row |= {"premium": "12345678901234.56", "number": 10**15, "day": date(2027, 1, 4), "aon": True, "x": None}
    _, cells = written([*row], [[*row.values()]])["fills"]
    assert [cell.value for cell in cells] == [
        *(7, -1.1, 0.511111, "market", "12345678901234.56", str(10**15)),
        *(datetime.fromisoformat("2027-01-04"), True, None),
    ]
    assert [cell.number_format for cell in cells[:3]] == ["0", "0.00", "0.000000"]


@pytest.mark.parametrize(("count", "sizes"), [(0, [0]), (3, [3]), (4, [3, 1]), (6, [3, 3]), (7, [3, 3, 1])])
def test_rows_past_a_sheets_limit_go_on_to_the_next(monkeypatch, count, sizes):
    monkeypatch.setattr(workbooks, "_SHEET_ROWS", 3)
    sheets = written(["number"], ([each] for each in range(count))).values()
    assert [(rows[0][0].value, len(rows) - 1) for rows in sheets] == [("number", size) for size in sizes]
    assert [cell.value for rows in sheets for [cell] in rows[1:]] == [*range(count)]


def test_text_too_long_for_a_cell_says_that_it_was_cut():
    _, [fits], [cut] = written(["events"], [["x" * 32_767], ["😀" * 20_000]])["fills"]
    assert fits.value == "x" * 32_767
    assert cut.value.endswith("the CSV has it whole)")
    assert len(cut.value.encode("utf-16-le")) <= 2 * 32_767


def test_a_download_that_is_given_up_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    pieces = workbooks.workbook("fills", ["number"], ([each] for each in range(10**9)))
    assert (next(pieces), len([*tmp_path.iterdir()])) == (b"", 1)
    pieces.close()
    assert [*tmp_path.iterdir()] == []


def as_in_a_csv(cell):
    if cell.is_date:
        return str(cell.value.date())
    if cell.data_type == "n" and cell.value is not None:
        return f"{cell.value:.{len(cell.number_format[2:])}f}"
    return "" if cell.value is None else str(cell.value)


def test_each_download_has_a_workbook_with_the_same_rows(pit):
    cross(pit, 10, pit.call(30), "1.10", account="007")

    def get(member, path):
        return member.browse(path).raise_for_status()

    searches = [f"search/{kind}/?underlying={pit.underlying}&format=csv" for kind in ("tickets", "trades")]
    searches += [f"trail/?actor={pit.broker.name}&format=csv", f"reports/clearing.csv?day={TODAY}"]
    paths = [(pit.broker, f"/terminal/{name}.csv") for name in ("tickets", "fills")]
    for member, path in paths + [(pit.supervisor, f"/oversight/{each}") for each in searches]:
        book = get(member, path.replace("csv", "xlsx"))
        assert book.headers["content-disposition"].endswith('.xlsx"')
        [rows] = sheets_of(book.content).values()
        lines = [*csv.reader(io.StringIO(get(member, path).text))]
        ours = [line for line in lines if pit.underlying in str(line).upper()]
        cells = [[*map(as_in_a_csv, row)] for row in rows]
        assert ours, path
        assert [row for row in cells if pit.underlying in str(row).upper()] == ours, path
        assert cells[0] == lines[0]
    bought = next(row for row in rows if row[1].value.startswith(pit.underlying))
    cleared = {name.value: cell.value for name, cell in zip(rows[0], bought, strict=True)}
    assert [cleared[name] for name in ("clearing", "account", "price", "premium")] == [
        "0123",
        "007",
        1.1,
        1100,
    ]

    kept = closing.decode_closing_hashes(get(pit.supervisor, "/oversight/verify/closing-hashes.xlsx").content)
    assert {*closing.closing_hashes([pit.underlying])} <= {*closing.read_closing_hashes(kept)}
