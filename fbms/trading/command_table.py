"""How the floor treats each command on its way to the engine. Every command has a row."""

from typing import NamedTuple

from fbms.engine import commands, records
from fbms.engine.commands import Command
from fbms.engine.floor import commands as floor
from fbms.engine.quote_runs import QuoteRun
from fbms.engine.restore import Restore
from fbms.members.roles import Role

BROKER, CLERK, MAKER = {Role.BROKER}, {Role.CLERK}, {Role.MAKER}
ROUTER, SUPERVISOR, ADMIN = {Role.ROUTER}, {Role.SUPERVISOR}, {Role.ADMIN}
SERVICES: set[Role] = set()  # no user sends it, only a service that has made its own checks


class CommandRow(NamedTuple):
    senders: set[Role]
    # False for what adds risk. A verbal trade has already happened, so even a stopped firm must report it.
    when_stopped: bool = True
    # False for what only takes risk off, or reports what has already happened.
    can_be_too_old: bool = True
    # True for the same, and for the close. They may use the room that is kept in reserve.
    when_disk_full: bool = False
    # Whether the firm's size and premium limits apply.
    limited: bool = False
    # False for a question, which changes nothing.
    journalled: bool = True
    # Whether its `id` is a new one, which is then its `request_id` by default.
    makes_id: bool = False


COMMAND_TABLE: dict[type[Command], CommandRow] = {
    commands.NewOrder: CommandRow(BROKER | MAKER, when_stopped=False, limited=True, makes_id=True),
    commands.Replace: CommandRow(BROKER | CLERK | MAKER, when_stopped=False, limited=True),
    commands.Cancel: CommandRow(
        BROKER | CLERK | MAKER | SUPERVISOR, can_be_too_old=False, when_disk_full=True
    ),
    commands.StartPixl: CommandRow(BROKER, when_stopped=False, limited=True, makes_id=True),
    commands.PixlResponse: CommandRow(BROKER | MAKER, when_stopped=False, limited=True, makes_id=True),
    commands.Show: CommandRow({*Role}, journalled=False),
    # In the crowd
    floor.NewTicket: CommandRow(BROKER | CLERK | MAKER, when_stopped=False, limited=True, makes_id=True),
    floor.Accept: CommandRow(BROKER, when_stopped=False),
    floor.Decline: CommandRow(BROKER, can_be_too_old=False, when_disk_full=True),
    floor.Represent: CommandRow(BROKER, when_stopped=False),
    floor.AskCrowd: CommandRow(BROKER, when_stopped=False),
    floor.Snapshot: CommandRow(BROKER),
    floor.HandOver: CommandRow(BROKER),
    floor.Consent: CommandRow(BROKER),
    floor.Respond: CommandRow(MAKER, when_stopped=False),
    floor.Cross: CommandRow(BROKER, when_stopped=False, limited=True, makes_id=True),
    floor.Verbal: CommandRow(BROKER | MAKER, when_disk_full=True, makes_id=True),
    floor.Preview: CommandRow(BROKER, journalled=False),
    floor.PriceLegs: CommandRow(BROKER, journalled=False),
    # Making markets
    commands.Quote: CommandRow(MAKER, when_stopped=False),
    commands.Sweep: CommandRow(MAKER, when_stopped=False, limited=True, makes_id=True),
    commands.PullQuotes: CommandRow(MAKER, can_be_too_old=False, when_disk_full=True),
    commands.Risk: CommandRow(MAKER),
    commands.Reenter: CommandRow(MAKER),
    # Other markets
    commands.Away: CommandRow(ROUTER),
    commands.Stock: CommandRow(ROUTER),
    commands.RouteResult: CommandRow(ROUTER, can_be_too_old=False, when_disk_full=True),
    commands.DropAway: CommandRow(SERVICES, can_be_too_old=False, when_disk_full=True),
    # Running the floor
    commands.Open: CommandRow(SUPERVISOR),
    commands.Halt: CommandRow(SUPERVISOR, can_be_too_old=False, when_disk_full=True),
    commands.NonFirm: CommandRow(SUPERVISOR),
    commands.Configure: CommandRow(ADMIN),
    commands.List: CommandRow(ADMIN),
    commands.Delist: CommandRow(ADMIN),
    commands.StartDay: CommandRow(ADMIN),
    commands.EndDay: CommandRow(ADMIN, when_disk_full=True),
    commands.Tick: CommandRow(ADMIN),
    commands.CancelFirm: CommandRow(SERVICES, can_be_too_old=False, when_disk_full=True),
    commands.DropQuotes: CommandRow(SERVICES, can_be_too_old=False, when_disk_full=True),
    # Records
    records.Split: CommandRow(SERVICES),
    records.Correct: CommandRow(SERVICES),
    records.Reassign: CommandRow(SERVICES),
    records.Reclear: CommandRow(SERVICES),
    records.Recount: CommandRow(SERVICES),
    records.Refuse: CommandRow(SERVICES),
    QuoteRun: CommandRow(SERVICES, when_stopped=False),
    commands.ChangeRules: CommandRow(SERVICES, can_be_too_old=False, when_disk_full=True),
    Restore: CommandRow(SERVICES),
}
