from playwright.sync_api import expect

from fbms.trading.reading import head_of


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
