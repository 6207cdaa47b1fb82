"""The records of one order. A ticket is an order, and what works it on the book is one of its routes."""

from collections.abc import Iterable, Iterator

from django.conf import settings

from book.orders import ORIGIN_CODES
from fbms.engine.events import OrderState
from fbms.engine.floor.events import EnteredState, TicketState
from fbms.posttrade.cat.notation import Moment, Record, as_id, option_id, record, timestamp
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.terms import Session, stock_sold, terms_of
from fbms.trading.ids import own_id


class FirmOrder:
    """`serial` is unique to what has just happened to it, at the time `at`."""

    def __init__(
        self, state: EnteredState, reporter: Reporter, session: Session, serial: str, at: int
    ) -> None:
        self.state, self.id = state, own_id(state.id)
        self.holder = reporter.holder_of(state.party, self.id)
        self._reporter, self._session, self._serial, self._at = reporter, session, serial, at
        self._stock = stock_sold(state)
        self._stock_sale = (
            reporter.stock_sale_of(self.id, state.party.open_close_in(self._stock)) if self._stock else ""
        )

    @property
    def key(self) -> Record:
        return {"orderKeyDate": timestamp(self.state.received_at), "orderID": as_id(self.id)}

    def if_complete(self, records: Iterable[Record]) -> Iterator[Record | Gap]:
        """The records, or else what the order lacks: CAT could link none of them without its first."""
        needed = ["senderIMID"] if self.holder.dealer else [*self.holder.identity]
        gaps = self.holder.gaps(self.id, *needed)
        if self._stock and not self._stock_sale:
            gaps.append(Gap(self.id, "side", "order"))
        yield from gaps or records

    def received(self, client_order_id: str) -> Record:
        account, is_ticket = self.holder.account, isinstance(self.state, TicketState)
        written_at = self.state.written_at if isinstance(self.state, TicketState) else None
        moment = Moment(self._at, True, written_at) if written_at else self._moment(client_order_id)
        fields = {
            **moment.fields(),
            "electronicDupFlag": False,
            "deptType": "T" if is_ticket or self.holder.own else "A",
            **self._terms(self.state),
            "affiliateFlag": account.affiliate,
            "solicitationFlag": False,
        }
        if self.holder.dealer:
            return self._record("MOOA", "MLOA", fields | self._sender(client_order_id))
        return self._record("MONO", "MLNO", fields | self.holder.identity | {"representativeInd": "N"})

    def modified(self, leaves: int, client_order_id: str) -> Record:
        fields = {
            **self._requested(client_order_id),
            "electronicDupFlag": False,
            **(self._sender(client_order_id) if self.holder.dealer else {}),
            **self._terms(self.state),
            "leavesQty": leaves,
            "representativeInd": "N",
        }
        return self._record("MOOM", "MLOM", fields)

    def cancelled(self, quantity: int, client_order_id: str) -> Record:
        """At its sender's request."""
        return self._record(
            "MOOC", "MLOC", self._requested(client_order_id) | {"cancelQty": quantity, "leavesQty": 0}
        )

    def dropped(self, quantity: int, leaves: int = 0) -> Record:
        """Table 6: when the exchange ends a route unasked, only the order is reported as cancelled."""
        fields = Moment(self._at).fields() | {"initiator": "F", "cancelQty": quantity, "leavesQty": leaves}
        return self._record("MOOC", "MLOC", fields)

    def cancel_requested(self, client_order_id: str) -> Record:
        """In vain. A quantity of 0 is all that is left."""
        return self._record("MOOCR", "MLOCR", self._moment(client_order_id).fields() | {"cancelQty": 0})

    def routed(self, route: OrderState, rejected: bool = False) -> Record:
        agency = route.contra_id if route.kind == "initiating" else route.id
        fields = {
            **self._route(route, rejected),
            **self._restated(route),
            "electronicDupFlag": False,
            "pairedOrderID": as_id(own_id(agency)) if route.contra_id else None,
        }
        return self._record("MOOR", "MLOR", fields)

    def route_modified(self, route: OrderState, rejected: bool = False) -> Record:
        fields = self._route(route, rejected) | self._restated(route) | {"dupROIDCond": True}
        return self._record("MOMR", "MLMR", fields)

    def route_cancelled(self, route: OrderState, quantity: int, rejected: bool = False) -> Record:
        return self._record("MOCR", "MLCR", self._route(route, rejected) | {"cancelQty": quantity})

    def _record(self, simple: str, with_legs: str, fields: Record) -> Record:
        state = self.state
        instrument = (
            {"underlying": self._session.underlying} if state.legs else {"optionID": option_id(state.symbol)}
        )
        return record(with_legs if state.legs else simple, self._serial, self.key | instrument | fields)

    def _terms(self, state: EnteredState) -> Record:
        return terms_of(state, self._session, self._at, self._stock_sale)

    def _moment(self, client_order_id: str) -> Moment:
        """Section 3.2: what a client says is manual, unless its own system sent it. A firm's own never is."""
        return Moment(self._at, manual=not (client_order_id or self.holder.own))

    def _requested(self, client_order_id: str) -> Record:
        initiator = "F" if self.holder.own else "C"
        return self._moment(client_order_id).fields() | {
            "requestTimestamp": timestamp(self._at),
            "initiator": initiator,
        }

    def _sender(self, client_order_id: str) -> Record:
        return {
            "receiverIMID": self._reporter.member_id,
            "senderIMID": f"{self.holder.account.crd}:{self.holder.account.imid}",
            "senderType": "F",
            "routedOrderID": as_id(client_order_id) or None,
        }

    def _route(self, route: OrderState, rejected: bool) -> Record:
        return {
            **Moment(self._at).fields(),
            "senderIMID": self._reporter.member_id,
            "destination": settings.CAT_EXCHANGE,
            "destinationType": "E",
            "routedOrderID": as_id(own_id(route.id)),
            "routeRejectedFlag": rejected,
            "multiLegInd": None if route.legs else False,
        }

    def _restated(self, route: OrderState) -> Record:
        return self._terms(route) | {
            "exchOriginCode": ORIGIN_CODES[route.party.origin],
            "affiliateFlag": False,
        }
