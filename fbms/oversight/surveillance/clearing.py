"""Fills that cannot clear, and those whose clearing details come late or not at all."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Q

from fbms.alerts.models import Alert
from fbms.alerts.raising import note_once, raise_alert
from fbms.common import clock
from fbms.oversight.models import AwaitedClearing
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.wording import duration, terms_traded, to_the_second
from fbms.posttrade import breaks
from fbms.posttrade.fills import FLOOR_VENUES, fills_of
from fbms.posttrade.splits import CLEARING_DUE
from fbms.trading.models import Amendment, Trade

_KIND = "late_clearing"
_SETTLED_PER_PASS = 1_000
# A split that was in time by the engine's clock may take a moment to commit.
COMMIT_SLACK = 2 * clock.SECOND


def follow_breaks(unseen: NewCommands) -> None:
    amended = {command.trade for _, command in unseen.taken("split", "correct", "reassign", "reclear")}
    trades = [*breaks.suspect_among(unseen.trades(), *unseen.times)]
    breaks.review([*trades, *Trade.objects.filter(reference__in=amended, leg__lte=1)])


def await_details(unseen: NewCommands) -> None:
    """A complex trade's first leg is always bought by its buyer, so its sides are the whole trade's."""
    trades = [*unseen.trades().filter(venue__in=FLOOR_VENUES)]
    AwaitedClearing.objects.bulk_create(
        AwaitedClearing(
            underlying=trade.underlying,
            reference=trade.reference,
            side=fill.side,
            due_at=trade.at + CLEARING_DUE,
        )
        for trade, fills in zip(trades, fills_of(trades, as_traded=True), strict=True)
        for fill in fills
        if fill.lacks_clearing_details
    )
    for entry, split in unseen.taken("split"):
        if trade := Trade.objects.filter(reference=split.trade, leg__lte=1).first():
            note_once(
                Alert.objects.filter(kind=_KIND, key=_key(trade, split.side)),
                "split",
                f"{entry.sender} gave the details after {duration(entry.at - trade.at)}.",
            )


@transaction.atomic
def check_overdue(now: int, underlyings: Collection[str]) -> None:
    """House rule: a ticket's fill in the crowd has an account, or a split, within 5 minutes."""
    overdue = AwaitedClearing.objects.filter(due_at__lt=now - COMMIT_SLACK, underlying__in=underlyings)
    for awaited in overdue.select_for_update().order_by("pk")[:_SETTLED_PER_PASS]:
        _check(awaited)
        awaited.delete()


@transaction.atomic
def stop_waiting(archived_through: dict[str, int]) -> None:
    """An archived fill can no longer be split, so its details are late now."""
    for awaited in AwaitedClearing.objects.filter(underlying__in=archived_through).select_for_update():
        if Trade.objects.filter(
            reference=awaited.reference, number__lte=archived_through[awaited.underlying]
        ).exists():
            _check(awaited)
            awaited.delete()


def _check(awaited: AwaitedClearing) -> None:
    amendments = Amendment.objects.filter(reference=awaited.reference)
    split = amendments.filter(kind="split", side=awaited.side).order_by("number").first()
    gone = Q(kind="bust") | Q(kind="contra", side=awaited.side)
    if (split and split.at <= awaited.due_at) or amendments.filter(gone).exists():
        return
    trade = Trade.objects.get(reference=awaited.reference, leg__lte=1)
    waited = duration(split.at - trade.at) if split else ""
    outcome = f"gave its account only after {waited}" if split else "had given no account 5 minutes later"
    raise_alert(
        _KIND,
        _key(trade, awaited.side),
        f"The {awaited.side}er of {terms_traded(trade)}, filled at {to_the_second(trade.at)}, {outcome}.",
        underlying=trade.underlying,
        firm=getattr(trade, f"{awaited.side}_firm"),
        subject=getattr(trade, f"{awaited.side}_key"),
        trade=trade.reference,
    )


def _key(trade: Trade, side: str) -> str:
    """One alert for a ticket's part in a cross, however many contras shared it."""
    return f"{trade.underlying} {trade.number} {getattr(trade, f'{side}_key')}"
