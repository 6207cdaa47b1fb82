"""Trades made by voice and reported afterwards."""

from auctions.strategy import MAX_LEGS_CROSSED
from fbms.alerts.raising import raise_alert
from fbms.engine.floor.events import CrossState
from fbms.members.models import User
from fbms.members.roles import Role
from fbms.oversight.surveillance import malfunction_cover
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.surveillance.past_market import fault_at
from fbms.oversight.wording import terms_traded, to_the_second
from fbms.trading.models import Cross, Ticket, Trade


class _Report:
    def __init__(self, row: Cross) -> None:
        self.state: CrossState = row.event
        self.ticket = Ticket.objects.get(key=row.ticket, underlying=row.underlying)
        trades = Trade.objects.filter(at=row.at, underlying=row.underlying, cross=row.key, leg__lte=1)
        self.trades = [*trades.order_by("pk")]
        self.traded_at = self.state.received_at if self.state.written_at is None else self.state.written_at

    def alert(self, kind: str, finding: str, happened_at: int | None = None) -> None:
        first = self.trades[0]
        raise_alert(
            kind,
            self.state.id,
            f"{self.state.sender} reported {terms_traded(first, self.state.quantity)}, "
            f"traded by voice at {to_the_second(self.traded_at)}. {finding}",
            underlying=first.underlying,
            firm=self.state.firm,
            subject=self.state.ticket,
            trade=first.reference,
            happened_at=happened_at,
        )


def check_reports(unseen: NewCommands) -> None:
    for _, command in unseen.taken("verbal"):
        report = _Report(Cross.objects.get(key=command.id, underlying=unseen.underlying))
        _check_grounds(report)
        _check_market(report)


def recheck_grounds(since: int) -> None:
    """For a malfunction that turns out to have ended earlier than was thought."""
    for row in Cross.objects.filter(kind="verbal", received_at__gte=since):
        _check_grounds(_Report(row))


def _check_grounds(report: _Report) -> None:
    """PHLX Rules 1063(e)(ii) and 1000(f)(ii): voice needs a malfunction, no floor broker, or over 15 legs."""
    legs = len(report.ticket.event.legs or ()) or 1
    by_a_broker = User.objects.filter(username=report.state.sender, role=Role.BROKER).exists()
    if legs > MAX_LEGS_CROSSED or (report.state.because == "no_floor_broker" and not by_a_broker):
        return
    if malfunction_cover.malfunction_at(report.traded_at):
        return
    finding = "No malfunction had been declared for that time."
    if report.state.because == "over_15_legs":
        finding += f" The report claims over {MAX_LEGS_CROSSED} legs, and the ticket has {legs}."
    elif report.state.because == "no_floor_broker":
        finding += " The report claims that no floor broker was involved, and a floor broker sent it."
    report.alert("verbal_unexcused", finding, happened_at=report.traded_at)
    malfunction_cover.look_again_once_raised(report.traded_at)


def _check_market(report: _Report) -> None:
    """House rule: the rules tested it on arrival, and it is tested again as of the time written on it."""
    state = report.state
    if state.reason:
        report.alert("verbal_flagged", f"When it was keyed in: {state.message}")
    if state.written_at is not None and (
        fault := fault_at(state.written_at, report.ticket.event, report.trades)
    ):
        report.alert("verbal_off_market", f"At that time: {fault}")
