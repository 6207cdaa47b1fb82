"""Trades with the same account on both sides."""

from django.db.models import F, Q

from fbms.alerts.raising import raise_alert
from fbms.oversight.surveillance.new_commands import NewCommands
from fbms.oversight.wording import terms_traded
from fbms.trading.models import Trade, account_key
from fbms.trading.standing import Standing, standing_of

_ONE_FIRM = Q(buy_firm=F("sell_firm")) & ~Q(buy_firm="")
_BOTH_NAMED = (~Q(buy_account="") | Q(buy_origin="market_maker")) & (
    ~Q(sell_account="") | Q(sell_origin="market_maker")
)


def check_both_sides(unseen: NewCommands) -> None:
    """House rule: an account's name is its firm's own, and is checked again after a split or a new contra."""
    for trade in unseen.trades().filter(_ONE_FIRM, _BOTH_NAMED):
        _check(trade, Standing())
    if references := [command.trade for _, command in unseen.taken("split", "reassign")]:
        trades = [*Trade.objects.filter(market="", reference__in=references, leg__lte=1)]
        standing = standing_of(trades)
        for trade in trades:
            _check(trade, standing[trade.reference])


def _check(trade: Trade, standing: Standing) -> None:
    firm = standing.party_of(trade, "buy").firm
    if not firm or firm != standing.party_of(trade, "sell").firm:
        return
    bought, sold = (_accounts(trade, side, standing) for side in ("buy", "sell"))
    for account in (name for key, name in bought.items() if key in sold):
        raise_alert(
            "same_account",
            f"{trade.underlying} {trade.number} {firm} {account_key(account)}",
            f"The account {account} both bought and sold {terms_traded(trade)}.",
            underlying=trade.underlying,
            firm=firm,
            subject=next((key for key in (trade.buy_key, trade.sell_key) if ":" in key), ""),
            trade=trade.reference,
        )


def _accounts(trade: Trade, side: str, standing: Standing) -> dict[str, str]:
    """As written, by `account_key`. A market maker that names no account trades for its own."""
    party = standing.party_of(trade, side)
    own = party.account or (party.member if party.origin == "market_maker" else "")
    names = [part.account for part in standing.parts_of(trade, side)] or [own]
    return {account_key(name): name.strip() for name in names if account_key(name)}
