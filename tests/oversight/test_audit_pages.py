"""The supervisor's path in Chromium."""

from playwright.sync_api import expect

from fbms.trading.reading import head_of
from tests.oversight.audit_day import trade_a_day


def test_a_supervisor_goes_from_a_search_to_a_timeline_a_trade_and_the_book(pit, visit):
    day = trade_a_day(pit)
    page = visit(pit.supervisor, "/oversight/search/")
    page.get_by_label("Class").fill(pit.underlying.lower())
    page.get_by_label("Origin").select_option("firm")
    page.get_by_label("Outcome").select_option("filled")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("tbody tr")).to_have_count(2)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 3

    page.get_by_role("link", name=day.key("taker")).click()
    page.get_by_role("link", name=day.shared[0]).click()
    expect(page.get_by_label("Who stood at the price")).to_contain_text("passed over: all-or-none")

    page.get_by_role("link", name=f"{pit.underlying} 15 Jan 27 30 C").click()
    cause, book = page.get_by_label("What changed it"), page.get_by_label("Book", exact=True)
    expect(cause).to_contain_text("Order to buy 25")
    expect(page.locator(".chart circle")).to_have_count(1)
    page.keyboard.press("ArrowLeft")
    expect(cause).to_contain_text("Order to sell 5 ")
    expect(book).to_contain_text("45")
    page.reload()
    expect(cause).to_contain_text("Order to sell 5 ")
    page.keyboard.press("ArrowRight")
    expect(cause).to_contain_text("Order to buy 25")

    page.get_by_role("link", name="Search", exact=True).click()
    page.wait_for_url("**/search/")
    page.keyboard.press("/")
    page.keyboard.type(f"{day.crossed}\n")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Trade {day.crossed}")


def test_the_books_class_is_typed(pit, visit):
    page = visit(pit.supervisor, "/oversight/book/?underlying=nope9")
    expect(page.get_by_text("There is no class NOPE9.")).to_be_visible()
    page.get_by_label("Class").fill(pit.underlying.lower())
    page.keyboard.press("Enter")
    page.get_by_role("link", name="30 call").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{pit.underlying} 15 Jan 27 30 C")


def test_a_supervisor_exports_closing_hashes_and_verifies_against_them(pit, visit, tmp_path):
    pit.broker.order("buy", 5, pit.call(30), "1.00")
    page = visit(pit.supervisor, "/oversight/verify/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export closing hashes").click()
    kept = download.value.path().read_text()

    def verify_against(text):
        (tmp_path / "hashes.csv").write_text(text)
        page.get_by_label("Class").fill(pit.underlying)
        page.get_by_label("Closing hashes").set_input_files(tmp_path / "hashes.csv")
        page.get_by_role("button", name="Verify now").click()

    verify_against("a shopping list")
    expect(page.get_by_role("alert")).to_contain_text("Line 1 is not a class")
    verify_against(kept)
    expect(page.get_by_role("status")).to_contain_text(f"All agrees. {pit.underlying}")
    verify_against(kept.replace(head_of(pit.underlying).hash, "0" * 64))
    expect(page.get_by_label("Result")).to_contain_text("does not have the closing hash of 2026-12-01")

    page.get_by_role("button", name="Seal now").click()
    expect(page.get_by_text("Everything so far is under the seal")).to_be_visible()
    seal = page.get_by_label("Seals").locator(".seal").first.inner_text()
    for typed, said in ((seal, "agrees"), (seal[::-1], "is not in the ledger")):
        page.get_by_label("Class").fill(pit.underlying)
        page.get_by_label("Or a seal").fill(typed)
        page.get_by_role("button", name="Verify now").click()
        expect(page.get_by_label("Result").get_by_role("row").filter(has_text="Ledger")).to_contain_text(said)
