"""What CAT knows a firm and its accounts by, and what of that is missing."""

from typing import Literal, NamedTuple

from django.conf import settings

from book.orders import Party
from fbms.members.models import CatAccount, CatOrder, Firm, HolderType
from fbms.posttrade.cat import simulated
from fbms.trading.models import account_key

FIRMS_OWN = (HolderType.MARKET_MAKING, HolderType.PROPRIETARY, HolderType.ERROR, HolderType.AVERAGE_PRICE)
_DEALERS = ("broker_dealer", "away_market_maker", "market_maker", "firm")


class Gap(NamedTuple):
    """A `field` that an order's records need. It is given for the firm, the `account`, or that order."""

    order: str
    field: str
    given_for: Literal["firm", "account", "order"]
    account: str = ""

    @property
    def advice(self) -> str:
        if self.given_for == "firm":
            return "An admin gives the firm's CRD number and IMID."
        if self.given_for == "account":
            return f"Give the details of the account {self.account}."
        if self.field == "side":
            return "Say whether it sells the stock long or short."
        return "Say which account it was for."


class Holder(NamedTuple):
    """Whom an order or an allocation is for. A `dealer` is another broker-dealer, which reports too."""

    account: CatAccount
    own: bool
    dealer: bool

    @property
    def identity(self) -> dict[str, str]:
        return {"firmDesignatedID": self.account.fdid, "accountHolderType": self.account.holder_type}

    def gaps(self, order: str, *fields: str) -> list[Gap]:
        account, known = self.account, self.identity | {"senderIMID": self.account.imid}
        given_for: Literal["account", "order"] = "account" if account.name else "order"
        return [Gap(order, field, given_for, account.name) for field in fields if not known[field]]


class Reporter:
    """The practice market simulates whatever has not been given. A real floor never does."""

    def __init__(self, firm: Firm) -> None:
        self.code, self.is_simulated = firm.code, settings.PRACTICE
        self.crd, self.imid = firm.crd, firm.imid
        if self.is_simulated and not firm.imid:
            self.crd, self.imid = simulated.member(firm.code)
        # Section 2.2.1: a firm that submits its own files does so under its CRD number.
        self.submitter = firm.cat_submitter or self.crd
        self.member_id = f"{self.crd}:{self.imid}"
        self._accounts = {account.name: account for account in firm.cat_accounts.all()}
        self._orders = {order.own_id: order for order in firm.cat_orders.all()}

    def gaps(self) -> list[Gap]:
        return [] if self.crd and self.imid else [Gap("", "CATReporterIMID", "firm")]

    def holder_of(self, party: Party, order: str = "") -> Holder:
        """House rule: with no account, the client, the crowd member or the firm itself stands for one."""
        own_maker = (
            party.origin == "market_maker" and bool(party.member) and party.sender in ("", party.member)
        )
        own = own_maker or (party.origin == "firm" and not party.client)
        given = self._orders[order].account if order in self._orders else ""
        names = (party.account, given, party.client, party.member, self.code if own else "")
        name = next(filter(None, map(account_key, names)), "")
        account = self._accounts.get(name) or CatAccount(name=name)
        if self.is_simulated:
            account = simulated.completed(account, self.code, party.origin, own)
        # Section 5.1.1: a foreign broker-dealer reports nothing, so its orders are new ones.
        dealer = not own and party.origin in _DEALERS and account.holder_type != HolderType.FOREIGN
        return Holder(account, own, dealer)

    def stock_sale_of(self, order: str, open_close: str | None) -> str:
        """House rule: unless it is said otherwise, stock is sold long to close, and short to open."""
        given = self._orders.get(order, CatOrder()).stock_sale
        usual = {"close": "SL", "open": "SS"}.get(open_close or "", "")
        return given or usual or (simulated.STOCK_SALE if self.is_simulated else "")
