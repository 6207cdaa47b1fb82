"""Delisting series, and saying beforehand what that will cancel."""

from collections.abc import Collection, Mapping

from auctions.strategy import symbols_in
from fbms.engine.commands import Delist
from fbms.marketops.classes import in_turns
from fbms.members.actors import Actor
from fbms.trading import gateway
from fbms.trading.models import Entered, Order, Ticket
from fbms.trading.unused import mistaken_among
from fbms.trail.recording import record

_SYMBOLS_IN_TRAIL = 20


def at_stake(symbols_by_class: Mapping[str, Collection[str]]) -> list[Entered]:
    """The open tickets and orders in these series, and in the strategies that use one."""
    going = {symbol for symbols in symbols_by_class.values() for symbol in symbols}
    return [
        entered
        for model in (Ticket, Order)
        for entered in model.objects.filter(underlying__in=symbols_by_class, live=True).order_by("pk")
        if not going.isdisjoint(symbols_in(entered.symbol))
    ]


def delist(underlying: str, symbols: list[str], actor: Actor) -> None:
    done: list[str] = []
    try:
        for some in in_turns(symbols):
            forget = mistaken_among(underlying, some)
            gateway.send(Delist(underlying=underlying, symbols=some, forget=forget), actor=actor)
            done += some
    finally:
        if done:
            before = {"series": len(done), "symbols": done[:_SYMBOLS_IN_TRAIL]}
            record(actor.name, "delisted", f"series in {underlying}", before=before)
