"""What the journal must show when a run is over."""

from collections import defaultdict

from msgspec.json import decode, encode

from fbms.alerts.models import Alert
from fbms.engine import commands, events
from fbms.engine.codec import decode_command, decode_events
from fbms.trading import directory
from fbms.trading.models import JournalEntry
from fbms.trading.visibility import visible


def check_answers(senders, lossy_spans):
    """Every answered command is in the journal exactly once, with the events that its sender was given.

    Gives how many are not, having been in flight while a standby was behind.
    """
    journal, lost = defaultdict(list), 0
    for row in JournalEntry.objects.iterator():
        journal[decode_command(row.command).request_id].append(row)
    alerted = {*Alert.objects.filter(kind="commits_lost").values_list("underlying", flat=True)}
    assert lossy_spans or not alerted
    for sender in senders:
        viewer = directory.read().actors[sender.member.name]
        for sent, answer, sent_at, answered_at in sender.answered:
            rows = [journal[command["request_id"]] for command in sent]
            assert max(map(len, rows)) <= 1, f"applied twice: {sent}"
            if missing := [command for command, found in zip(sent, rows, strict=True) if not found]:
                assert any(began < answered_at and sent_at < ended for began, ended in lossy_spans), (
                    f"lost: {missing}"
                )
                assert {command["underlying"] for command in missing} <= alerted, (
                    f"lost in silence: {missing}"
                )
                lost += len(missing)
                continue
            seen = [
                each
                for [row] in rows
                for each in visible(row.underlying, decode_events(row.events), viewer, True)
            ]
            assert decode(encode(seen)) == answer
    return lost


def check_no_stale_quote_traded(outages):
    """No trade or route met a quote from before a long outage. Gives how many met any quote."""
    quoted_at, met = {}, 0
    for row in JournalEntry.objects.order_by("underlying", "number").iterator():
        command = decode_command(row.command)
        if isinstance(command, (commands.Quote, commands.Away)) and not row.refused:
            quoted_at[getattr(command, "member", None) or command.market, command.symbol] = row.number
        for event in decode_events(row.events):
            for name in _quoters_met(event):
                since, met = quoted_at[name, event.symbol], met + 1
                # A batch that was decided before a freeze may be committed after it.
                stale = [
                    at for at, last in outages if since <= last[row.underlying] < row.number and row.at > at
                ]
                assert not stale, f"{row.underlying} {row.number} met the quote of {name} in row {since}"
    assert met
    return met


def _quoters_met(event):
    """A quote is known by its maker's name. So is a contra in the crowd, but that has no sender."""
    if isinstance(event, events.Trade):
        sides = ((event.buy, event.buyer), (event.sell, event.seller))
        return [name for name, party in sides if ":" not in name and party.sender]
    return [event.market] if isinstance(event, events.Routed) else []
