"""The broker's terminal, by the names that its user sees."""

from playwright.sync_api import expect

from tests.support.browser import DESK


class Screen:
    def __init__(self, visit, member, device=DESK, prepare=None):
        self.page = page = visit(member, "/terminal/", device, prepare)
        self.keys_pressed = 0
        self.light = page.locator(".light")
        self.line = page.get_by_label("Command line")
        self.read_back = page.locator("#read-back")
        self.outcome = page.locator("#outcome")
        self.book = page.get_by_role("region", name="Book", exact=True)
        self.work = page.get_by_role("region", name="Order and ticket")
        self.in_the_way = page.get_by_role("region", name="In the way")
        self.offers = page.get_by_role("list", name="Offers").get_by_role("listitem")
        self.changes = page.get_by_role("list", name="Changes").get_by_role("listitem")
        self.dialog = page.get_by_role("dialog").last
        self.rows = page.locator("#blotter .rows > *")
        self.tape = page.locator("#tape .rows > *")
        expect(self.light).to_have_text("live")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self._wait_for_paint()
        self.keys_pressed += len(keys)

    def type(self, text):
        self.page.keyboard.type(text)
        self._wait_for_paint()

    def enter(self, line, outcome):
        self.line.fill(line)
        self.line.press("Enter")
        expect(self.outcome).to_contain_text(outcome)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self._wait_for_paint()
        return self.rows

    def price(self, strike, place):
        """Places 0 to 3 are the call's bid and offer, then the put's."""
        row = self.page.locator(f"#chain .rows > :has(.strike:text-is('{strike}'))")
        return row.locator(".price").nth(place)

    def _wait_for_paint(self):
        """The screen paints once a frame, and until then shows the rows of before."""
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
