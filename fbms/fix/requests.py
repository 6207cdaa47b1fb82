"""Translates orders and replaces into our commands' fields. Whether they may trade is for the rules."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from auctions.strategy import StrategyLeg, stored_form
from book.orders import SIGN
from book.specs import Roots
from book.symbols import Contract, Right, is_option, parse_symbol, unpadded
from fbms.common import limits
from fbms.connections.models import Connection
from fbms.fix import tags
from fbms.fix.orders import FIXED_TERMS, Order
from fbms.fix.tags import Flaw, Kind, Tag
from fbms.fix.wire import Flawed, Message, Tags

Terms = dict[str, Any]
Word = TypeVar("Word")

_DECIMAL = re.compile(r"-?([0-9]{1,15}(\.[0-9]{0,15})?|\.[0-9]{1,15})")
_DATE = re.compile(r"[0-9]{8}")
_MONTH = re.compile(r"[0-9]{6}")
_OF_A_LEG = {tag for tag in Tag if tag.name.startswith("Leg")}
_OF_A_SERIES = (Tag.MaturityDate, Tag.MaturityMonthYear, Tag.MaturityDay, Tag.PutOrCall, Tag.StrikePrice)
_ONCE_EACH = {*Tag} - _OF_A_LEG
_IS_MANUAL = {"1": False, "2": False, "3": True}
_INSTRUCTIONS = {"G": "aon", "1": "not_held"}
_BOOK_ONLY = {"route": "Route: {}.", "directed": "Directed to {}.", "do_not_auction": "Do not auction."}
# For a refusal, which names our field.
TAG_OF = {
    "account": Tag.Account,
    "clearing": Tag.ClearingFirm,
    "client_order_id": Tag.ClOrdID,
    "directed": Tag.AllocAccount,
    "legs": Tag.NoLegs,
    "open_close": Tag.OpenClose,
    "origin": Tag.CustomerOrFirm,
    "price": Tag.Price,
    "quantity": Tag.OrderQty,
    "side": Tag.Side,
    "stop": Tag.StopPx,
    "symbol": Tag.Symbol,
    "text": Tag.Text,
    "tif": Tag.TimeInForce,
    "aon": Tag.ExecInst,
    "not_held": Tag.ExecInst,
    "route": Tag.ExecBroker,
    "do_not_auction": Tag.AuctionInstruction,
}


class Refused(Exception):
    """A well-formed request that never reaches the rules. It has a `reason` and `message` as they do."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason, self.message = reason, message


def check_shape(message: Message) -> None:
    """A tag that we read must come once, since either value might be the one that was meant."""
    if len(message.fields) > len(message):
        counts = Counter(tag for tag, _ in message.fields)
        if twice := next((tag for tag in counts if counts[tag] > 1 and tag in _ONCE_EACH), None):
            raise Flawed(None, twice, f"Tag {twice} appears more than once.")
    if message.kind != Kind.STATUS and len(message.required(Tag.ClOrdID)) > limits.FIX_ID_CHARACTERS:
        raise Refused("malformed", f"Tag 11 has more than {limits.FIX_ID_CHARACTERS} characters.")


def instrument_of(message: Message) -> Terms:
    """A `symbol` and `side`, or `legs` in which the stock's ratio is still in shares."""
    if message.kind in (Kind.NEW_MULTILEG, Kind.REPLACE_MULTILEG):
        if message.get(Tag.Side, "1") not in ("1", "B"):
            raise Refused(
                "malformed", "Leave out tag 54. The legs trade as written, and a credit is negative."
            )
        return {"side": "buy", "legs": [*map(_leg, _legs_in(message))]}
    if Tag.NoLegs in message:
        raise Refused("malformed", "An order with legs is sent as AB, and replaced with AC.")
    return {"side": _coded(message, Tag.Side, tags.SIDES), "symbol": _symbol(message)}


def in_lots(legs: list[Terms], roots: Roots) -> list[Terms]:
    """FIX counts the stock in shares."""
    if all(is_option(leg["symbol"]) for leg in legs):
        return legs
    lot = stored_form(StrategyLeg(leg["symbol"], leg["ratio"]) for leg in legs).strategy.stock_lot(roots)
    if any(leg["ratio"] % lot for leg in legs if not is_option(leg["symbol"])):
        raise Refused("malformed", f"Give the stock's tag 623 in shares, as a multiple of {lot}.")
    return [leg if is_option(leg["symbol"]) else leg | {"ratio": leg["ratio"] // lot} for leg in legs]


def _terms(message: Tags) -> Terms:
    """Only those that it states."""
    terms: Terms = {"quantity": _quantity(message, Tag.OrderQty)} | _prices(message)
    _check_sizes(message, terms["quantity"])
    coded: dict[str, Mapping[str, str]] = {
        "origin": tags.ORIGINS,
        "open_close": tags.POSITIONS,
        "tif": tags.TIFS,
        "route": tags.ROUTINGS,
    }
    terms |= {
        name: _coded(message, TAG_OF[name], table) for name, table in coded.items() if TAG_OF[name] in message
    }
    terms |= {
        name: message[TAG_OF[name]] for name in ("account", "clearing", "directed") if TAG_OF[name] in message
    }
    for code in message.get(Tag.ExecInst, "").split():
        terms[_coded(Tags({Tag.ExecInst: code}), Tag.ExecInst, _INSTRUCTIONS)] = True
    if Tag.AuctionInstruction in message:
        terms[_coded(message, Tag.AuctionInstruction, {"D": "do_not_auction"})] = True
    return terms


def _check_sizes(message: Tags, quantity: int) -> None:
    """To ignore either would trade what the sender did not mean to."""
    if Tag.MinQty in message and _decimal(message, Tag.MinQty) > 1:
        raise Refused("malformed", "We take no minimum in tag 110. For all or none, send 18=G.")
    if Tag.MaxFloor in message and 0 < _decimal(message, Tag.MaxFloor) < quantity:
        raise Refused("malformed", "We hold no size in reserve. Leave out tag 111.")


def new_entry(message: Message, instrument: Terms, connection: Connection) -> Terms:
    """An `order`, or a `ticket` for the firm's brokers. It has no ids yet."""
    client, usual = connection.client, {"clearing": connection.firm.clearing}
    if client:
        usual = {
            "client": client.name,
            "origin": client.origin,
            "clearing": client.give_up or usual["clearing"],
        }
        usual |= {"account": next(iter(client.accounts), "")}
    terms = usual | instrument | _terms(message)
    if (Tag.HandlInst in message and _coded(message, Tag.HandlInst, _IS_MANUAL)) or client:
        return _ticket(terms, _text(message))
    if "not_held" in terms:
        raise Refused("malformed", "Only a broker can work a not-held order. Send it with 21=3.")
    return terms | {"type": "order"}


def replacement(message: Message, order: Order) -> Terms:
    """Our `replace` changes a quantity and a limit. A request to change anything else is not half done."""
    unsaid: dict[int, str] = {Tag.OrderQty: str(order.quantity), Tag.OrdType: tags.CODE_OF[order.type]}
    stated, terms = _terms(Tags(unsaid | message)), {"tif": "day"} | order.terms
    fixed = {*FIXED_TERMS} - {*_BOOK_ONLY} if "offered" in terms else FIXED_TERMS
    changed = [TAG_OF[name] for name in stated if name in fixed and stated[name] != terms.get(name)]
    if Tag.NoLegs in message and _changes_a_position(message, order):
        changed.append(Tag.LegPositionEffect)
    if (order.price and "price" not in stated) or ("stop" in terms and "stop" not in stated):
        changed.append(Tag.OrdType)
    if not _is_about(message, order):
        changed.append(Tag.NoLegs if order.is_multileg else Tag.Symbol)
    if not order.is_multileg and message.get(Tag.Side) not in (None, tags.CODE_OF[order.side]):
        changed.append(Tag.Side)
    if changed:
        what = f"tag {changed[0]} ({changed[0].name})"
        raise Refused("not_allowed", f"A replace cannot change {what}. Cancel, and send another order.")
    quantity = stated["quantity"] if Tag.OrderQty in message else None  # an earlier replace may be on its way
    return {"type": "replace", "quantity": quantity, "price": stated.get("price")}


def _changes_a_position(message: Message, order: Order) -> bool:
    had = {leg.symbol: leg.open_close or order.terms.get("open_close") for leg in order.legs}
    stated = {leg["symbol"]: leg.get("open_close") for leg in instrument_of(message)["legs"]}
    return any(stated.get(symbol) not in (None, had[symbol]) for symbol in had)


def _is_about(message: Message, order: Order) -> bool:
    """True too if it does not name the instrument again."""
    if Tag.NoLegs in message:
        legs = {(leg["symbol"], leg["ratio"]) for leg in instrument_of(message)["legs"]}
        return legs == {(leg.symbol, SIGN[leg.side] * leg.size) for leg in order.legs}
    if Tag.StrikePrice in message or is_option(message.get(Tag.Symbol, "")):
        return [_symbol(message)] == [leg.symbol for leg in order.legs]
    return True


def _ticket(terms: Terms, text: str) -> Terms:
    """What only the book would act on reaches the broker in words."""
    if terms.pop("tif", "day") != "day" or "stop" in terms:
        raise Refused("malformed", "A broker's ticket is for the day, and has no stop.")
    wishes = [words.format(terms.pop(name)) for name, words in _BOOK_ONLY.items() if name in terms]
    return terms | {"type": "ticket", "offered": True, "text": " ".join(filter(None, [text, *wishes]))}


def _text(message: Message) -> str:
    """FIX 4.2 names no encoding, and what is valid as UTF-8 is hardly ever meant as Latin-1."""
    text = message.get(Tag.Text, "")
    with suppress(UnicodeError):
        return text.encode("latin-1").decode()
    return text


def _prices(message: Tags) -> Terms:
    """A price that the order's type has no use for is refused, unless it is zero: one of the two is wrong."""
    kind, prices = _coded(message, Tag.OrdType, tags.ORDER_TYPES), {}
    for name, wanted in (("price", "limit" in kind), ("stop", "stop" in kind)):
        tag = TAG_OF[name]
        if wanted and tag not in message:
            raise Refused("malformed", f"A {kind} order needs tag {tag}.")
        if wanted:
            price = _decimal(message, tag)
            prices[name] = f"{price:f}" if price * 100 % 1 else f"{price:.2f}"  # the rules refuse the first
        elif tag in message and _decimal(message, tag):
            raise Refused("malformed", f"A {kind} order takes no tag {tag}.")
    return prices


def _symbol(message: Tags) -> str:
    root = unpadded(message.required(Tag.Symbol))
    if is_option(root):
        if message.keys().isdisjoint(_OF_A_SERIES):
            return root
        message = _with_the_terms_of(root, message)
    expiry = Tag.MaturityMonthYear if Tag.MaturityDate not in message else Tag.MaturityDate
    if not message.keys() >= {expiry, Tag.PutOrCall, Tag.StrikePrice}:
        raise Refused("unknown_symbol", "Give tags 541, 201 and 202 with the root, or an OSI symbol in 55.")
    if expiry is Tag.MaturityMonthYear and Tag.MaturityDay in message and _MONTH.fullmatch(message[expiry]):
        day = message[expiry] + message[Tag.MaturityDay].zfill(2)
    else:
        day = message.formatted(expiry, _DATE, "a date such as 20270115, or a month with tag 205")
    return _series(root, day, _coded(message, Tag.PutOrCall, tags.RIGHTS), _decimal(message, Tag.StrikePrice))


def _with_the_terms_of(symbol: str, message: Tags) -> Tags:
    """The whole symbol stands in for the tags that are left out, and the others must agree with it."""
    try:
        series = parse_symbol(symbol)
    except ValueError:
        raise Refused("unknown_symbol", f"{symbol[:32]} is not listed.") from None
    implied: dict[int, str] = {
        Tag.MaturityMonthYear: f"{series.expiry:%Y%m}",
        Tag.MaturityDay: f"{series.expiry:%d}",
        Tag.PutOrCall: tags.CODE_OF[series.right],
        Tag.StrikePrice: str(series.strike),
    }
    return Tags(implied | message)


def _series(root: str, day: str, right: Right, strike: Decimal) -> str:
    """`root` may be the whole symbol, if it agrees with the rest."""
    try:
        expiry = date.fromisoformat(day)
    except ValueError:
        raise Refused("unknown_symbol", f"{day} is not a date.") from None
    if expiry.year // 100 != 20 or not 0 < strike < 100_000 or strike * 1000 % 1:
        raise Refused("unknown_symbol", f"No series expires on {expiry} with a strike of {strike}.")
    terms = Contract("", expiry, right, int(strike * 1000)).symbol
    if is_option(root) and not root.endswith(terms):
        raise Refused("unknown_symbol", f"{root} is not the series that the other tags name.")
    return root if is_option(root) else root + terms


def _legs_in(message: Message) -> list[Tags]:
    """Each begins with the tag that the first does: 654 as PHLX has it, or 600 as FIX 4.3 does."""
    fields = [(tag, value) for tag, value in message.fields if tag in _OF_A_LEG]
    legs: list[Tags] = []
    for tag, value in fields:
        if tag == fields[0][0]:
            legs.append(Tags())
        if tag in legs[-1]:
            raise Flawed(None, tag, f"Tag {tag} appears twice in one leg. Begin each leg with tag 654.")
        legs[-1][tag] = value
    if not legs or message.whole_number(Tag.NoLegs) != len(legs):
        count = message.whole_number(Tag.NoLegs)
        raise Flawed(Flaw.OUT_OF_RANGE, Tag.NoLegs, f"Tag 555 is {count}, and {len(legs)} legs follow.")
    return legs


def _leg(leg: Tags) -> Terms:
    symbol, code = unpadded(leg.required(Tag.LegSymbol)), leg.get(Tag.LegCFICode, "")[:2]
    if code != tags.STOCK_LEG and (Tag.LegStrikePrice in leg or not is_option(symbol)):
        leg.required(Tag.LegCFICode)
        right = _coded(Tags({Tag.LegCFICode: code}), Tag.LegCFICode, tags.LEG_RIGHTS)
        day = leg.formatted(Tag.LegMaturityDate, _DATE, "a date such as 20270115")
        symbol = _series(symbol, day, right, _decimal(leg, Tag.LegStrikePrice))
    sign = 1 if _coded(leg, Tag.LegSide, tags.SIDES) == "buy" else -1
    terms = {"symbol": symbol, "ratio": sign * _quantity(leg, Tag.LegRatioQty)}
    if Tag.LegPositionEffect in leg:
        terms["open_close"] = _coded(leg, Tag.LegPositionEffect, tags.POSITIONS)
    return terms | {"client_leg_id": leg.get(Tag.LegRefID, "")}


def _coded(given: Tags, tag: Tag, table: Mapping[str, Word]) -> Word:
    if (code := given.required(tag)) not in table:
        raise Refused("malformed", f"Tag {tag} ({tag.name}) takes {', '.join(table)}, and not {code[:20]}.")
    return table[code]


def _decimal(given: Tags, tag: Tag) -> Decimal:
    return Decimal(given.formatted(tag, _DECIMAL, "a number"))


def _quantity(given: Tags, tag: Tag) -> int:
    if (quantity := _decimal(given, tag)) % 1 or quantity < 1:
        raise Refused("bad_quantity", f"Tag {tag} ({tag.name}) must be a whole number above zero.")
    return int(quantity)
