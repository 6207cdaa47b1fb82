"""How the contras of a floor trade share it."""

from collections.abc import Sequence
from typing import NamedTuple

from book.allocation import Allocation, Rotation, Share
from book.orders import PUBLIC_ORIGINS, Order, Origin, maker_of

FACILITATION_FROM_CONTRACTS = 500
FACILITATION_PERCENT = 40


class Sharing(NamedTuple):
    """A share for each contra, in the order listed. `short` is what an AON that did not fit leaves open."""

    shares: list[Share]
    short: int
    rotation: Rotation


def can_be_facilitated(origin: Origin, ticket_quantity: int) -> bool:
    """A customer's or professional's order (PHLX Rule 1064.02), of 500 or more in all (house rule)."""
    return origin in PUBLIC_ORIGINS and ticket_quantity >= FACILITATION_FROM_CONTRACTS


def share_among(
    contras: Sequence[Order], facilitating: Sequence[Order], quantity: int, rotation: Rotation
) -> Sharing:
    """House rule: contras share as the book does, in the order listed and with nothing for the specialist.

    Those `facilitating` first get 40% of what customers leave (PHLX Rule 1064.02), and then only what the
    others cannot take. Each contra's `left` is the size that it wants.
    """
    first = [contra for contra in contras if contra.aon or contra.party.origin == "customer"]
    favoured = [contra for contra in facilitating if contra not in first]
    rest = [contra for contra in contras if contra not in first and contra not in favoured]
    makers = [contra for contra in rest if contra.party.origin == "market_maker"]
    allocation = Allocation(quantity, tuple(dict.fromkeys((*rotation, *map(maker_of, makers)))))

    allocation.in_time_order(first)
    pool = allocation.left
    why = f"facilitation: {FACILITATION_PERCENT}% of {pool}"
    _facilitate(allocation, favoured, pool * FACILITATION_PERCENT // 100, why)
    allocation.to_makers(makers)
    allocation.pro_rata([contra for contra in rest if contra not in makers])
    _facilitate(allocation, favoured, allocation.left, f"{allocation.left} that the others could not take")
    return Sharing(_one_each(contras, allocation.shares), allocation.left, allocation.rotation)


def split_aons(sharing: Sharing) -> Sharing:
    """House rule: a verbal trade has happened, so the AON contras that were passed over took the rest."""
    shares, short = [], sharing.short
    for contra, got, why in sharing.shares:
        if part := min(short, contra.left - got):
            got, why, short = got + part, f"all-or-none for {contra.left}, given only {part}", short - part
        shares.append(Share(contra, got, why))
    return Sharing(shares, short, sharing.rotation)


def _facilitate(allocation: Allocation, favoured: Sequence[Order], quantity: int, why: str) -> None:
    """Several facilitating contras share one entitlement by what each still wants, odd lots as listed."""
    had = {share.order: share.quantity for share in allocation.shares}
    wants = [contra.left - had.get(contra, 0) for contra in favoured]
    pool = min(quantity, sum(wants))
    if not pool:
        return
    parts = [pool * want // sum(wants) for want in wants]
    odd_lots = pool - sum(parts)
    for contra, want, part in zip(favoured, wants, parts, strict=True):
        odd = odd_lots > 0 and part < want
        odd_lots -= odd
        allocation.give(contra, part + odd, why)


def _one_each(contras: Sequence[Order], shares: Sequence[Share]) -> list[Share]:
    parts: dict[Order, list[Share]] = {contra: [] for contra in contras}
    for share in shares:
        parts[share.order].append(share)
    return [
        Share(
            contra,
            sum(part.quantity for part in own),
            ", plus ".join(part.why for part in own) or "nothing left after those ranking ahead",
        )
        for contra, own in parts.items()
    ]
