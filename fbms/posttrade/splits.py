"""Splitting a fill among accounts and give-up clearing firms."""

from fbms.common import clock
from fbms.engine.records import Split
from fbms.members.actors import Actor
from fbms.posttrade.amendments import standing_of
from fbms.trading import gateway
from fbms.trading.errors import BadRequest
from fbms.trading.models import Trade
from fbms.trading.visibility import Seen, visible

CLEARING_DUE = 5 * 60 * clock.SECOND


def split_fill(split: Split, actor: Actor) -> list[Seen]:
    """`split.side` and the parts' quantities are the whole trade's. A later split replaces an earlier one."""
    trade = Trade.objects.filter(reference=split.trade).order_by("leg").first()
    if (
        trade is None
        or not actor.firm
        or getattr(trade, f"{trade.whole_side(split.side)}_firm") != actor.firm
    ):
        raise BadRequest({"trade": [f"Your firm has no {split.side} in the trade {split.trade}."]})
    if standing_of([trade])[trade.reference].status == "busted":
        raise BadRequest({"trade": ["This trade was busted, so there is nothing to clear."]})
    for place, part in enumerate(split.parts):
        for name in ("account", "clearing"):
            if not getattr(part, name).strip():
                raise BadRequest({f"parts[{place}].{name}": ["Required."]})
    total, filled = sum(part.quantity for part in split.parts), trade.event.quantity
    if total != filled:
        raise BadRequest({"parts": [f"They add up to {total:,}, and the fill is for {filled:,}."]})
    split.underlying = trade.underlying
    return visible(trade.underlying, gateway.send(split, actor=actor), actor)
