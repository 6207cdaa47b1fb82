import msgspec

from fbms.engine.codec import to_command
from tests.engine.shorthand import fields


def send(floor, line, **more):
    """For fields that the notation cannot write."""
    return msgspec.json.decode(msgspec.json.encode(floor.engine.apply(to_command(fields(line) | more))))


def of_type(events, *types):
    return [event for event in events if event["type"] in types]


def only(events, kind):
    [event] = of_type(events, kind)
    return event
