import socket
import subprocess
import sys
from http.client import HTTPResponse
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from fbms.chains import read_chain
from fbms.common import limits
from fbms.listings.models import OptionClass, SeriesImport
from fbms.marketops.importing import import_chain
from fbms.marketops.planning import listed_symbols
from fbms.trading import reading
from fbms.trading.models import JournalEntry
from fbms.web.body_limit import FORM_BYTES
from tests.admin.desk import words
from tests.support.stack import clean_environment, eventually, fbms

HEADER = "underlying,expiry,strike,type,bid,ask\n"


def upload(desk, text, name="chain.csv"):
    """Gives the upload's page."""
    return str(desk.http.post("listings/seriesimport/add/", files={"file": (name, text.encode())}).url)


def settled(desk, page):
    response = eventually(lambda: 'hx-trigger="every' not in (got := desk.http.get(page)).text and got)
    return words(response)


def rows(underlying, *strikes, expiry="2098-01-17"):
    return "".join(f"{underlying},{expiry},{strike},C,1.00,1.10\n" for strike in strikes)


def test_an_upload_is_previewed_then_listed_and_is_harmless_to_repeat(pit, desk):
    ours, new = pit.underlying, f"N{pit.underlying[1:]}"
    text = (
        HEADER
        + rows(ours, 30, 31, expiry="2027-01-15")
        + rows(ours, 30, expiry="2026-11-20")
        + rows(new, 5, 6)
    )
    page = upload(desk, text)
    shown = settled(desk, page)
    assert "Bad 0 New 3 Already listed 1 Expired 1" in shown
    assert f"4 {ours} 20 Nov 26 30 C" in shown
    assert not OptionClass.objects.filter(underlying=new).exists()

    for _ in range(2):
        desk.post(page, confirm="", crowd=pit.crowd.pk, increments="all_penny")
    OptionClass.objects.filter(underlying=new).update(follows_calendar=False)
    assert "Listed 3 new series" in settled(desk, page)
    assert "Increments of the new classes" in shown
    assert [reading.class_state(name).increments for name in (ours, new)] == ["penny", "all_penny"]
    assert listed_symbols(ours) == {*pit.symbols, pit.call(31)}
    assert len(listed_symbols(new)) == 2
    assert OptionClass.objects.get(underlying=new).crowd == pit.crowd
    assert JournalEntry.objects.filter(underlying=ours, kind="list", sender=desk.name).count() == 1
    assert [row[0] for row in desk.trail()] == ["uploaded", "added", "imported"]
    assert "There is nothing to list" in settled(desk, upload(desk, text))


def test_a_wholly_expired_file_says_why_it_lists_nothing_and_what_to_do(pit, desk):
    new = f"N{pit.underlying[1:]}"
    text = HEADER + rows(new, 30, expiry="2019-06-21") + rows(new, 30, expiry="2019-07-19")
    by_the_page = settled(desk, upload(desk, text, "old chain.csv"))
    by_the_command = import_chain(read_chain(text.encode()), "old chain.csv")
    for said in (by_the_page, by_the_command):
        assert "has expired, so there is nothing to list. Its last expiry is 2019-07-19" in said
        assert "fbms demo --chain 'old chain.csv'" in said
    assert not OptionClass.objects.filter(underlying=new).exists()


def test_the_browser_refuses_a_huge_file_and_follows_a_good_one_to_its_listing(pit, visit, tmp_path):
    page, file = visit(pit.admin, "/admin/listings/seriesimport/add/"), tmp_path / "chain.csv"
    with file.open("wb") as huge:
        huge.truncate(limits.UPLOAD_BYTES + 1)
    chooser = page.locator("[name=file]")
    chooser.set_input_files(file)
    expect(chooser).to_be_focused()
    assert "over 64 MB" in chooser.evaluate("input => input.validationMessage")

    text = HEADER + rows(pit.underlying, 30, 35)
    chooser.set_input_files({"name": "good.csv", "mimeType": "text/csv", "buffer": text.encode()})
    page.get_by_text("Upload and preview").click()
    page.get_by_text("List 2 new series").click()
    expect(page.get_by_role("status")).to_contain_text("Listed 2 new series")


def test_one_bad_row_stops_the_whole_file(pit, desk):
    page = upload(desk, HEADER + rows(pit.underlying, 31, "abc", 32))
    assert "3 The strike 'abc'" in settled(desk, page)
    assert "has bad rows, so nothing was imported" in desk.post(page, confirm="")
    assert listed_symbols(pit.underlying) == {*pit.symbols}
    desk.post(page, discard="")
    assert not SeriesImport.objects.filter(actor=desk.name).exists()


def test_a_root_of_another_class_is_a_bad_row(pit, desk):
    page = upload(desk, f"underlying,symbol\nN{pit.underlying[1:]},{pit.underlying}980117C00030000\n")
    assert f"2 The root {pit.underlying} is in the class {pit.underlying}" in settled(desk, page)


def test_a_class_named_like_an_adjusted_root_keeps_its_own_series(pit, desk):
    name = f"{pit.underlying[:5]}2"
    OptionClass.objects.create(underlying=name, follows_calendar=False)
    assert f"Expired means before {name} 1 0 0" in settled(desk, upload(desk, f"{name}980117C00030000\n"))


def test_a_root_taken_since_the_preview_stops_every_class(pit, desk):
    first, second, root = (f"{letter}{pit.underlying[1:]}" for letter in "ABR")
    page = upload(
        desk, f"underlying,symbol\n{first},{first}980117C00030000\n{second},{root}980117C00030000\n"
    )
    assert "New 2" in settled(desk, page)
    OptionClass.objects.create(underlying=root, follows_calendar=False)
    assert "Nothing was imported" in desk.post(page, confirm="")
    assert not OptionClass.objects.filter(underlying__in=[first, second]).exists()


def test_the_page_asks_what_the_file_leaves_open_in_its_own_words(pit, desk):
    page = upload(desk, "expiry,strike,type\n01/02/2098,30,C\n", name="1.csv")
    asked = settled(desk, page)
    desk.post(page, again="", underlying=pit.underlying)
    asked += settled(desk, page)
    desk.post(page, again="", day_first="True")
    asked += settled(desk, page)
    assert "Say which below" in asked
    assert "Name the underlying below" in asked
    assert " (--" not in asked
    desk.post(page, again="", day_first="True", underlying=pit.underlying)
    assert f"{pit.underlying} 1 Feb 98 30 C" in settled(desk, page)


def test_the_admin_says_what_columns_are_and_names_an_adjusted_root(pit, desk):
    ours, root = pit.underlying, f"J{pit.underlying[1:]}"
    text = "17 JAN 2098 (11) 25/100\nStrike,Bid,Ask,,Strike,Bid,Ask\n30,1.15,1.25,,40,1,2\n"
    page = upload(desk, text)
    asked = settled(desk, page)
    assert "Say what each strike column is below." in asked
    assert "5 Strike 40" in asked
    said = {"again": "", "underlying": ours, "columns-1": "call strike", "columns-5": "put strike"}
    desk.post(page, said)
    assert "Left out 2 series marked '25/100'" in settled(desk, page)
    assert "Use up to 6 letters" in desk.post(page, said | {"roots-1": "1 X"})
    desk.post(page, said | {"roots-1": root})
    shown = settled(desk, page)
    assert f"{root} 17 Jan 98 30 C" in shown
    assert f"{root} 17 Jan 98 40 P" in shown


def test_the_page_names_a_cause_once(pit, desk):
    shown = settled(desk, upload(desk, HEADER + rows(pit.underlying, *(f"x{n}" for n in range(50)))))
    assert "2, 3, 4, 5, 6, … The strike 'x0' is not a number (50 rows like it)" in shown
    assert shown.count("is not a number") == 1


@pytest.mark.parametrize("declared", [True, False])
def test_an_oversized_upload_is_refused_before_it_has_all_been_sent(floor, declared):
    address = urlsplit(floor.url)
    head = f"POST /admin/listings/seriesimport/add/ HTTP/1.1\r\nHost: {address.netloc}\r\n"
    with socket.create_connection((address.hostname, address.port), timeout=30) as connection:
        if declared:
            connection.sendall(f"{head}Content-Length: {FORM_BYTES + 1}\r\n\r\n".encode())
        else:
            connection.sendall(f"{head}Transfer-Encoding: chunked\r\n\r\n{2 * FORM_BYTES:x}\r\n".encode())
            connection.sendall(bytes(FORM_BYTES + 1))
        answer = HTTPResponse(connection)
        answer.begin()
        assert answer.status == 413
        assert b"up to 64 MiB" in answer.read()


def test_the_command_lists_a_file_by_the_classs_own_trading_date(pit, floor, tmp_path):
    file = tmp_path / "chain.csv"
    file.write_text(
        HEADER + "".join(rows(pit.underlying, 30, expiry=f"2026-{day}") for day in ("11-30", "12-01"))
    )
    said = fbms("import_series", file, "--data", floor.data).stdout
    assert said == f"Listed 1 new series in {pit.underlying}. Already listed: 0. Expired, and left out: 1.\n"
    again = import_chain(read_chain(file.read_bytes()))
    assert again == "Listed 0 new series. Already listed: 1. Expired, and left out: 1."


def test_an_import_whose_process_is_killed_is_finished_by_the_jobs_worker(pit, floor, tmp_path):
    file = tmp_path / f"{pit.underlying}.csv"
    file.write_text(HEADER + rows(pit.underlying, *range(1, 4001)))
    job = SeriesImport.objects.filter(name=file.name).values_list("status", "listed")
    command = [sys.executable, "-m", "fbms", "import_series", file, "--data", floor.data]
    with subprocess.Popen(command, env=clean_environment()) as importer:
        eventually(job.filter(listed__gt=0).exists, seconds=120)
        importer.kill()
    eventually(lambda: job.get() == ("listed", 4000), seconds=120)
    assert len(listed_symbols(pit.underlying)) == len(pit.symbols) + 4000
