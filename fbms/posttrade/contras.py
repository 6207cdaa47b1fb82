"""Corrections of who a side of a trade is, and of who clears it."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from book.orders import Party
from fbms.engine.records import Reassign, Reclear
from fbms.members.actors import Actor
from fbms.members.models import Firm
from fbms.posttrade import breaks
from fbms.posttrade.corrections import check_reason, check_still_in_the_database
from fbms.posttrade.fills import FLOOR_VENUES, Fill
from fbms.posttrade.models import Break
from fbms.trading import gateway
from fbms.trading.gateway import Refused
from fbms.trading.ids import firm_of
from fbms.trading.models import Cross

_MOST_AT_ONCE = 1_000


def is_a_contra(fill: Fill) -> bool:
    """House rule: only whom the broker named can be corrected, not its own ticket or an order on the book."""
    trade = fill.trade
    if trade.venue not in FLOOR_VENUES:
        return False
    if not firm_of(fill.key):
        return not fill.party.sender
    cross = Cross.objects.filter(key=trade.cross, underlying=trade.underlying).first()
    return bool(cross and any(contra.ticket == fill.key for contra in cross.event.contras))


def reassign(fill: Fill, party: Party, reason: str, actor: Actor) -> None:
    """`fill` is of the trade's first leg. The new contra clears under its firm's number unless it has one."""
    _check_correctable(fill, reason)
    if not is_a_contra(fill):
        raise Refused("That side is not a contra named in the crowd. Bust the trade instead.")
    if firm_of(fill.key):
        check_still_in_the_database(fill.trade)
    firm = Firm.objects.get(code=party.firm)
    if firm.stopped:
        raise Refused(f"{firm} is stopped, so it can be given no trade.")
    party = replace(party, clearing=party.clearing or firm.clearing, stock=fill.party.stock)
    _check_known(party.clearing)
    if party == replace(fill.party, clearing=fill.entered):
        raise Refused("The trade already stands with that contra.")
    about: dict[str, Any] = {"trade": fill.trade.reference, "side": fill.side, "reason": reason}
    gateway.send(
        Reassign(underlying=fill.trade.underlying, name=party.member, party=party, **about), actor=actor
    )
    breaks.review([fill.trade])


def reclear(fills: Sequence[Fill], was: str, clearing: str, reason: str, actor: Actor) -> None:
    """House rule: giving a break its own number again confirms it, once a firm has that number."""
    _check_known(clearing)
    for fill in fills:
        _check_correctable(fill, reason)
        if was not in {each.clearing for each in fill.allocations}:
            raise Refused(f"That side does not clear under {was}.")
        if was == clearing and not fill.faults:
            raise Refused(f"It already clears under {clearing}.")
    commands = [
        Reclear(
            underlying=fill.trade.underlying,
            trade=fill.trade.reference,
            side=fill.side,
            target=fill.party.firm,
            was=was,
            clearing=clearing,
            reason=reason,
        )
        for fill in fills
    ]
    gateway.send(*commands, actor=actor)
    breaks.review([fill.trade for fill in fills])


def breaks_like(fill: Fill, clearing: str) -> list[Fill]:
    """The firm's other breaks under that number, as when one order filled many times."""
    others = Break.objects.exclude(reference=fill.trade.reference).order_by("at")[:_MOST_AT_ONCE]
    return [
        each
        for each in breaks.broken_fills(breaks.trades_of(others))
        if each.party.firm == fill.party.firm
        and any(part.fault and part.clearing == clearing for part in each.allocations)
    ]


def _check_correctable(fill: Fill, reason: str) -> None:
    check_reason(reason)
    if fill.status == "busted":
        raise Refused("This trade has been busted, which is final.")


def _check_known(clearing: str) -> None:
    if not Firm.objects.filter(clearing=clearing).exists():
        raise Refused(
            f"No firm has the clearing number {clearing}. If it is right, an admin adds that firm first."
        )
