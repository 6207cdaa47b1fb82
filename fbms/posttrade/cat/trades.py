"""Trades in the crowd (section 5.1.11): a record for the firm's own side of each option leg."""

from collections import Counter
from collections.abc import Iterator
from typing import cast

from django.conf import settings

from book.orders import OPPOSITE, Side
from fbms.engine.events import ComplexTrade
from fbms.engine.fields import Leg
from fbms.engine.floor.events import CrossState, TicketState
from fbms.members.history import FirmHistory
from fbms.posttrade.cat.deals import Deal
from fbms.posttrade.cat.journal import ClassDay
from fbms.posttrade.cat.notation import OPTION_SIDES, Moment, Record, dollars, option_id, record, timestamp
from fbms.posttrade.cat.orders import FirmOrder
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.step import Step
from fbms.posttrade.cat.terms import Session
from fbms.posttrade.fills import Fill
from fbms.trading.ids import qualify

Reported = dict[str, list[Record | Gap]]


class FloorTrades:
    def __init__(self, day: ClassDay, reporter: Reporter, session: Session, firms: FirmHistory) -> None:
        self._day, self._reporter, self._session, self._firms = day, reporter, session, firms

    def made(self, deal: Deal) -> Iterator[Record | Gap]:
        """As it stood when the day ended, so that no later day changes this one's file."""
        if self._was_ours_today(deal):
            for records in self._reported(deal, through_today=True).values():
                yield from records

    def corrected(self, deal: Deal, step: Step) -> Iterator[Record | Gap]:
        """Any other trade is restated at the day's last change to it, or is new if the firm got a side."""
        changes = [each.number for each in deal.amendments if each.kind != "split" and self._day.has(each)]
        if not deal.legs[0].cross or self._was_ours_today(deal) or [step.number] != changes[-1:]:
            return
        earlier = self._reported(deal, through_today=False)
        for name, records in self._reported(deal, through_today=True).items():
            if name not in earlier:
                yield from records
            elif records != earlier[name]:
                yield from (
                    each if isinstance(each, Gap) else each | {"actionType": "COR"} for each in records
                )

    def _was_ours_today(self, deal: Deal) -> bool:
        trade = deal.legs[0]
        return self._day.has(deal.step) and self._reporter.code in (trade.buy_firm, trade.sell_firm)

    def _reported(self, deal: Deal, through_today: bool) -> Reported:
        """By name. A trade that is busted, or given to another contra, stays as cancelled."""
        todays = [each.number for each in deal.amendments if self._day.has(each)]
        last = max(todays, default=0) if through_today else min(todays) - 1
        reported: Reported = {}
        contras = Counter[str]()  # how often each side has changed hands
        for amendment, fills in deal.history(self._firms):
            if amendment and amendment.number > last:
                break
            if amendment and amendment.kind == "contra":
                contras[amendment.event.side] += 1
            standing: Reported = {}
            for fill in fills:
                if fill.party.firm == self._reporter.code and _is_in_the_crowd(fill, deal.step):
                    standing |= self._records(deal, fill, contras[_whole_side(fill)])
            if amendment:
                for name in reported.keys() - standing.keys():
                    reported[name] = [_cancelled(each, amendment.at) for each in reported[name]]
            reported |= standing
        return reported

    def _records(self, deal: Deal, fill: Fill, changed_hands: int) -> Reported:
        ending = f"-{changed_hands}" if changed_hands else ""
        trade_id = f"{deal.reference}-{fill.trade.leg or ''}{OPTION_SIDES[fill.side]}{ending}"
        moment = Moment(fill.trade.event.at, True, _written_at(deal))
        ticket, holder = deal.step.states.get(fill.key), self._reporter.holder_of(fill.party)
        if not ticket and holder.own and fill.party.origin == "market_maker":
            # Table 91: a market maker in the crowd reports no order, only its account.
            gaps = holder.gaps(deal.reference, *holder.identity)
            return {trade_id: [*gaps] or [self._trade(fill, trade_id, moment, True, holder.identity)]}
        order_id = f"{deal.reference}-{_whole_side(fill)}{ending}"
        state = ticket or _as_a_ticket(fill, order_id, moment)
        order = FirmOrder(state, self._reporter, self._session, order_id, moment.at)
        received = {} if ticket else {order_id: [*order.if_complete([order.received("")])]}
        traded = self._trade(fill, trade_id, moment, order.holder.own, order.key)
        return received | {trade_id: [*order.if_complete([traded])]}

    def _trade(self, fill: Fill, trade_id: str, moment: Moment, own: bool, whose: Record) -> Record:
        trade, party = fill.trade, fill.party
        # A client's order is entered under its give-up, which is not the firm's own clearing firm.
        clearing = self._firms.clearing_of(party.firm, trade.at) if party.client else fill.entered
        fields = {
            "tradeKeyDate": timestamp(moment.at),
            "tradeID": trade_id,
            "optionID": option_id(trade.symbol),
            **moment.fields(),
            "cancelFlag": False,
            "quantity": fill.quantity,
            "price": dollars(fill.price),
            "capacity": "P" if own else "A",
            "tapeTradeID": trade.reference,
            "sideDetailsInd": fill.side.upper(),
            f"{fill.side}Details": [whose | {"side": OPTION_SIDES[fill.side]}],
            "marketCenterID": settings.CAT_EXCHANGE,
            "multiLegInd": bool(trade.leg),
            "clearingFirm": int(clearing),
        }
        return record("MOOT", trade_id, fields)


def _whole_side(fill: Fill) -> Side:
    return cast(Side, fill.trade.whole_side(fill.side))


def _is_in_the_crowd(fill: Fill, step: Step) -> bool:
    """What a ticket trades with the book is the exchange's to report, on both sides."""
    trade, side = fill.trade.event, _whole_side(fill)
    is_a_ticket = isinstance(step.states.get(fill.key), TicketState)
    return not (step.was_booked(trade, side) or (is_a_ticket and step.was_booked(trade, OPPOSITE[side])))


def _written_at(deal: Deal) -> int | None:
    crosses = (event for event in deal.step.caused if isinstance(event, CrossState))
    return next((cross.written_at for cross in crosses if cross.id == deal.legs[0].cross), None)


def _cancelled(each: Record | Gap, at: int) -> Record | Gap:
    if isinstance(each, Gap) or each.get("cancelFlag", True):
        return each
    return each | {"cancelFlag": True, "cancelTimestamp": timestamp(at)}


def _as_a_ticket(fill: Fill, order_id: str, moment: Moment) -> TicketState:
    """House rule: a contra that the firm answers for, and named with no ticket, had an order for its fill."""
    trade = fill.trade.event
    legs = [Leg(leg.symbol, leg.ratio) for leg in trade.legs] if isinstance(trade, ComplexTrade) else None
    quantity = fill.quantity * trade.quantity // fill.trade.quantity
    return TicketState(
        id=qualify(fill.party.firm, order_id),
        symbol=trade.symbol,
        legs=legs,
        side=_whole_side(fill),
        quantity=quantity,
        filled=quantity,
        working=0,
        left=0,
        price=trade.price,
        status="done",
        party=fill.party,
        broker="",
        received_at=moment.at,
        written_at=moment.written_at,
    )
