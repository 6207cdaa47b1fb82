"""What the matching worker commits. Nothing else writes these tables, but for `PartStatus` and archiving.

The journal is the truth; the other tables are its events, indexed (see `projection`). Times are microseconds,
prices cents, and ids are qualified by firm. `number` is the command's, within its class.
"""

from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import F, Index, Q, UniqueConstraint
from django.db.models.functions import Trim, Upper

from book.orders import Party
from book.prices import SHARES_PER_CONTRACT
from book.specs import STANDARD
from fbms.engine.codec import decode_event
from fbms.trail.triggers import append_only

# What supervisors and admins sent: they have no firm, and nor have the system and the routers.
BY_STAFF = Q(firm="") & ~Q(sender="(system)") & ~Q(kind__in=["away", "stock", "route_result"])
FOR_A_CLIENT = Q(state__contains='"client":')
ON_A_STRATEGY = Q(symbol__startswith="+")


def account_key(account: str) -> str:
    """House rule: an account is the same in any case of letters, and with any spaces around it."""
    return account.strip().upper()


def folded(column: str) -> Upper:
    """A column's `account_key`, as it is indexed."""
    return Upper(Trim(column))


def _by_account(column: str, time: str, name: str) -> Index:
    return Index(folded(column), F(time), condition=~Q(**{column: ""}), name=name)


class JournalEntry(models.Model):
    """A command and its events, as the exact JSON that was hashed. `refused` is a rejection's reason.

    A `QuoteRun` has the `kind` of its quotes, and any events are its last quote's.
    """

    underlying = models.TextField()
    number = models.BigIntegerField()
    at = models.BigIntegerField()
    day = models.DateField(null=True)
    kind = models.TextField()
    firm = models.TextField()
    sender = models.TextField()
    refused = models.TextField()
    request_key = models.TextField()
    request_hash = models.TextField()
    command = models.TextField()
    events = models.TextField()
    rules = models.SmallIntegerField()
    hash = models.TextField()

    class Meta:
        verbose_name_plural = "journal"
        triggers = append_only()
        constraints = [
            UniqueConstraint(fields=["underlying", "number"], name="one_writer"),
            UniqueConstraint(fields=["request_key"], condition=~Q(request_key=""), name="one_answer"),
        ]
        indexes = [
            Index(fields=["underlying", "at"], name="journal_by_time"),
            Index(fields=["at"], condition=~Q(refused=""), name="journal_refusals"),
            Index(fields=["day", "firm"], condition=~Q(refused=""), name="journal_refusals_by_day"),
            Index(fields=["day"], condition=Q(refused="away_crossed"), name="journal_refused_openings"),
            Index(fields=["at"], condition=BY_STAFF, name="journal_by_staff"),
            Index(
                fields=["underlying", "kind", "number"],
                condition=Q(kind__in=["start_day", "end_day", "restore"]),
                name="journal_milestones",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.underlying} {self.number}: {self.kind}"


class Mention(models.Model):
    """A command that bore on an order, ticket or cross."""

    pk = models.CompositePrimaryKey("key", "underlying", "number")
    key = models.TextField()
    underlying = models.TextField()
    number = models.BigIntegerField()

    class Meta:
        indexes = [Index(fields=["underlying"], name="mention_by_class")]

    def __str__(self) -> str:
        return f"{self.key} in {self.underlying} {self.number}"


class BookState(models.Model):
    """A series' or strategy's `Depth` after each command that changed it, or else the `Requote` that did.

    Under a class's name it is a `Restated`, which stands for a row in each of its series.
    """

    pk = models.CompositePrimaryKey("symbol", "number")
    symbol = models.TextField()
    number = models.BigIntegerField()
    at = models.BigIntegerField()
    depth = models.TextField()

    def __str__(self) -> str:
        return f"{self.symbol} at {self.number}"


class ForgottenBook(models.Model):
    """No table: committing one removes every earlier `BookState` of its symbol."""

    class Meta:
        abstract = True


class Checkpoint(models.Model):
    """A class's engine after the command `number`. Only the latest is kept."""

    underlying = models.TextField(primary_key=True)
    number = models.BigIntegerField()
    version = models.SmallIntegerField()
    rules = models.SmallIntegerField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.underlying} at {self.number}"


class LaneBeat(models.Model):
    """When a lane was last seen serving, by the database's clock, and in which session of which worker.

    Until `fresh_at`, makers could have changed every quote that its classes hold.
    """

    lane = models.SmallIntegerField(primary_key=True)
    at = models.BigIntegerField()
    worker = models.TextField()
    session = models.IntegerField(db_default=0)
    fresh_at = models.BigIntegerField(db_default=0)

    def __str__(self) -> str:
        return f"lane {self.lane}"


class PartStatus(models.Model):
    """The last word on a part that cannot be asked: `jobs` or `day`. The jobs count their `runs`."""

    part = models.TextField(primary_key=True)
    failing = models.BooleanField(default=False)
    runs = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return self.part


class Record(models.Model):
    """One event, whole in `state`, with the columns that it is searched by. `day` is its trading date."""

    underlying = models.TextField()
    number = models.BigIntegerField()
    at = models.BigIntegerField()
    day = models.DateField(null=True)
    state = models.TextField()

    class Meta:
        abstract = True

    @cached_property
    def event(self) -> Any:
        return decode_event(self.state)


class Condition(Record):
    """The latest word on the class, its stock, a maker, a running auction or a ticket in the crowd."""

    kind = models.TextField()
    key = models.TextField()
    live = models.BooleanField()

    class Meta:
        constraints = [UniqueConstraint(fields=["underlying", "kind", "key"], name="one_condition")]
        indexes = [Index(fields=["kind", "underlying", "day"], condition=Q(live=True), name="condition_live")]

    def __str__(self) -> str:
        return f"{self.underlying} {self.kind} {self.key}"


class Tracked(Record):
    """The latest state of something with an id. It is `live` while it can still change."""

    key = models.TextField()
    first_number = models.BigIntegerField()
    received_at = models.BigIntegerField()
    firm = models.TextField()
    symbol = models.TextField()
    status = models.TextField()
    live = models.BooleanField()

    class Meta:
        abstract = True
        constraints = [UniqueConstraint(fields=["key", "underlying"], name="one_%(class)s")]
        indexes = [
            Index(fields=["firm", "id"], name="%(class)s_by_firm"),
            Index(fields=["received_at"], name="%(class)s_by_time"),
            Index(fields=["day", "underlying", "id"], name="%(class)s_by_day"),
            Index(fields=["underlying", "symbol", "received_at"], name="%(class)s_by_series"),
            Index(fields=["underlying", "received_at"], condition=ON_A_STRATEGY, name="%(class)s_complex"),
            Index(fields=["underlying", "firm"], condition=Q(live=True), name="%(class)s_live"),
        ]

    def __str__(self) -> str:
        return self.key


class Entered(Tracked):
    sender = models.TextField()
    origin = models.TextField()
    account = models.TextField()
    side = models.TextField()

    class Meta(Tracked.Meta):
        abstract = True
        indexes = [*Tracked.Meta.indexes, _by_account("account", "received_at", "%(class)s_by_account")]

    @property
    def standing(self) -> str:
        """Its status as the pages say it."""
        return "offered" if self.status == "recorded" and self.event.offered else self.status


class Order(Entered):
    ticket = models.TextField()


class Ticket(Entered):
    broker = models.TextField()
    paper = models.TextField()

    class Meta(Entered.Meta):
        indexes = [
            *Entered.Meta.indexes,
            Index(fields=["firm", "paper"], condition=~Q(paper=""), name="ticket_by_paper"),
        ]


class Cross(Tracked):
    kind = models.TextField()
    ticket = models.TextField()
    sender = models.TextField()

    class Meta(Tracked.Meta):
        verbose_name_plural = "crosses"


class Route(Tracked):
    order = models.TextField()
    market = models.TextField()


class Auction(Record):
    """An auction that has ended."""

    kind = models.TextField()
    symbol = models.TextField()
    volume = models.BigIntegerField()
    interrupted = models.BooleanField()

    class Meta:
        indexes = [
            Index(fields=["at"], name="auction_by_time"),
            Index(fields=["underlying"], name="auction_by_class"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.symbol}"


class Trade(Record):
    """A trade in one series. A complex trade has a row per `leg` (from 1), all with one `reference`.

    The buyer here is the buyer of this leg, and a stock leg's quantity is in shares. A trade on another
    exchange names its `market`, and has only our side.
    """

    reference = models.TextField()
    leg = models.SmallIntegerField()
    symbol = models.TextField()
    quantity = models.BigIntegerField()
    price = models.BigIntegerField()
    multiplier = models.IntegerField(default=SHARES_PER_CONTRACT, db_default=SHARES_PER_CONTRACT)
    venue = models.TextField()
    market = models.TextField()
    cross = models.TextField()
    buy_key = models.TextField()
    buy_firm = models.TextField()
    buy_sender = models.TextField()
    buy_origin = models.TextField()
    buy_account = models.TextField()
    sell_key = models.TextField()
    sell_firm = models.TextField()
    sell_sender = models.TextField()
    sell_origin = models.TextField()
    sell_account = models.TextField()

    class Meta:
        triggers = append_only()
        constraints = [UniqueConstraint(fields=["reference", "leg"], name="one_trade")]
        indexes = [
            Index(fields=["underlying", "id"], name="trade_by_class"),
            Index(fields=["buy_firm", "id"], name="trade_by_buyer"),
            Index(fields=["sell_firm", "id"], name="trade_by_seller"),
            Index(fields=["at"], name="trade_by_time"),
            Index(fields=["symbol", "at"], name="trade_by_series"),
            Index(fields=["day", "id"], name="trade_by_day"),
            Index(fields=["day"], condition=FOR_A_CLIENT, name="trade_for_a_client"),
            _by_account("buy_account", "at", "trade_by_buy_account"),
            _by_account("sell_account", "at", "trade_by_sell_account"),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def deliverable(self) -> str:
        """What one contract delivered when this traded. Empty for the stock."""
        if self.symbol == self.underlying:
            return ""
        traded = self.event.legs[self.leg - 1] if self.leg else self.event
        return traded.deliverable or STANDARD.deliverable(self.underlying)

    def whole_side(self, side: str) -> str:
        """The side of the trade as a whole that took `side` in this leg."""
        if self.leg and self.event.legs[self.leg - 1].ratio < 0:
            return "sell" if side == "buy" else "buy"
        return side

    def party(self, side: str) -> Party:
        party: Party = getattr(self.event, "party" if self.market else f"{self.whole_side(side)}er")
        return party

    def why(self, side: str) -> str:
        return (
            f"routed to {self.market}" if self.market else getattr(self.event, f"{self.whole_side(side)}_why")
        )


class Amendment(Record):
    """A `split` of one side, or a correction: `bust`, `reprice`, `resize`, `contra` or `clearing`."""

    reference = models.TextField()
    kind = models.TextField()
    side = models.TextField()
    firm = models.TextField()

    class Meta:
        triggers = append_only()
        indexes = [
            Index(fields=["reference"], name="amendment_by_trade"),
            Index(fields=["underlying"], name="amendment_by_class"),
            Index(fields=["underlying", "day"], condition=~Q(kind="split"), name="amendment_corrections"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} of {self.reference}"


class Archive(models.Model):
    """A file that holds closed days. It is recorded here only once it has been read back and checked."""

    path = models.TextField()
    sha256 = models.TextField()
    size = models.BigIntegerField()
    made_at = models.BigIntegerField()
    rows_by_day = models.JSONField()  # then by kind of record
    purged = models.BooleanField(default=False)  # whether its rows have left the database

    def __str__(self) -> str:
        return self.path


class ArchivedSpan(models.Model):
    """A class's commands in an archive: after the number `after`, through the row with this day and hash."""

    archive = models.ForeignKey(Archive, models.PROTECT, related_name="spans")
    underlying = models.TextField()
    after = models.BigIntegerField()
    through = models.BigIntegerField()
    day = models.DateField(null=True)
    hash = models.TextField()

    class Meta:
        triggers = append_only()
        constraints = [UniqueConstraint(fields=["underlying", "after"], name="one_span")]

    def __str__(self) -> str:
        return f"{self.underlying} through {self.through}"


class RetiredId(models.Model):
    """What stays of an archived order, ticket or cross, so that its id and paper number stay used."""

    pk = models.CompositePrimaryKey("key", "underlying")
    key = models.TextField()
    underlying = models.TextField()
    first_number = models.BigIntegerField()
    day = models.DateField(null=True)
    paper = models.TextField()

    class Meta:
        indexes = [Index(fields=["paper"], condition=~Q(paper=""), name="retired_by_paper")]

    def __str__(self) -> str:
        return self.key
