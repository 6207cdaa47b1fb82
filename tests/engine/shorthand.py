"""The worked cases' notation.

A `#` line names a case, a `>` line is a command, and the `<` lines under it are the events it must cause.
`@C30` is XYZ270115C00030000, `legs=+1@C30,-1@C35`, `contras=name:origin:size[:facilitating]` or
`ticket:size`, `at` is in milliseconds, and a bare word is true. `@7C30` has the root XYZ7, and
`roots=XYZ7:multiplier:shares[:settlement]`.
"""

import re
from functools import cache

import msgspec

from fbms.engine.codec import decode_command, encode
from fbms.engine.machine import Engine
from fbms.engine.versions import RULES_VERSION

INTEGERS = {
    "quantity",
    "bid_size",
    "ask_size",
    "percent",
    "window_ms",
    "cola_ms",
    "coop_ms",
    "pixl_ms",
    "split",
}
LISTS = {"rotation", "leg_prices", "prices", "symbols", "holidays"}
ALL_STRIKES = range(5, 105, 5)
FEW_STRIKES = (30, 35)  # enough for the seeded flows, where a test visits every series after each command


@cache
def symbol(text):
    short = re.fullmatch(r"@(\d?)([CP])(\d+)", text)
    return f"XYZ{short[1]}270115{short[2]}{int(short[3]) * 1000:08d}" if short else text.lstrip("@")


def contra(text):
    name, *terms = text.split(":")
    if len(terms) == 1:
        return {"ticket": name, "quantity": int(terms[0])}
    return {"id": name, "origin": terms[0], "quantity": int(terms[1]), **dict.fromkeys(terms[2:], True)}


def value(key, text):
    items = text.split(",") if text else []
    if text in ("true", "false"):
        return text == "true"
    if key in INTEGERS:
        return int(text)
    if key in LISTS:
        return [symbol(item) for item in items]
    match key:
        case "at":
            return int(text) * 1000
        case "symbol":
            return symbol(text)
        case "legs":
            legs = (item.split("@") for item in items)
            return [{"symbol": symbol(f"@{name}"), "ratio": int(ratio)} for ratio, name in legs]
        case "roots":
            terms = (item.split(":") for item in items)
            return {
                root: {"multiplier": int(times), "shares": int(shares), "settlement": [*when, "pm"][0]}
                for root, times, shares, *when in terms
            }
        case "contras":
            return [contra(item) for item in items]
        case "bids" | "asks":
            return [[price, int(size)] for price, size in (item.split("x") for item in items)]
    return text


def fields(line):
    kind, *words = line.split()
    pairs = (word.split("=", 1) if "=" in word else (word, "true") for word in words)
    return {"type": kind, **{key: value(key, text) for key, text in pairs}}


def preamble(opened=True, strikes=ALL_STRIKES):
    series = ",".join(f"@{right}{strike}" for right in "CP" for strike in strikes)
    return [
        "configure at=0 underlying=XYZ increments=penny specialist=SP",
        f"list symbols={series}",
        "start_day date=2027-01-04 rotation=A,B,C,D,SP",
        *(["open"] if opened else []),
    ]


class Floor:
    """An engine for class XYZ, driven in the notation."""

    def __init__(self, opened=True, rules=RULES_VERSION, strikes=ALL_STRIKES):
        self.engine = Engine()
        self.engine.market.rules = rules
        self.send(*preamble(opened, strikes))

    def send(self, *lines):
        """Apply commands, and return the last one's events as they look in JSON."""
        return [self.apply(fields(line)) for line in lines][-1]

    def apply(self, command):
        return msgspec.json.decode(encode(self.engine.apply(decode_command(encode(command)))))


def send(floor, line, **more):
    """For fields that the notation cannot write."""
    return floor.apply(fields(line) | more)


def of_type(events, *types):
    return [event for event in events if event["type"] in types]


def only(events, kind):
    [event] = of_type(events, kind)
    return event
