"""All the simulated traders of one class."""

from fbms.practice.plans import ClassPlan
from fbms.practice.simulator.brokers import Brokers
from fbms.practice.simulator.clients import Clients
from fbms.practice.simulator.crowd import Crowd
from fbms.practice.simulator.customers import Customers
from fbms.practice.simulator.link import Message
from fbms.practice.simulator.market import Market
from fbms.practice.simulator.quoting import Quoting
from fbms.practice.simulator.routes import Routes
from fbms.practice.simulator.stage import Stage


class Traders:
    def __init__(self, plan: ClassPlan, stage: Stage) -> None:
        self.market = Market(plan)
        self.quoting = Quoting(self.market, stage)
        self.crowd = Crowd(self.market, self.quoting, stage)
        self.customers = Customers(self.market, self.quoting, stage)
        self.brokers = Brokers(self.market, stage)
        self.clients = Clients(self.market, stage)
        self.routes = Routes(plan.underlying, self.quoting, stage)

    def see(self, message: Message) -> None:
        self.market.see(message)
        self.quoting.see(message)
        self.customers.see(message)

    def tick(self, seconds: float) -> None:
        self.routes.tick()
        if self.market.state:
            self.quoting.tick(seconds)
            self.customers.tick(seconds)
            self.brokers.tick(seconds)
            self.clients.tick()
