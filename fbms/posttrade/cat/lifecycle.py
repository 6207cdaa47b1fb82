"""What each step of the journal did to a firm's orders."""

from collections.abc import Iterator

from fbms.engine.commands import Cancel, Replace
from fbms.engine.events import OrderState
from fbms.engine.floor.events import EnteredState, is_withdrawn, still_open
from fbms.posttrade.cat.notation import Record
from fbms.posttrade.cat.orders import FirmOrder
from fbms.posttrade.cat.reporter import Gap, Reporter
from fbms.posttrade.cat.step import ENTRIES, Step
from fbms.posttrade.cat.terms import Session

# They can end an order that is wholly out on routes, for which nothing is `cancelled` yet.
_WITHDRAWALS = ("cancel", "cancel_firm", "delist", "configure")


class Lifecycles:
    """Table 6: an order that the firm declines is not reported, so an offer's records wait for its answer."""

    def __init__(self, reporter: Reporter, session: Session) -> None:
        self._reporter, self._session = reporter, session
        self._offers: dict[str, list[Record | Gap]] = {}

    def follow(self, step: Step) -> Iterator[Record | Gap]:
        # Section 5.1.9: an order that runs out of time is not reported as cancelled.
        if step.kind in ("start_day", "end_day"):
            return
        own = (state for state in step.states.values() if state.firm == self._reporter.code)
        routes_first = sorted(own, key=lambda state: not isinstance(state, OrderState))
        for place, state in enumerate(routes_first, 1):
            records = self._records(step, state, f"{step.underlying}-{step.number}-{place}")
            if getattr(state, "offered", False) and state.left:
                self._offers.setdefault(state.id, []).extend(records)
            elif not (waited := self._offers.pop(state.id, [])) or step.kind != "decline":
                yield from (*waited, *records)

    def unanswered(self) -> Iterator[Record | Gap]:
        for records in self._offers.values():
            yield from records

    def _records(self, step: Step, state: EnteredState, serial: str) -> Iterator[Record | Gap]:
        happened = [write for applies, write in _HAPPENINGS if applies(step, state)]
        if not happened:
            return
        ticket = state.ticket if isinstance(state, OrderState) else None
        # A timer that the step let fire has its own time.
        at = step.cancels[state.id][0].at if happened == [_ended] and state.id in step.cancels else step.at
        order = FirmOrder(step.states[ticket or state.id], self._reporter, self._session, serial, at)
        if records := [each for write in happened for each in write(step, order, state)]:
            yield from order.if_complete(records)


def _is_new(step: Step, state: EnteredState) -> bool:
    if step.kind not in ENTRIES or step.refused:
        return False
    return state.id in (getattr(step.asked, name, None) for name in ("id", "contra_id"))


def _entered(step: Step, order: FirmOrder, state: EnteredState) -> Iterator[Record]:
    if state is order.state:
        yield order.received(step.client_order_id)
    if isinstance(state, OrderState):
        yield order.routed(state)


def _is_replaced(step: Step, state: EnteredState) -> bool:
    if step.kind != "replace" or step.refused:
        return False
    return isinstance(step.asked, Replace) and step.asked.id == state.id


def _replaced(step: Step, order: FirmOrder, state: EnteredState) -> Iterator[Record]:
    if state is order.state:
        yield order.modified(step.open_after_change(state), step.client_order_id)
    if isinstance(state, OrderState):
        yield order.route_modified(state)


def _has_ended(step: Step, state: EnteredState) -> bool:
    if is_withdrawn(state) and (still_open(state) or step.kind == "route_result"):
        return step.kind in _WITHDRAWALS
    return state.id in step.cancels


def _ended(step: Step, order: FirmOrder, state: EnteredState) -> Iterator[Record]:
    """What is out on a route to another exchange is cancelled with the rest, though it may yet fill."""
    leaves = 0 if is_withdrawn(state) else still_open(state)
    quantity = sum(each.quantity for each in step.cancels.get(state.id, ())) + still_open(state) - leaves
    if _was_taken_back(step, order, state):
        if isinstance(state, OrderState):
            yield order.route_cancelled(state, quantity)
        if state is order.state and _is_automatic(step, state):
            yield order.dropped(quantity)
        elif state is order.state:
            yield order.cancelled(quantity, step.client_order_id)
    elif state is order.state and not _lapses(state):
        yield order.dropped(quantity, leaves)


_HAPPENINGS = ((_is_new, _entered), (_is_replaced, _replaced), (_has_ended, _ended))


def _was_taken_back(step: Step, order: FirmOrder, state: EnteredState) -> bool:
    """By the firm: it cancelled this or its ticket, or changed the ticket so that this no longer fits."""
    if step.firm != state.firm or step.refused or step.kind not in ("cancel", "replace"):
        return False
    named = getattr(step.asked, "id", "")
    return step.kind == "cancel" if named == state.id else named == order.state.id


def _is_automatic(step: Step, state: EnteredState) -> bool:
    """The floor gives a reason when it cancels for a client's system, as when that disconnects."""
    has_a_reason = isinstance(step.asked, Cancel) and bool(step.asked.reason)
    return has_a_reason and bool(getattr(state, "client_order_id", "")) and not step.client_order_id


def _lapses(state: EnteredState) -> bool:
    """Whether its own terms say that what does not trade at once, or in its auction, is cancelled."""
    return isinstance(state, OrderState) and (state.tif in ("ioc", "fok") or state.kind == "response")
