"""What one market maker has bought and sold today."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Q, Sum

from book.orders import SIDES
from fbms.members.actors import Actor
from fbms.posttrade.fills import all_fills
from fbms.trading import reading
from fbms.trading.models import Amendment, Trade


class Positions(NamedTuple):
    """As of the class's command `number`: by symbol, then side. The stock is in shares."""

    number: int
    traded: dict[str, dict[str, int]]


def positions_of(maker: Actor, underlying: str) -> Positions:
    traded: dict[str, dict[str, int]] = defaultdict(lambda: dict.fromkeys(SIDES, 0))
    with reading.one_instant():
        state = reading.class_state(underlying)
        day = state.date if state else None
        corrections = Amendment.objects.exclude(kind="split").filter(underlying=underlying, day=day)
        corrected = [*corrections.values_list("reference", flat=True)]
        today = Trade.objects.filter(underlying=underlying, day=day)
        for side in SIDES:
            # A quote or a crowd contra is known by the maker's name, and an order or ticket by its sender.
            own = Q(**{f"{side}_key": maker.name}) | Q(**{f"{side}_sender": maker.name})
            trades = today.filter(own, **{f"{side}_firm": maker.firm}).exclude(reference__in=corrected)
            for symbol, total in trades.values_list("symbol").annotate(total=Sum("quantity")):
                traded[symbol][side] = total
        for fill in all_fills([[*today.filter(reference__in=corrected)]]):
            is_own = fill.party.firm == maker.firm and maker.name in (fill.key, fill.party.sender)
            if is_own and fill.status != "busted":
                traded[fill.trade.symbol][fill.side] += fill.quantity
        return Positions(reading.latest_numbers([underlying])[underlying], dict(traded))
