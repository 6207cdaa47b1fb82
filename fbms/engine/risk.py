"""Taking makers' quotes off the market, and the risk monitor that does so by itself."""

from book.refusal import Refusal
from book.risk import RiskMonitor, RiskSettings
from book.series import Series
from fbms.engine.commands import PullQuotes, Reenter, Risk
from fbms.engine.events import MakerState, QuotesPulled
from fbms.engine.handlers import handler
from fbms.engine.market import Market
from fbms.engine.versions import RISK_WINDOW_LOOKS_BACK


class RiskDesk:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.lost_best_quote: set[str] = set()  # series whose best price has just lost a quote to the monitor

    @handler
    def set_limit(self, command: Risk) -> None:
        """House rule: a new setting applies at once, to every fill that is younger than its window."""
        monitors = self.market.monitors
        if command.member not in monitors:
            monitors[command.member] = RiskMonitor(RiskSettings(command.percent, command.window_ms))
        monitor = self.market.monitors_due[command.member] = monitors[command.member]
        settings = monitor.settings
        settings.percent, settings.window_ms, settings.firm = command.percent, command.window_ms, command.firm
        if self.market.rules >= RISK_WINDOW_LOOKS_BACK:
            monitor.start_over(
                self.market.recent_fills.within(command.member, command.window_ms, self.market.now)
            )
        self._report(command.member, settings)

    def start_over(self) -> None:
        self.market.recent_fills.by_maker.clear()
        for monitor in self.market.monitors.values():
            monitor.start_over()

    @handler
    def reenter(self, command: Reenter) -> None:
        if monitor := self.market.monitors.get(command.member):
            monitor.settings.pulled = False
            self._report(command.member, monitor.settings)

    def check_may_quote(self, member: str) -> None:
        monitor = self.market.monitors.get(member)
        if monitor and monitor.settings.pulled:
            raise Refusal(
                "quotes_pulled", "The risk monitor has pulled your quotes. Re-enter to quote again."
            )

    def enforce(self) -> bool:
        """Pull the quotes of each maker whose fills have reached its percentage (PHLX Rule 1093)."""
        market = self.market
        if not market.monitors_due:
            return False
        tripped = {member: each for member, each in market.monitors_due.items() if each.tripped(market.now)}
        market.monitors_due.clear()
        for member, monitor in tripped.items():
            for series in market.series.values():
                if member in series.quotes:
                    self._pull(series, member)
            monitor.start_over()
            market.recent_fills.by_maker.pop(member, None)
            monitor.settings.pulled = True
            market.emit(QuotesPulled(firm=monitor.settings.firm, member=member))
            self._report(member, monitor.settings)
        return bool(tripped)

    @handler
    def pull_quotes(self, command: PullQuotes) -> None:
        for series in self.market.series.values():
            self.remove_quote(series, command.member)

    def remove_quotes(self, series: Series, firm: str | None = None) -> None:
        for member, sides in [*series.quotes.items()]:
            if firm in (None, sides[0].party.firm):
                self.remove_quote(series, member)

    def remove_quote(self, series: Series, member: str) -> None:
        if sides := series.quotes.pop(member, None):
            for order in sides:
                series.sides[order.side].remove(order)
                order.left = 0
            self.market.touch(series)

    def _pull(self, series: Series, member: str) -> None:
        if any(
            side.left and side.resting_at == series.sides[side.side].best for side in series.quotes[member]
        ):
            self.lost_best_quote.add(series.symbol)
        self.remove_quote(series, member)

    def _report(self, member: str, settings: RiskSettings) -> None:
        self.market.emit(
            MakerState(
                firm=settings.firm,
                member=member,
                percent=settings.percent,
                window_ms=settings.window_ms,
                pulled=settings.pulled,
            )
        )
