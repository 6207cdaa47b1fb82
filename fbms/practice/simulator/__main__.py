"""Runs the simulated market of the script named on the command line, until it is stopped."""

import asyncio
import logging
import random
import sys
from pathlib import Path

from fbms.practice import cast
from fbms.practice.plans import ClassPlan, Script
from fbms.practice.simulator.brokers import Brokers
from fbms.practice.simulator.clients import Clients
from fbms.practice.simulator.crowd import Crowd
from fbms.practice.simulator.customers import Customers
from fbms.practice.simulator.link import Link, Message
from fbms.practice.simulator.market import Market
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.routes import Routes
from fbms.practice.simulator.stage import Stage

# Further classes keep the quotes that they were seeded with.
_MOST_CLASSES = 30
_TICK_SECONDS = 0.25
_BUSY_CLASSES = 3  # more classes than this share the same amount of activity


class SimulatedClass:
    def __init__(self, plan: ClassPlan, links: dict[str, Link], pace: float) -> None:
        loop = asyncio.get_running_loop()
        stage = Stage(lambda part, commands: links[part.username].send(commands), loop, random.Random(), pace)
        self.market = Market(plan)
        self.quoting = Quoting(self.market, stage)
        self.crowd = Crowd(self.market, self.quoting, stage)
        self.customers = Customers(self.market, self.quoting, stage)
        self.brokers = Brokers(self.market, stage)
        self.clients = Clients(self.market, stage)
        self.routes = Routes(plan.underlying, self.quoting, stage)
        # A broker sees all-or-none interest, a maker hears of an auction at once, and a router sees routes.
        links[cast.CUSTOMERS.username].follow(plan.underlying, self._see, self.market.expiries)
        links[cast.SPECIALIST.username].follow(plan.underlying, self.crowd.hear)
        links[cast.EXCHANGES.username].follow(plan.underlying, self.routes.hear)
        links[cast.DESK.username].follow(plan.underlying, self.clients.hear)

    def tick(self, seconds: float) -> None:
        self.routes.tick()
        if self.market.state:
            self.quoting.tick(seconds)
            self.customers.tick(seconds)
            self.brokers.tick(seconds)
            self.clients.tick()

    def _see(self, message: Message) -> None:
        self.market.see(message)
        self.quoting.see(message)
        self.customers.see(message)


async def run(script: Script) -> None:
    links = {username: Link(script.url, username, token) for username, token in script.tokens.items()}
    plans = script.plans[:_MOST_CLASSES]
    classes = [SimulatedClass(plan, links, min(_BUSY_CLASSES / len(plans), 2)) for plan in plans]
    async with asyncio.TaskGroup() as tasks:
        for link in links.values():
            tasks.create_task(link.stay_connected())
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            if links[cast.CUSTOMERS.username].live:
                for simulated in classes:
                    simulated.tick(_TICK_SECONDS)


if __name__ == "__main__":
    logging.basicConfig(format="{asctime} {levelname} {message}", style="{")
    asyncio.run(run(Script.read(Path(sys.argv[1]))))
