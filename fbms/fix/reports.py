"""The execution reports and rejects that we send."""

import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from book.prices import to_cents, to_text
from book.symbols import is_option, parse_symbol
from fbms.fix.orders import Fill, Order
from fbms.fix.tags import CODE_OF, Kind, Status, Tag
from fbms.fix.wire import Fields, Message, stamp, write
from fbms.posttrade.averages import as_price
from fbms.trading.ids import own_id

NEW, BUST, CORRECTION, STATUS = "0123"  # the values of tag 20
_NO_ORDER = "NONE"
_ONE_LEG, _WHOLE = 2, 3
_ORDER_REJECTS = {
    **dict.fromkeys(["unknown_symbol", "bad_symbol", "wrong_class"], 1),
    **dict.fromkeys(["size_limit", "premium_limit"], 3),
    "unknown_order": 5,
    "duplicate_id": 6,
}
_CANCEL_REJECTS = {"too_late": 0, "unknown_order": 1, "cancel_pending": 3}
_BY_OUR_RULES = 2
_UNSUPPORTED_TYPE = 3
# A refusal gives these back only in a form that passes the sender's own validation.
_ECHOED = {
    Tag.MaturityMonthYear: "[0-9]{6}",
    Tag.MaturityDay: "[0-9]{1,2}",
    Tag.MaturityDate: "[0-9]{8}",
    Tag.PutOrCall: "[01]",
    Tag.StrikePrice: r"[0-9]+(\.[0-9]+)?",
    Tag.Side: "[1-9]",
    Tag.OrderQty: r"[0-9]+(\.[0-9]+)?",
    Tag.OrdType: "[1-4]",
    Tag.Price: r"-?[0-9]+(\.[0-9]+)?",
    Tag.Account: ".+",
}


class Report(NamedTuple):
    """`key` is the order or ticket that it is about, if there is one."""

    kind: str
    body: str
    key: str = ""


def of_the_order(
    order: Order, exec_id: str, at: int, what: Status, text: str = "", answering: str = "", kind: str = NEW
) -> Report:
    """`answering` is the id of the client's replace or cancel, if that caused it."""
    is_replaced = what is Status.REPLACED and order.status() is Status.NEW
    fields = [
        *_heading(order, exec_id, kind, answering),
        (Tag.ExecType, what),
        (Tag.OrdStatus, what if is_replaced else order.status()),
        *_terms(order),
        *_figures(order.filled, order.leaves(), order.average, at),
        (Tag.OrdRejReason, 0 if what is Status.REJECTED else None),
        (Tag.Text, text),
    ]
    return Report(Kind.EXECUTION_REPORT, write(fields), order.key)


def of_a_fill(
    order: Order, fill: Fill, exec_id: str, at: int, kind: str = NEW, refers_to: str = "", text: str = ""
) -> Report:
    """The figures are those of the fill's leg, and already count it."""
    leg, party = order.leg_in(fill.symbol), fill.party
    status = order.status(leg)
    is_part = kind == NEW and status is not Status.FILLED
    fields = [
        *_heading(order, exec_id, kind),
        (Tag.ExecRefID, refers_to),
        (Tag.ExecType, Status.PARTLY_FILLED if is_part else status),
        (Tag.OrdStatus, status),
        *_instrument(leg.symbol),
        (Tag.Side, CODE_OF[leg.side]),
        (Tag.OrderQty, order.quantity * leg.size),
        *(
            [(Tag.MultiLegReportingType, _ONE_LEG), (Tag.LegRefID, leg.name)]
            if order.is_multileg
            else _limits(order)
        ),
        (Tag.Account, party.account),
        (Tag.ClearingFirm, party.clearing),
        (Tag.CustomerOrFirm, CODE_OF[party.origin]),
        (Tag.OpenClose, CODE_OF.get(party.open_close_in(fill.symbol))),
        (Tag.LastShares, fill.quantity),
        (Tag.LastPx, to_text(fill.price)),
        (Tag.LastMkt, fill.market),
        *_figures(leg.filled, order.leaves(leg), leg.average, at),
        (Tag.Text, text),
        *([(Tag.NoContraBrokers, 1), (Tag.ContraBroker, fill.contra)] if fill.contra else []),
    ]
    return Report(Kind.EXECUTION_REPORT, write(fields), order.key)


def order_refused(order: Order, exec_id: str, at: int, reason: str, message: str) -> Report:
    return _refusal(order.name, _terms(order), exec_id, at, reason, message, order.key)


def message_refused(request: Message, exec_id: str, at: int, reason: str, message: str) -> Report:
    """For an order that could not be read as one, or a status request that names none."""
    given = {tag: request[tag] for tag, form in _ECHOED.items() if re.fullmatch(form, request.get(tag, ""))}
    echoed = [
        (Tag.Symbol, request.get(Tag.Symbol) or request.get(Tag.LegSymbol) or "[N/A]"),
        *({Tag.Side: CODE_OF["buy"], Tag.OrderQty: "0"} | given).items(),
        (Tag.MultiLegReportingType, _WHOLE if request.kind == Kind.NEW_MULTILEG else None),
    ]
    kind = STATUS if request.kind == Kind.STATUS else NEW
    return _refusal(request.get(Tag.ClOrdID, ""), echoed, exec_id, at, reason, message, kind=kind)


def change_refused(
    order: Order | None, name: str, changing: str, is_cancel: bool, reason: str, message: str
) -> Report:
    """`name` is the request's id, and `changing` the one that it gave for the order."""
    fields = [
        (Tag.OrderID, own_id(order.key) if order else _NO_ORDER),
        (Tag.ClOrdID, name),
        (Tag.OrigClOrdID, order.name if order else changing),
        (Tag.OrdStatus, order.status() if order else Status.REJECTED),
        (Tag.CxlRejResponseTo, 1 if is_cancel else 2),
        (Tag.CxlRejReason, _CANCEL_REJECTS.get(reason, _BY_OUR_RULES)),
        (Tag.Text, f"{reason}: {message}"),
    ]
    return Report(Kind.CANCEL_REJECT, write(fields), order.key if order else "")


def type_refused(request: Message, text: str) -> Report:
    fields = [
        (Tag.RefSeqNum, request[Tag.MsgSeqNum]),
        (Tag.RefMsgType, request.kind),
        (Tag.BusinessRejectReason, _UNSUPPORTED_TYPE),
        (Tag.Text, text),
    ]
    return Report(Kind.BUSINESS_REJECT, write(fields))


def _refusal(
    name: str, terms: Fields, exec_id: str, at: int, reason: str, message: str, key: str = "", kind: str = NEW
) -> Report:
    fields = [
        (Tag.OrderID, _NO_ORDER),
        (Tag.ClOrdID, name),
        (Tag.ExecID, exec_id),
        (Tag.ExecTransType, kind),
        (Tag.ExecType, Status.REJECTED),
        (Tag.OrdStatus, Status.REJECTED),
        *terms,
        *_figures(0, 0, 0, at),
        (Tag.OrdRejReason, _ORDER_REJECTS.get(reason, 0)),
        (Tag.Text, f"{reason}: {message}"),
    ]
    return Report(Kind.EXECUTION_REPORT, write(fields), key)


def _heading(order: Order, exec_id: str, kind: str, answering: str = "") -> Fields:
    return [
        (Tag.OrderID, own_id(order.key)),
        (Tag.ClOrdID, answering or order.name),
        (Tag.OrigClOrdID, answering and order.name),
        (Tag.ExecID, exec_id),
        (Tag.ExecTransType, kind),
    ]


def _terms(order: Order) -> Fields:
    terms = order.terms
    whole = [(Tag.Symbol, order.underlying), (Tag.SecurityType, "MLEG"), (Tag.MultiLegReportingType, _WHOLE)]
    return [
        *(whole if order.is_multileg else _instrument(order.legs[0].symbol)),
        (Tag.Side, CODE_OF[order.side]),
        (Tag.OrderQty, order.quantity),
        *_limits(order),
        (Tag.Account, terms.get("account")),
        (Tag.ClearingFirm, terms.get("clearing")),
        (Tag.CustomerOrFirm, CODE_OF.get(terms.get("origin"))),
        (Tag.OpenClose, CODE_OF.get(terms.get("open_close"))),
    ]


def _limits(order: Order) -> Fields:
    """A drop copy is told only the price."""
    terms = order.terms
    return [
        (Tag.OrdType, CODE_OF[order.type] if terms else None),
        (Tag.Price, to_text(to_cents(order.price))),
        (Tag.StopPx, to_text(to_cents(terms.get("stop")))),
        (Tag.TimeInForce, CODE_OF[terms.get("tif", "day")] if terms else None),
    ]


def _figures(filled: int, leaves: int, average: Fraction | int, at: int) -> Fields:
    return [
        (Tag.CumQty, filled),
        (Tag.LeavesQty, leaves),
        (
            Tag.AvgPx,
            to_text(int(average)) if average.denominator == 1 else as_price(*average.as_integer_ratio()),
        ),
        (Tag.TransactTime, stamp(at)),
    ]


@lru_cache(maxsize=4096)
def _instrument(symbol: str) -> Fields:
    with suppress(ValueError):
        series = parse_symbol(symbol)
        expiry = f"{series.expiry:%Y%m%d}"
        return [
            (Tag.Symbol, series.root),
            (Tag.SecurityType, "OPT"),
            (Tag.MaturityMonthYear, expiry[:6]),
            (Tag.MaturityDay, expiry[6:]),
            (Tag.MaturityDate, expiry),
            (Tag.PutOrCall, CODE_OF[series.right]),
            (Tag.StrikePrice, series.strike),
        ]
    return [(Tag.Symbol, symbol), (Tag.SecurityType, None if is_option(symbol) else "CS")]
