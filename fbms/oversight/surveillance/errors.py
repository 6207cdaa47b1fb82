"""Trades that are far enough from the national market to be obvious errors (PHLX Rule 1092, recalled)."""

from book.orders import SIDES
from book.prices import to_text
from book.symbols import is_option
from fbms.alerts.raising import raise_alert
from fbms.oversight.audit.complaints import National, national_before, theoretical_price
from fbms.oversight.audit.markets import Top, number_before, top_of
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.wording import series_name, terms
from fbms.posttrade import error_rule as rule
from fbms.trading import reading
from fbms.trading.models import Trade


def check_trades(unseen: NewCommands) -> None:
    """One whose theoretical price only a supervisor can set is not listed."""
    legs = unseen.legs().filter(market="").defer("state")
    before = {trade: (trade.symbol, number_before(trade)) for trade in legs if is_option(trade.symbol)}
    tops = {key: top_of(depth) for key, depth in reading.depths_after({*before.values()}).items()}
    set_off = unseen.legs().filter(market="", state__contains='"found":').in_bulk()
    for trade, key in before.items():
        top = tops.get(key, Top(trade.symbol))
        _check(trade, national_before(set_off[trade.pk], top) if trade.pk in set_off else top.national)


def _check(trade: Trade, national: National) -> None:
    for side in SIDES:
        theoretical, source = theoretical_price(national, side, trade.venue)
        if theoretical and (
            kinds := [kind for kind in rule.KINDS if rule.qualifies(kind, side, trade.price, theoretical)]
        ):
            raise_alert(
                "obvious_error",
                f"{trade.reference} {trade.leg}",
                f"{terms(trade.quantity, series_name(trade.symbol), to_text(trade.price))} traded when "
                f"{source} was {to_text(theoretical)}. "
                f"On the {side}er's complaint the error is {kinds[-1]}.",
                underlying=trade.underlying,
                firm=getattr(trade, f"{side}_firm"),
                subject=getattr(trade, f"{side}_key"),
                trade=trade.reference,
            )
