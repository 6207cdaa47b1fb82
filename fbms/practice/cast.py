"""Who is on the practice floor. Every firm, maker and exchange here is made up."""

from typing import NamedTuple

CROWD = "Practice crowd"


class PracticeFirm(NamedTuple):
    code: str
    name: str
    clearing: str


class Part(NamedTuple):
    username: str
    name: str
    role: str
    firm: PracticeFirm | None = None
    badge: str = ""


_FIRST_FIRM = PracticeFirm("FLOOR1", "Practice Brokers One", "0123")

SIGN_INS = (
    Part("broker", "Floor broker", "broker", _FIRST_FIRM, "101"),
    Part("broker2", "Floor broker", "broker", PracticeFirm("FLOOR2", "Practice Brokers Two", "0456"), "202"),
    Part("clerk", "Clerk", "clerk", _FIRST_FIRM),
    Part("maker", "Market maker", "maker", PracticeFirm("MAKER", "Practice Market Making", "0789")),
    Part("supervisor", "Supervisor", "supervisor"),
    Part("admin", "Admin", "admin"),
    Part("router", "Router", "router"),
    Part("colleague", "Second floor broker", "broker", _FIRST_FIRM, "102"),
)

MAKERS = tuple(
    Part(
        tree.lower(),
        f"{tree} (simulated)",
        "maker",
        PracticeFirm(tree.upper(), f"{tree} (simulated)", number),
    )
    for tree, number in (("Alder", "0901"), ("Birch", "0902"), ("Cedar", "0903"))
)
SPECIALIST = MAKERS[0]
CUSTOMERS_FIRM = PracticeFirm("PUBLIC", "Customers (simulated)", "0900")
CUSTOMERS = Part("customers", "Customers (simulated)", "broker", CUSTOMERS_FIRM, "900")
EXCHANGES = Part("exchanges", "Away exchanges (simulated)", "router")
SIMULATED = (*MAKERS, CUSTOMERS, EXCHANGES)

AWAY_MARKETS = ("NORTH", "SOUTH")
