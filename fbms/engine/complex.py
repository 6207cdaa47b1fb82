"""Complex orders and sweeps: accepting them, and what a change sets off among those that rest."""

from collections.abc import Iterable

from auctions import cola
from auctions.cbook import ComplexBook
from auctions.checks import check_conforming, check_has_market, check_vertical
from auctions.strategy import MAX_LEGS_ELECTRONIC, Strategy
from book.checks import check_aon, check_room_for_aon
from book.orders import Order, Party
from book.prices import to_cents
from book.refusal import Refusal
from fbms.engine.auctioneer import Auctioneer
from fbms.engine.commands import NewOrder, Sweep, party_of
from fbms.engine.complex_trader import ComplexTrader
from fbms.engine.fields import by_leg_of
from fbms.engine.market import Market
from fbms.engine.risk import RiskDesk
from fbms.engine.states import ORDER_TERMS
from fbms.engine.strategies import Strategies
from fbms.engine.versions import AON_KINDS_LIMITED


class ComplexDesk:
    def __init__(self, market: Market, risk: RiskDesk) -> None:
        self.market = market
        self.risk = risk
        self.strategies = Strategies(market)
        self.trader = ComplexTrader(self.strategies)
        self.auctioneer = Auctioneer(self.trader, risk)

    def read(self, command: NewOrder) -> Order:
        """The order that a command describes, in the stored form, if the rules accept it."""
        order = self._stored_order(command, party_of(command))
        ORDER_TERMS.from_command(command, order)
        order.route = "dnr"
        if order.aon:
            check_aon(command.origin, order.limit)
        self.check_limit(order, order.limit)
        if order.aon:
            self.check_room(order, order.left, order.limit)
        return order

    def read_sweep(self, command: Sweep) -> Order:
        """Only market makers sweep (PHLX Rule 1080.07(f)(ii)), and in a COLA only on the other side."""
        if command.origin != "market_maker":
            raise Refusal("not_market_maker", "Only a market maker can sweep. Send an IOC order instead.")
        party = Party(
            command.origin, command.member, command.firm, command.sender, by_leg=by_leg_of(command.legs)
        )
        sweep = self._stored_order(command, party)
        sweep.kind, sweep.tif = "sweep", "ioc"
        self.check_limit(sweep, sweep.limit)
        book = self.strategies.books.get(sweep.symbol)
        if book and book.auction and book.auction.side == sweep.side:
            raise Refusal(
                "wrong_side", f"The auctioned order is also to {command.side}. Answer on the other side."
            )
        return sweep

    def check_limit(self, order: Order, limit: int | None) -> None:
        strategy = Strategy.from_key(order.symbol)
        if limit is None:
            check_has_market(self.market.net_market(strategy))
        elif self.market.settings.price_protection:
            check_vertical(strategy, limit, order.reversed)

    def check_room(self, aon: Order, size: int, limit: int | None) -> None:
        if self.market.rules >= AON_KINDS_LIMITED and (book := self.strategies.books.get(aon.symbol)):
            check_room_for_aon(book.sides[aon.side], book.answers(aon.side), aon, size, limit)

    def check_not_auctioned(self, order: Order) -> None:
        """House rule: the order that started a COLA cannot be changed until it ends."""
        book = self.strategies.books.get(order.symbol)
        if book and book.auction and book.auction.time == order.time:
            raise Refusal("in_auction", "The order is in its auction. Try again when that has ended.")

    def receive(self, order: Order) -> None:
        """An order waits, joins the auction that is running, starts a COLA, or trades and rests."""
        order.time = self.market.next_time()
        if order.kind == "sweep" and order.symbol not in self.strategies.books:
            # A book of its own would show on screens, and give the sweep away.
            self.trader.rest(ComplexBook(Strategy.from_key(order.symbol), stopped=False), order)
            return
        book = self.strategies.book_for(order.symbol)
        if book.stopped:
            self.trader.wait(book, order)
        elif book.auction:
            self.auctioneer.join(book, book.auction, order)
        elif cola.may_start(order) and cola.improves(order, self.market.net_market(book.strategy)):
            self.auctioneer.start_cola(book, order)
        else:
            self.trader.trade(book, order)
            self.trader.rest(book, order)

    def resize(self, order: Order, change: int) -> None:
        self._changing(order).resize(order, change)

    def remove(self, order: Order) -> None:
        self._changing(order).remove(order)

    def cancel(self, order: Order, why: str) -> None:
        if order.left:
            self.trader.cancel(self.strategies.books[order.symbol], order, why)

    def delist(self, symbols: Iterable[str], why: str) -> None:
        for symbol in symbols:
            for book in self.strategies.using(symbol):
                for order in [*book]:
                    self.trader.cancel(book, order, why)
                self.auctioneer.interrupt(book)
                self.strategies.forget(book)

    def react(self) -> bool:
        """House rule: a change in a leg or its book has a strategy's orders tried. True if one trades."""
        strategies, lost_best_quote = self.strategies, self.risk.lost_best_quote
        if not strategies.books:
            strategies.legs_moved.clear()
            lost_best_quote.clear()
            return False
        strategies.follow_legs(lost_best_quote)
        if not (strategies.unsettled or strategies.turns.due or lost_best_quote):
            return False
        for book in strategies.oldest_unsettled_first():
            self._follow_stops(book)
            if book.auction is None and not book.has_orders:
                strategies.forget(book)
            else:
                strategies.turns.review(book)
        strategies.unsettled.clear()
        lost_best_quote.clear()
        return any(self.trader.trade(book, order) for book, order in strategies.turns)

    def _follow_stops(self, book: ComplexBook) -> None:
        """When what stopped a strategy ends, it starts a COOP if it has orders (PHLX Rule 1080.07(c)(ii))."""
        stopped = self.strategies.stop(book.strategy) is not None
        if stopped or self.auctioneer.lost_best_quote(book):
            book.stopped = True
            self.auctioneer.interrupt(book)
        if book.stopped and not stopped:
            book.stopped = False
            if book.has_orders:
                self.auctioneer.start_coop(book)

    def _changing(self, order: Order) -> ComplexBook:
        book = self.strategies.books[order.symbol]
        if order.kind != "sweep":
            self.strategies.touch(book)
        return book

    def _stored_order(self, command: NewOrder | Sweep, party: Party) -> Order:
        market = self.market
        entered = market.read_strategy(command.legs or [], MAX_LEGS_ELECTRONIC)
        check_conforming(entered.strategy, market.settings.roots)
        limit = None if command.price is None else entered.net(to_cents(command.price))
        key, side, quantity = entered.strategy.key, entered.side(command.side), command.quantity
        return Order(command.id, key, side, quantity, quantity, limit, party, reversed=entered.reversed)
