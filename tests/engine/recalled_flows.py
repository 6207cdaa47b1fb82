"""`MixedFlow`, with PIXL, stop and directed orders, split-price crosses and changes of risk window."""

from book.orders import OPPOSITE, SIDES, SIGN
from book.prices import to_cents, to_text
from tests.engine.floor.random_floor import OPTIONS
from tests.engine.flows import MAKERS, ORIGINS, MixedFlow, commands_of
from tests.engine.shorthand import fields, symbol


class RecalledFlow(MixedFlow):
    def next_line(self):
        chance = self.rng.random()
        if self.planned or chance > 0.2:
            return super().next_line()
        self.count += 1
        return self._pixl() if chance < 0.09 else self._stop_order() if chance < 0.18 else self._risk()

    def _simple(self):
        return super()._simple() + self._maybe(0.3, f" directed={self.rng.choice(MAKERS)}")

    def _stop_order(self):
        instrument = f"symbol={self.rng.choice(OPTIONS)}"
        return self._order(instrument, 7, f"stop={self._price(instrument, 3)}")

    def _pixl(self):
        instrument, side, name = (
            f"symbol={self.rng.choice(OPTIONS)}",
            self.rng.choice(SIDES),
            f"p{self.count}",
        )
        self.instruments[name] = self.instruments[f"{name}i"] = instrument
        price = self._price(instrument, 2)
        match_to = to_text(to_cents(price) - SIGN[side] * self.rng.randint(0, 3))
        return (
            f"pixl id={name} origin={self.rng.choice(ORIGINS)} side={side} quantity={self._size() * 3} "
            f"price={price} {instrument} contra_id={name}i contra_origin={self.rng.choice(ORIGINS)} "
        ) + self._maybe(0.4, f"match_to={match_to}")

    def _answer(self):
        auction = self.rng.choice([*self.auctions.values()])
        if auction["kind"] != "pixl":
            return self._answer_to(auction)
        short = next(each for each in OPTIONS if symbol(each) == auction["symbol"])
        self.instruments[name := f"r{self.count}"] = f"symbol={short}"
        price = to_cents(auction["price"]) - SIGN[auction["side"]] * self.rng.choice((-1, 0, 0, 0, 1, 2, 4))
        origin = self.rng.choice(("market_maker", self.rng.choice(ORIGINS)))
        return (
            f"pixl_response id={name} origin={origin} symbol={short} side={OPPOSITE[auction['side']]} "
            f"quantity={self._size()} price={to_text(price)} "
        ) + self._maybe(origin == "market_maker", f"member={self.rng.choice(MAKERS)}")

    def _risk(self):
        percent, window_ms = self.rng.choice((150, 300)), self.rng.choice((300, 2000, 9000))
        return f"risk member=A percent={percent} window_ms={window_ms}"

    def _on_the_floor(self):
        line = super()._on_the_floor()
        if line.startswith("cross "):
            line += self._maybe(0.3, f" split={self.rng.randint(0, fields(line)['quantity'])}")
        return line


def recalled_commands(seed, count):
    return commands_of(RecalledFlow(seed), count)
