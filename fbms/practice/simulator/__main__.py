"""Runs the simulated market of the script named on the command line, until it is stopped."""

import asyncio
import logging
import random
import sys
from pathlib import Path

from fbms.practice import cast
from fbms.practice.plans import ClassPlan, Script
from fbms.practice.simulator.link import Link
from fbms.practice.simulator.stage import Stage
from fbms.practice.simulator.traders import Traders

# Further classes keep the quotes that they were seeded with.
_MOST_CLASSES = 30
_TICK_SECONDS = 0.25
_BUSY_CLASSES = 3  # more classes than this share the same amount of activity


def _traders(plan: ClassPlan, links: dict[str, Link], pace: float) -> Traders:
    loop = asyncio.get_running_loop()
    stage = Stage(lambda part, commands: links[part.username].send(commands), loop, random.Random(), pace)
    traders = Traders(plan, stage)
    # A broker sees all-or-none interest, a maker hears of an auction at once, and a router sees routes.
    links[cast.CUSTOMERS.username].follow(plan.underlying, traders.see, traders.market.expiries)
    links[cast.SPECIALIST.username].follow(plan.underlying, traders.crowd.hear)
    links[cast.EXCHANGES.username].follow(plan.underlying, traders.routes.hear)
    links[cast.DESK.username].follow(plan.underlying, traders.clients.hear)
    return traders


async def run(script: Script) -> None:
    links = {username: Link(script.url, username, token) for username, token in script.tokens.items()}
    plans = script.plans[:_MOST_CLASSES]
    classes = [_traders(plan, links, min(_BUSY_CLASSES / len(plans), 2)) for plan in plans]
    async with asyncio.TaskGroup() as tasks:
        for link in links.values():
            tasks.create_task(link.stay_connected())
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            if links[cast.CUSTOMERS.username].live:
                for traders in classes:
                    traders.tick(_TICK_SECONDS)


if __name__ == "__main__":
    logging.basicConfig(format="{asctime} {levelname} {message}", style="{")
    asyncio.run(run(Script.read(Path(sys.argv[1]))))
