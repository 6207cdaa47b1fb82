"""Who sees each event, and what is masked. Every event has a row. Supervisors see every event, whole."""

from enum import Enum
from typing import NamedTuple

from fbms.engine import events, records
from fbms.engine.events import Event
from fbms.engine.floor import events as floor
from fbms.members.roles import Role


class Audience(Enum):
    CROWD = "everyone who may follow the class"
    FIRM = "the event's firm"
    PARTIES = "the firms that have or just had a side of the trade"
    SENDER = "the sender of the command, in its answer"
    SUPERVISORS = "a supervisor, in its answer and in the audit trail"


class EventRow(NamedTuple):
    audience: Audience
    # The fields that hold the viewer's own ids, which it sees without the firm. `a.b` is in each item of `a`.
    own_ids: tuple[str, ...] = ()
    # Whether it has a buyer and a seller, each of whom is hidden from the other and from the crowd.
    has_parties: bool = False
    # A role that also sees it, and is told at once.
    also_for: Role | None = None


CROWD, FIRM, PARTIES, SENDER, SUPERVISORS = Audience

EVENT_TABLE: dict[type[Event], EventRow] = {
    events.Trade: EventRow(CROWD, ("buy", "sell", "cross", "legged"), has_parties=True),
    events.ComplexTrade: EventRow(CROWD, ("buy", "sell", "cross"), has_parties=True),
    records.Corrected: EventRow(CROWD),
    floor.Announced: EventRow(CROWD),
    floor.CrowdAsked: EventRow(CROWD),
    events.AuctionStarted: EventRow(CROWD, also_for=Role.MAKER),
    events.AuctionEnded: EventRow(CROWD),
    events.ClassState: EventRow(CROWD),
    events.StockState: EventRow(CROWD),
    events.Listed: EventRow(CROWD),
    events.Delisted: EventRow(CROWD),
    events.OrderState: EventRow(FIRM, ("id", "ticket", "contra_id")),
    events.Elected: EventRow(FIRM, ("id",)),
    events.Cancelled: EventRow(FIRM, ("id",)),
    events.Routed: EventRow(FIRM, ("id", "route"), also_for=Role.ROUTER),
    events.RouteState: EventRow(FIRM, ("id", "order"), also_for=Role.ROUTER),
    events.AwayTrade: EventRow(FIRM, ("id", "route")),
    events.MakerState: EventRow(FIRM),
    events.QuotesPulled: EventRow(FIRM),
    floor.TicketState: EventRow(FIRM, ("id",)),
    floor.CrossState: EventRow(FIRM, ("id", "ticket", "message", "contras.ticket")),
    floor.Returned: EventRow(FIRM, ("id", "message")),
    floor.Flagged: EventRow(FIRM, ("id", "message")),
    floor.Responded: EventRow(FIRM, ("ticket",)),
    records.FillSplit: EventRow(FIRM),
    records.Recleared: EventRow(FIRM),
    records.Reassigned: EventRow(PARTIES),
    events.Rejected: EventRow(SENDER, ("id", "message")),
    events.Book: EventRow(SENDER),
    floor.LegPrices: EventRow(SENDER),
    floor.Previewed: EventRow(SENDER, ("ticket", "message", "shares.id")),
    events.RulesChanged: EventRow(SUPERVISORS),
    events.Allocated: EventRow(SUPERVISORS),
}
