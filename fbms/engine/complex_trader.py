"""Makes a complex order's trades, and books or cancels what it has left."""

from msgspec.structs import replace

from auctions import cola
from auctions.cbook import ComplexBook
from auctions.complex_matching import plan_complex
from auctions.coop import evaluate
from auctions.legging import LegOffer, leg_offer, may_leg, plan_legs
from book.allocation import pair_off
from book.orders import OPPOSITE, SIDES, Order, Side
from book.prices import to_text
from fbms.engine import tape
from fbms.engine.events import Venue
from fbms.engine.strategies import Strategies


class ComplexTrader:
    def __init__(self, strategies: Strategies) -> None:
        self.strategies = strategies
        self.market = strategies.market

    def trade(self, book: ComplexBook, order: Order, in_cola: bool = False) -> int:
        """House rule: at the best net price, against complex orders first and then by legging.

        A permitted net price is never worse than the legs' own, so complex orders always come first.
        Gives the quantity traded.
        """
        wanted = order.left
        first = offer = self._leg_offer(book, order)
        while order.left and self._has_market(book, order):
            self._meet_complex(book, order, in_cola)
            if not (order.left and first and offer and order.accepts(offer.price)):
                break
            self._leg(book, order, offer, first)
            offer = self._leg_offer(book, order)
        return wanted - order.left

    def marketable(self, book: ComplexBook, side: Side) -> list[Order]:
        if not book.sides[side]:
            return []
        offer = leg_offer(book.strategy, side, self.market.series)
        return book.marketable(side, offer.price if offer else None)

    def uncross(self, book: ComplexBook) -> int:
        """Make a COOP's one trade, and give its volume."""
        market, strategy = self.market, book.strategy
        opening = evaluate(book, market.net_market(strategy))
        if opening is None:
            return 0
        for side in SIDES:
            tape.record_shares(market, strategy.key, side, opening.price, opening.shares[side])
        for buy, sell, quantity in pair_off(opening.shares["buy"], opening.shares["sell"]):
            self.fill(book, buy.order, quantity)
            self.fill(book, sell.order, quantity)
            whys = (f"opening of {opening.volume}, {buy.why}", f"opening of {opening.volume}, {sell.why}")
            tape.print_complex_trade(
                market, strategy, buy.order, sell.order, quantity, opening.leg_prices, whys, "coop"
            )
        return opening.volume

    def fill(self, book: ComplexBook, order: Order, quantity: int) -> None:
        book.resize(order, -quantity)
        order.filled += quantity
        self.market.note(order)
        self.strategies.touch(book)

    def rest(self, book: ComplexBook, order: Order) -> None:
        """Book what is left of an order that has had its chance to trade, if it is a kind that rests."""
        if order.can_rest:
            self._book(book, order)
        else:
            self.cancel(
                book, order, "the sweep expired" if order.kind == "sweep" else "could not trade at once"
            )

    def wait(self, book: ComplexBook, order: Order) -> None:
        """House rule: while a strategy is stopped orders wait, and IOC and FOK orders and sweeps do not."""
        if order.immediate:
            self.cancel(book, order, "the strategy is not trading")
        else:
            self._book(book, order)

    def cancel(self, book: ComplexBook, order: Order, why: str) -> None:
        if quantity := order.left:
            if order.kind != "sweep":
                self.strategies.touch(book)
            book.resize(order, -quantity)
            self.market.report_cancel(order, quantity, why)

    def _book(self, book: ComplexBook, order: Order) -> None:
        if order.left:
            book.remove(order)
            book.sides[order.side].add(order, order.limit)
            self.market.note(order)
            self.strategies.touch(book)

    def _has_market(self, book: ComplexBook, order: Order) -> bool:
        return order.limit is not None or self.market.net_market(book.strategy).two_sided

    def _leg_offer(self, book: ComplexBook, order: Order) -> LegOffer | None:
        return leg_offer(book.strategy, order.side, self.market.series) if may_leg(order) else None

    def _meet_complex(self, book: ComplexBook, order: Order, in_cola: bool) -> None:
        market, strategy, opposite = self.market, book.strategy, book.sides[OPPOSITE[order.side]].standing
        if not opposite.within_reach(order):
            return
        net = market.net_market(strategy)
        opposite.place(order, net)
        if not opposite.would_trade(order):
            return
        pricing = cola.pricing(book, order, opposite.reference(order), net) if in_cola else None
        venue: Venue = "cola" if in_cola else "cbook"
        step = "in the auction, best price first" if in_cola else "incoming, at the resting net price"
        matches = plan_complex(order, opposite.levels_reached(order), net, pricing)
        for price, shares, fills, unlisted_size in matches:
            tape.record_shares(market, strategy.key, OPPOSITE[order.side], price, shares, unlisted_size)
            why = f"{step}: {sum(share.quantity for share in shares)} of {order.left}"
            for (resting, quantity, resting_why), leg_prices in fills:
                self.fill(book, order, quantity)
                self.fill(book, resting, quantity)
                tape.print_complex_trade(
                    market, strategy, order, resting, quantity, leg_prices, (why, resting_why), venue
                )

    def _leg(self, book: ComplexBook, order: Order, offer: LegOffer, first: LegOffer) -> None:
        market, units = self.market, min(order.left, offer.units)
        why = f"legged at a net {to_text(order.as_entered(offer.price))}: {units} of {order.left}"
        matches, market.rotation = plan_legs(
            order, units, offer, first, market.rotation, market.settings.specialist
        )
        for leg, match in zip(offer.legs, matches, strict=True):
            tape.take(market, leg.series, replace(order, side=OPPOSITE[leg.side]), match, why, "legging")
        self.fill(book, order, units)
