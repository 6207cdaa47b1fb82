"""A firm's records for one trading date, class by class in the journal's order."""

from collections.abc import Iterator
from datetime import date

from fbms.listings.calendar import BusinessDays
from fbms.members.history import firm_history
from fbms.members.models import Firm
from fbms.posttrade.cat.allocations import Allocations
from fbms.posttrade.cat.clearing_the_book import sweep_records
from fbms.posttrade.cat.deals import amended_trades, deals_in, floor_trades
from fbms.posttrade.cat.journal import ClassDay, Day
from fbms.posttrade.cat.lifecycle import Lifecycles
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.refusals import refusal_records
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.terms import Session
from fbms.posttrade.cat.trades import FloorTrades


class Report:
    """It is read once, and holds only a page of the journal. A record that lacks something gives gaps."""

    def __init__(self, firm: Firm, day: date) -> None:
        self.reporter, self.day = Reporter(firm), day
        self._journal, self._firms, self._business_days = Day(day), firm_history(), BusinessDays()

    def __iter__(self) -> Iterator[Record | Gap]:
        yield from self.reporter.gaps()
        for class_day in self._journal.classes():
            yield from self._of_class(class_day)

    def _of_class(self, day: ClassDay) -> Iterator[Record | Gap]:
        reporter, session = self.reporter, Session(day.underlying, self._business_days)
        lifecycles = Lifecycles(reporter, session)
        trades = FloorTrades(day, reporter, session, self._firms)
        allocations = Allocations(reporter, self._firms, self._business_days)
        for page in day.pages(reporter.code):
            deals = deals_in(page)
            for step in page:
                session.follow(step)
                yield from lifecycles.follow(step)
                yield from refusal_records(step, reporter, session)
                yield from sweep_records(step, reporter, session)
                for reference in floor_trades(step):
                    yield from trades.made(deals[reference])
                for deal in filter(None, map(deals.get, amended_trades(step))):
                    yield from trades.corrected(deal, step)
                    yield from allocations.changed_by(step, deal)
        yield from lifecycles.unanswered()
