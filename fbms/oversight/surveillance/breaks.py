"""Keeps the supervisors' list of breaks."""

from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.posttrade import breaks
from fbms.trading.models import Trade


def follow(unseen: NewCommands) -> None:
    amended = {command.trade for _, command in unseen.taken("split", "correct", "reassign", "reclear")}
    trades = [*breaks.suspect_among(unseen.trades(), *unseen.times)]
    breaks.review([*trades, *Trade.objects.filter(reference__in=amended, leg__lte=1)])
