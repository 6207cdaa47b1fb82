"""Who is on the practice floor. Every firm, maker and exchange here is made up."""

from typing import NamedTuple

from book.orders import Origin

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


class PracticeClient(NamedTuple):
    name: str
    full_name: str
    origin: Origin
    accounts: tuple[str, ...]
    commission: str
    give_up: str = ""


class PracticeConnection(NamedTuple):
    comp_id: str
    kind: str
    firm: PracticeFirm
    client: PracticeClient | None = None


SECOND_FIRM = PracticeFirm("FLOOR2", "Practice Brokers Two", "0456")
FIRST_FIRM = PracticeFirm("FLOOR1", "Practice Brokers One", "0123")
BROKER = Part("broker", "Floor broker", "broker", FIRST_FIRM, "101")
MAKER = Part("maker", "Market maker", "maker", PracticeFirm("MAKER", "Practice Market Making", "0789"))

SIGN_INS = (
    BROKER,
    Part("broker2", "Floor broker", "broker", SECOND_FIRM, "202"),
    Part("clerk", "Clerk", "clerk", FIRST_FIRM),
    MAKER,
    Part("supervisor", "Supervisor", "supervisor"),
    Part("admin", "Admin", "admin"),
    Part("router", "Router", "router"),
    Part("colleague", "Second floor broker", "broker", FIRST_FIRM, "102"),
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
DESK = Part("desk", "Clients' desk (simulated)", "clerk", FIRST_FIRM)
SIMULATED = (*MAKERS, CUSTOMERS, EXCHANGES, DESK)

CLIENTS = (
    PracticeClient("Heron", "Heron (simulated)", "customer", ("HERON-1", "HERON-2"), "0.50"),
    PracticeClient("Osprey", "Osprey (simulated)", "customer", ("OSPREY",), "0.35", give_up="0456"),
    PracticeClient("Plover", "Plover (simulated)", "professional", ("PLOVER-1", "PLOVER-2"), "0.25"),
)
# It has an order system of its own, so its tickets come as offers.
WIRED_CLIENT = "Heron"

# By their names in the logins.
CONNECTIONS = {
    "fix": PracticeConnection("FLOOR1", "order_entry", FIRST_FIRM),
    "fix2": PracticeConnection("FLOOR2", "order_entry", SECOND_FIRM),
    "fix_client": PracticeConnection("HERON", "client", FIRST_FIRM, CLIENTS[0]),
    "fix_drop": PracticeConnection("FLOOR1-DROP", "drop_copy", FIRST_FIRM),
}

AWAY_MARKETS = ("NORTH", "SOUTH")
