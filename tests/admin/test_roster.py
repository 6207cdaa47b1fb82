"""Importing firms and users."""

import io
import re

import httpx
import pytest
from openpyxl import Workbook

from fbms.backoffice.roster.sheets import Unreadable, read_sheets
from fbms.members.models import Firm, User
from tests.admin.desk import words
from tests.admin.forms import PASSWORD


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def upload(desk, data):
    return words(desk.http.post("members/import/", files={"file": ("members", data)}))


def test_a_workbook_adds_firms_and_their_users_and_is_harmless_to_repeat(pit, desk):
    code, new = f"{pit.underlying}X", f"{pit.underlying.lower()}."
    data = workbook(
        Users=[
            ["Login", "First name", "Last name", "Role", "Firm", "Badge #", "Crowds", "Password", "Desk"],
            [f"{new}a", "Zoë", "A", "Floor broker", code.lower(), code, pit.crowd.name, None, 3],
            [f"{new}b", None, None, "supervisor", None, None, None, PASSWORD],
            [f"{new}c", None, None, "router"],
        ],
        Firms=[["Code", "Name", "OCC clearing number", "Premium limit ($)"], [code, "<X>", 123, "$1,000.10"]],
    )
    shown = upload(desk, data)
    assert "Added 1 firm and 3 users" in shown
    assert "were left out: Desk" in shown
    firm, broker = Firm.objects.get(code=code), User.objects.get(username=f"{new}a")
    assert (firm.name, firm.clearing, firm.max_premium_cents) == ("<X>", "0123", 100_010)
    assert (broker.name, broker.role, broker.firm, [*broker.crowds.all()]) == (
        "Zoë A",
        "broker",
        firm,
        [pit.crowd],
    )
    assert User.objects.get(username=f"{new}b").check_password(PASSWORD)
    assert [row[1] for row in desk.trail()] == [f"firm {code}", *(f"user {new}{each}" for each in "abc")]
    assert not re.search("pbkdf2|floor password", str(desk.trail()))

    shown = upload(desk, data)
    assert "Added 0 firms and 0 users. Already there, and left alone: 4" in shown
    assert desk.trail()[-1][:2] == ("made a password link for", f"user {new}a")
    [link] = re.findall(r"http\S+/password/\S+", shown)
    with httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as browser:
        form = browser.get(link)
        fields = {"new_password1": PASSWORD, "new_password2": PASSWORD}
        home = browser.post(form.url, data=fields | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
        assert (home.url.path, home.status_code) == ("/terminal/", 200)
        assert "no longer works" in browser.get(link).text


def test_one_bad_user_stops_the_file_and_each_bad_row_is_named(pit, desk):
    new, firm = f"{pit.underlying.lower()}.", pit.broker.firm
    rows = {
        f"{new}a,broker,{firm},{pit.underlying},,": None,
        f"{new.upper()}A,clerk,{firm},,,": "The same username is on row 2",
        f"{new}b,broker,{firm},{pit.underlying},,": f"Badge: {new}a has the badge",
        f"{new}c,broker,{firm},,,": "Badge: A floor broker needs a badge",
        f"{new}d,boss,,,,": "Role: 'boss' is not one of",
        f"{new}e,clerk,NOSUCH,,,": "Firm: There is no firm 'NOSUCH'",
        f"{new}f,clerk,,,,": "Firm: Brokers, clerks and market makers belong to a firm",
        f"{new}g,admin,,,Nowhere,": "Crowds: There is no crowd 'Nowhere'",
        f"{new}h,admin,,,,short": "Password: This password is too short",
        f"{new}i,admin,,,,,extra": "It has more cells",
        "two words,admin,,,,": "Username: Enter a valid username",
        f"{pit.clerk.name},admin,,,,": f"{pit.clerk.name} is there already, and differs in: role, firm",
    }
    shown = upload(desk, "\n".join(["username,role,firm,badge,crowds,password", *rows]).encode())
    for line, (row, fault) in enumerate(rows.items(), 2):
        assert (f"Row {line} {row.split(',')[0]} {fault or ''}" in shown) == bool(fault), row
    assert not User.objects.filter(username__startswith=new).exists()
    assert desk.trail() == []


def test_one_bad_firm_stops_the_file(pit, desk):
    code = pit.underlying
    text = f"code;name;clearing;size limit\n{code}1;A;0123;1\xa0000\n{code}2;B;12x;\n{code}3;;0123;lots\n"
    shown = upload(desk, text.encode())
    assert "Correct or remove the 2 bad rows" in shown
    assert f"Row 3 {code}2 Clearing: Give 3 to 5 digits" in shown
    assert f"Row 4 {code}3 Size limit: 'lots' is not a number. Name: This field is required" in shown
    assert not Firm.objects.filter(code=f"{code}1").exists()
    upload(desk, "\n".join(text.splitlines()[:2]).encode("utf-16"))
    assert Firm.objects.get(code=f"{code}1").max_quantity == 1000


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"F1,First,0123\n", "No header row"),
        (b"code,name\nF1,First\n", "no clearing column"),
        (b"username,role\n", "no rows"),
        (b"login,username,role\na,b,admin\n", "say the same thing"),
        (b"%PDF-1.7", "PDF"),
    ],
)
def test_a_file_that_is_no_roster_is_told_why(data, message):
    with pytest.raises(Unreadable, match=message):
        read_sheets(data)
