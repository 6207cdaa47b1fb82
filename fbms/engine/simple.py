"""Orders and quotes in one series."""

from book.allocation import Entitlement
from book.away import AwayQuote
from book.checks import check_aon, check_increment, check_price_protection
from book.matching import by_time, plan, worst_price_here
from book.orders import PUBLIC_ORIGINS, Order, Party, Side
from book.prices import to_cents, to_text
from book.refusal import Refusal
from book.series import Series
from fbms.engine.commands import Away, DropAway, DropQuotes, NewOrder, PullQuotes, Quote, Replace, TwoSided
from fbms.engine.market import Market


class SimpleDesk:
    def __init__(self, market: Market) -> None:
        self.market = market
        self._aon_watch = market.watch()

    def new_order(self, command: NewOrder) -> None:
        assert command.symbol is not None
        series = self.market.find_series(command.symbol)
        limit = to_cents(command.price)
        if command.aon:
            check_aon(command.origin, limit)
        self._check_limit(series, command.side, limit)
        order = Order(
            id=command.id,
            symbol=series.symbol,
            side=command.side,
            quantity=command.quantity,
            left=command.quantity,
            limit=limit,
            party=command.party,
            tif=command.tif,
            aon=command.aon,
            route=command.route or ("srch" if command.origin in PUBLIC_ORIGINS else "find"),
            ticket=command.ticket,
        )
        self.market.admit(order)
        self.enter(series, order)

    def replace(self, order: Order, command: Replace) -> None:
        """House rule: only the same or a smaller quantity at the same price keeps its place."""
        series = self.market.series[order.symbol]
        quantity = order.quantity if command.quantity is None else command.quantity
        limit = order.limit if command.price is None else to_cents(command.price)
        if quantity <= order.filled:
            raise Refusal("quantity_filled", f"{order.filled} have filled. Give a larger total, or cancel.")
        self._check_limit(series, order.side, limit)
        keeps_place = limit == order.limit and quantity <= order.quantity
        book = series.sides[order.side]
        book.resize(order, quantity - order.quantity)
        order.quantity = quantity
        self.market.note(order)
        self.market.touch(series)
        if not keeps_place:
            book.remove(order)
            order.limit = limit
            self.enter(series, order)

    def cancel(self, order: Order, why: str) -> None:
        series, quantity = self.market.series[order.symbol], order.left
        series.sides[order.side].resize(order, -quantity)
        self.market.touch(series)
        self.market.report_cancel(order, quantity, why)

    def quote(self, command: Quote) -> None:
        series = self.market.find_series(command.symbol)
        sides = quoted_sides(command)
        for _, price, _ in sides:
            check_increment(price, self.market.settings.increments)
        self.market.join_rotation(command.member)
        self.remove_quote(series, command.member)
        party = Party("market_maker", command.member, command.firm, command.sender)
        orders = [
            Order(command.member, series.symbol, side, size, size, price, party, "quote")
            for side, price, size in sides
        ]
        if orders:
            series.quotes[command.member] = orders
        for order in orders:
            self.enter(series, order)

    def pull_quotes(self, command: PullQuotes) -> None:
        for series in self.market.series.values():
            self.remove_quote(series, command.member)

    def away(self, command: Away) -> None:
        series, sides = self.market.find_series(command.symbol), quoted_sides(command)
        for away in series.away.values():
            away.drop(command.market)
        for side, price, size in sides:
            series.away[side].put(AwayQuote(command.market, price, size, self.market.next_time()))
        self.market.touch(series)

    def drop_away(self, command: DropAway) -> None:
        for series in self.market.series.values():
            for away in series.away.values():
                away.drop(command.market)
            self.market.touch(series)

    def drop_quotes(self, _: DropQuotes) -> None:
        for series in self.market.series.values():
            for member in [*series.quotes]:
                self.remove_quote(series, member)
            for away in series.away.values():
                for name in [*away.quotes]:
                    away.drop(name)
            self.market.touch(series)

    def remove_quote(self, series: Series, member: str) -> None:
        for order in series.quotes.pop(member, ()):
            series.sides[order.side].remove(order)
            self.market.touch(series)

    def enter(self, series: Series, order: Order) -> None:
        """Treat an order as newly received: trade, then book or cancel what is left."""
        order.time = self.market.next_time()
        self.market.touch(series)
        if series.state == "open":
            self._trade(series, order)
        if not order.left:
            return
        if order.limit is None or order.tif in ("ioc", "fok"):
            self.cancel(order, "could not trade at once")
        else:
            series.sides[order.side].add(order, order.limit)

    def retry_aons(self) -> bool:
        """House rule: after a change, resting AON orders are tried as incoming orders, oldest first."""
        while self._aon_watch:
            series = next(iter(self._aon_watch.values()))
            aons = [order for side in series.sides.values() for order in side.aons.values()]
            if series.state == "open" and any(self._trade(series, aon) for aon in sorted(aons, key=by_time)):
                return True
            del self._aon_watch[series.symbol]
        return False

    def _trade(self, series: Series, order: Order) -> bool:
        specialist = self.market.settings.specialist
        entitlement = Entitlement(specialist, order.quantity) if specialist else None
        worst_price = worst_price_here(series, order)
        planned = plan(series, order.side, order.left, worst_price, self.market.rotation, entitlement)
        if planned.left == order.left or (planned.left and (order.aon or order.tif == "fok")):
            return False
        self.market.execute(series, order, planned)
        return True

    def _check_limit(self, series: Series, side: Side, limit: int | None) -> None:
        if limit is not None:
            check_increment(limit, self.market.settings.increments)
            if self.market.settings.price_protection and series.state == "open":
                check_price_protection(series, side, limit)


def quoted_sides(command: TwoSided) -> list[tuple[Side, int, int]]:
    """The side, price and size of each side that a quote has. A zero price or size means none."""
    sides: list[tuple[Side, int, int]] = []
    if (bid := to_cents(command.bid)) and command.bid_size:
        sides.append(("buy", bid, command.bid_size))
    if (ask := to_cents(command.ask)) and command.ask_size:
        sides.append(("sell", ask, command.ask_size))
    if len(sides) == 2 and sides[0][1] >= sides[1][1]:
        raise Refusal("crossed_quote", f"The bid {to_text(bid)} must be below the offer {to_text(ask)}.")
    return sides
