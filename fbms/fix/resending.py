"""Answers a resend request from the messages that were stored as they were sent."""

from collections.abc import AsyncIterator

from fbms.common import clock
from fbms.connections.models import OUR_COMP_ID
from fbms.fix import wire
from fbms.fix.hub import Hub
from fbms.fix.lines import Line
from fbms.fix.tags import Flaw, Kind, Tag


async def pages_to_resend(hub: Hub, line: Line, request: wire.Message) -> AsyncIterator[list[str]]:
    """Reports and rejects are repeated as possible duplicates. Gap fills stand for the rest."""
    first, last = request.whole_number(Tag.BeginSeqNo), request.whole_number(Tag.EndSeqNo)
    latest = line.numbers.next_out - 1
    last = min(last or latest, latest)
    if not 1 <= first <= last:
        raise wire.Flawed(Flaw.OUT_OF_RANGE, Tag.BeginSeqNo, f"Our messages are numbered 1 to {latest}.")

    def again(kind: str, number: int, body: str, first_sent: int) -> str:
        comp_ids = (OUR_COMP_ID, line.connection.comp_id)
        now = clock.now()
        return wire.frame(kind, *comp_ids, number, now, body, wire.stamp(min(first_sent, now)))

    def gap_fill(number: int, until: int) -> list[str]:
        body = wire.write([(Tag.GapFillFlag, "Y"), (Tag.NewSeqNo, until)])
        return [again(Kind.SEQUENCE_RESET, number, body, clock.now())] if number < until else []

    await hub.outbox.committed()
    while stored := await hub.store.sent(line.numbers, first, last):
        page = []
        for each in stored:
            page += [
                *gap_fill(first, each.number),
                again(each.kind, each.number, wire.body_of(each.text), each.at),
            ]
            first = each.number + 1
        yield page
    yield gap_fill(first, last + 1)
