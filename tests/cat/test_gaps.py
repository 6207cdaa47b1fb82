"""The command and the pages: what is missing is listed, never made up, and can be filled in."""

from playwright.sync_api import expect

from fbms.members.models import Firm
from fbms.trail.models import TrailEntry
from tests.cat.checker import faults_in, records_in
from tests.cat.filing import brief, checked, page, register, written
from tests.oversight.supervising import cross, problems, split
from tests.support.pit import TODAY
from tests.support.stack import fbms


def cat(floor, firm, out):
    return fbms("cat", "--firm", firm, "--date", TODAY, "--out", out, "--data", floor.data)


def test_the_command_lists_what_is_missing_and_writes_the_rest(floor, pit, tmp_path):
    register(pit.broker, "known")
    for account in ("Known", "new"):
        pit.broker.order("buy", 1, pit.call(30), "1.00", id=account, account=account)
    pit.broker.send("cancel", id="new")
    done = cat(floor, pit.broker.firm.lower(), tmp_path / "made")
    [path] = (tmp_path / "made").iterdir()
    assert (done.returncode, path.name) == (1, "123_FIRMA_20261201_OrderEvents_000001.json.bz2")
    assert done.stdout.splitlines() == [
        "Order new lacks firmDesignatedID. Give the details of the account NEW.",
        "Order new lacks accountHolderType. Give the details of the account NEW.",
        f"Wrote {path}: 2 events.",
    ]
    assert brief(records_in(path.read_bytes()), "orderID") == ["MONO Known", "MOOR Known"]
    assert page(pit.supervisor, "file/", firm=pit.broker.firm, day=TODAY).content == path.read_bytes()


def test_an_admin_and_a_broker_fill_in_the_gaps(pit, visit):
    trade = cross(pit, 5, pit.call(30), "1.00", id="<b>nameless")
    split(pit.broker, trade, "buy", (5, "a&b", "0123"))
    pit.broker.ticket("buy", 1, pit.call(30), "1.00", id="theirs", origin="broker_dealer", client="Dealer")
    admin = visit(pit.admin, f"/cat/?firm={pit.broker.firm}&day={TODAY}")
    expect(admin.get_by_role("link", name="Download")).to_have_count(0)
    admin.get_by_role("row", name="Every order").get_by_role("link").click()
    admin.get_by_label("CRD number").fill("123")
    admin.get_by_label("IMID").fill("ABCD")
    admin.get_by_label("Submitter id").fill("77")
    admin.get_by_role("button", name="Save", exact=True).click()
    expect(admin.get_by_text("was changed successfully")).to_be_visible()

    broker = visit(pit.broker, f"/cat/?day={TODAY}")

    def fill_in(row, **fields):
        broker.get_by_role("row", name=row).first.get_by_role("link", name="Fill in").click()
        for name, value in fields.items():
            box = broker.locator(f"[name={name}]")
            box.select_option(value) if name == "holder_type" else box.fill(value)
        broker.get_by_role("button", name="Save").click()
        expect(broker.get_by_role("heading", name="CAT file")).to_be_visible()

    fill_in("<b>nameless", account="A&b")
    fill_in("the account A&B", fdid="F-1", holder_type="A")
    fill_in("theirs senderIMID", crd="456", imid="DLR")
    expect(broker.get_by_text("Nothing is missing.")).to_be_visible()
    with broker.expect_download() as downloading:
        broker.get_by_role("link", name="Download").click()
    assert downloading.value.suggested_filename == "77_ABCD_20261201_OrderEvents_000001.json.bz2"
    records = records_in(downloading.value.path().read_bytes())
    assert brief(records, "firmDesignatedID", "senderIMID") == [
        "MONO F-1",
        "MOOT",
        "MOPA F-1",
        "MOOA 456:DLR",
    ]
    assert faults_in(records) == []
    broker.get_by_role("link", name="Accounts").click()
    broker.get_by_role("link", name="<b>nameless").click()
    expect(broker.get_by_label("Account")).to_have_value("A&b")
    expect(broker.get_by_label("Its stock leg")).to_have_count(0)
    entered = TrailEntry.objects.filter(subject__contains=pit.broker.firm).order_by("pk")
    assert [(each.actor.partition(".")[0], each.action) for each in entered] == [
        *(("admin", "changed"), *[("broker", "added")] * 3, ("broker", "downloaded"))
    ]


def test_details_that_cat_would_refuse_are_not_kept(pit):
    register(pit.broker, "other")
    for form, problem in [
        ({"fdid": "acme", "holder_type": "I"}, "forbids a customer's account number"),
        ({"fdid": "a,b", "holder_type": "I"}, "Use plain letters"),
        ({"fdid": "id-OTHER", "holder_type": "I"}, "The account OTHER has this id"),
        ({"fdid": "F"}, "Give this too"),
        ({"crd": "012", "imid": "X"}, "no leading zero"),
        ({"name": " Other ", "crd": "1", "imid": "X"}, "already in the list"),
        ({}, "Give this, or"),
    ]:
        [told] = problems(page(pit.broker, "accounts/", {"name": "Acme"} | form))
        assert problem in told
    saved = page(pit.broker, "accounts/", {"fdid": "new", "holder_type": "I"}, account="other")
    assert saved.status_code == 302
    changed = TrailEntry.objects.get(actor=pit.broker.name, action="changed")
    assert (changed.before["fdid"], changed.after["fdid"]) == ("id-OTHER", "new")
    for path in ("", "file/", "accounts/", "order/"):
        assert page(pit.broker2, path, firm=pit.broker.firm).status_code == 403
    statuses = [page(pit.broker, "", day=day).status_code for day in ("soon", "0001-01-01", "9999-12-31")]
    assert statuses == [400, 200, 200]


def test_only_the_practice_market_makes_up_identifiers(pit, monkeypatch):
    legs = [{"symbol": pit.underlying, "ratio": 1}, {"symbol": pit.call(30), "ratio": -1}]
    pit.maker.send("sweep", id="s", legs=legs, side="sell", quantity=1, price="28.00")
    for origin in ("customer", "broker_dealer", "firm"):
        pit.broker.order("buy", 1, pit.call(30), "1.00", origin=origin)
    assert [(gap.field, gap.given_for) for gap in written(pit.maker)[1]] == [
        *(("CATReporterIMID", "firm"), ("firmDesignatedID", "account"), ("accountHolderType", "account")),
        ("side", "order"),
    ]
    monkeypatch.setattr("django.conf.settings.PRACTICE", True)
    assert brief(checked(pit.maker)) == ["MLNO", "MLOR"]
    assert brief(checked(pit.broker)[::2], "accountHolderType") == ["MONO A", "MOOA", "MONO P"]
    assert Firm.objects.get(code=pit.broker.firm).imid == ""
