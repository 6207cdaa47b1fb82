"""An order's, a ticket's or a route's material terms, in CAT's fields."""

from datetime import date
from typing import Any

from auctions.strategy import stored_form
from book.orders import OPPOSITE, SIGN
from book.prices import to_cents
from book.specs import Roots
from book.symbols import is_option
from fbms.common import clock
from fbms.engine.events import ClassState, OrderState
from fbms.engine.fields import Leg
from fbms.engine.floor.events import EnteredState
from fbms.listings.calendar import BusinessDays
from fbms.posttrade.cat.notation import OPTION_SIDES, Record, date_number, dollars, option_id
from fbms.posttrade.cat.step import Step


class Session:
    """What a class's terms depend on, as its day goes by."""

    def __init__(self, underlying: str, business_days: BusinessDays) -> None:
        self.underlying = underlying
        self.roots: Roots = {}
        self._business_days = business_days
        self._next_day = date.min  # once this one has closed

    def follow(self, step: Step) -> None:
        if step.kind in ("start_day", "configure", "list"):
            for event in step.caused:
                if isinstance(event, ClassState):
                    self.roots = event.roots
        if step.kind in ("start_day", "open", "end_day") and step.day and not step.refused:
            self._next_day = self._business_days.after(step.day) if step.kind == "end_day" else date.min

    def expiry_of_day_orders(self, at: int) -> date:
        """CAT allows only the event's own date, or the trading date after it."""
        today = clock.to_datetime(at).date()
        return max(today, min(self._next_day, self._business_days.after(today)))


def terms_of(state: EnteredState, session: Session, at: int, stock_sale: str) -> Record:
    limit = to_cents(state.price)
    tif = state.tif if isinstance(state, OrderState) else "day"
    is_cabinet = getattr(state, "cabinet", False)
    terms = {
        "quantity": state.quantity,
        "orderType": "CAB" if is_cabinet else "MKT" if limit is None else "LMT",
        "timeInForce": {"DAY": date_number(session.expiry_of_day_orders(at))}
        if tif == "day"
        else {"GTC" if tif == "gtc" else "IOC": True},
        "tradingSession": "REG",
        "handlingInstructions": {name: how for name, how in _handling(state).items() if how} or None,
    }
    if not state.legs:
        position = _position(state, state.symbol)
        return {
            "side": OPTION_SIDES[state.side],
            "price": dollars(limit),
            **terms,
            "openCloseIndicator": position,
        }
    # A multi-leg order has no side: each leg has its own, and a credit is negative.
    return {
        "price": None if limit is None else dollars(SIGN[state.side] * limit),
        **terms,
        "numberOfLegs": len(state.legs),
        "priceType": None if limit is None else "PU",
        "legDetails": [_leg(state, leg, session.roots, stock_sale) for leg in state.legs],
    }


def stock_sold(state: EnteredState) -> str | None:
    """Its symbol, if a leg sells it."""
    sold = (leg.symbol for leg in state.legs or () if SIGN[state.side] * leg.ratio < 0)
    return next((symbol for symbol in sold if not is_option(symbol)), None)


def _handling(state: EnteredState) -> Record:
    if not isinstance(state, OrderState):
        ticket: Any = state  # its terms are added to its type as the program starts
        return {"AON": ticket.aon, "NH": ticket.not_held, "TTS": bool(ticket.tie and not ticket.legs)}
    # A sweep that is still open waits for the end of an auction. Ours have no ids.
    answers = state.kind == "response" or (state.kind == "sweep" and state.left > 0)
    can_route = state.kind == "order" and not (state.legs or state.contra_id)
    return {
        "AON": state.aon,
        "FOK": state.tif == "fok",
        "DNRT": can_route and state.route == "dnr",
        "STOP": dollars(to_cents(state.stop)),
        "APCL": state.kind == "initiating" and dollars(to_cents(state.match_to)),
        "AOK": answers,
        "AucResp": answers and "NOAUCID",
    }


def _leg(state: EnteredState, leg: Leg, roots: Roots, stock_sale: str) -> Record:
    side = state.side if leg.ratio > 0 else OPPOSITE[state.side]
    if not is_option(leg.symbol):
        shares = abs(leg.ratio) * stored_form(state.legs or ()).strategy.stock_lot(roots)
        return {
            "symbol": leg.symbol,
            "side": "B" if side == "buy" else stock_sale,
            "legRatioQuantity": shares,
        }
    position = _position(state, leg.symbol)
    return {
        "optionID": option_id(leg.symbol),
        **({"openCloseIndicator": position} if position else {}),
        "side": OPTION_SIDES[side],
        "legRatioQuantity": abs(leg.ratio),
    }


def _position(state: EnteredState, symbol: str) -> str | None:
    open_close = state.party.open_close_in(symbol)
    return open_close and open_close.capitalize()
