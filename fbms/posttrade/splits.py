"""Splitting a fill among accounts and give-up clearing firms."""

from msgspec.structs import replace

from auctions.strategy import symbols_in
from fbms.common import clock
from fbms.engine.padding import unpadded_legs
from fbms.engine.records import Split
from fbms.members.actors import Actor
from fbms.members.history import firm_history
from fbms.posttrade.fills import all_fills
from fbms.trading import gateway
from fbms.trading.errors import BadRequest
from fbms.trading.models import Trade
from fbms.trading.visibility import Seen, visible

CLEARING_DUE = 5 * 60 * clock.SECOND


def split_fill(split: Split, actor: Actor) -> list[Seen]:
    """`split.side` and the parts' quantities are the whole trade's. A later split replaces an earlier one."""
    trade = Trade.objects.filter(reference=split.trade).order_by("leg").first()
    fills = all_fills([[trade]] if trade else [])
    fill = next((each for each in fills if each.side == split.side and each.party.firm == actor.firm), None)
    if fill is None or not actor.firm:
        raise BadRequest({"trade": [f"Your firm has no {split.side} in the trade {split.trade}."]})
    if fill.status == "busted":
        raise BadRequest({"trade": ["This trade was busted, so there is nothing to clear."]})
    trade, firms, now = fill.trade, firm_history(), clock.now()
    for place, part in enumerate(split.parts):
        for name in ("account", "clearing"):
            if not getattr(part, name).strip():
                raise BadRequest({f"parts[{place}].{name}": ["Required."]})
        if part.legs:
            legs = unpadded_legs(part.legs)
            if stray := {leg.symbol for leg in legs} - {*symbols_in(trade.event.symbol)}:
                raise BadRequest({f"parts[{place}].legs": [f"{min(stray)} is not a leg of this trade."]})
            split.parts[place] = replace(part, legs=legs)
        holders = [] if part.clearing == fill.entered else firms.holders_of(part.clearing, now)
        if holders and all(each.stopped and each.code != actor.firm for each in holders):
            stopped = (
                f"A supervisor has stopped the firm that clears as {part.clearing}. It takes no give-up."
            )
            raise BadRequest({f"parts[{place}].clearing": [stopped]})
    total = sum(part.quantity for part in split.parts)
    filled = fill.quantity * trade.event.quantity // trade.quantity
    if total != filled:
        raise BadRequest({"parts": [f"They add up to {total:,}, and the fill is for {filled:,}."]})
    split.underlying = trade.underlying
    return visible(trade.underlying, gateway.send(split, actor=actor), actor)
