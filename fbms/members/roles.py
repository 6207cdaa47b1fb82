"""Who may send what."""

from django.db import models


class Role(models.TextChoices):
    BROKER = "broker", "Floor broker"
    CLERK = "clerk", "Clerk"
    MAKER = "maker", "Market maker"
    ROUTER = "router", "Router"
    SUPERVISOR = "supervisor", "Supervisor"
    ADMIN = "admin", "Admin"


# These belong to a firm, and act only in their crowds.
FIRM_ROLES = frozenset({Role.BROKER, Role.CLERK, Role.MAKER})

_COMMANDS = {
    Role.BROKER: "order replace cancel ticket represent snapshot cross verbal price_legs preview hand_over "
    "consent",
    Role.CLERK: "ticket replace cancel",
    Role.MAKER: "quote pull_quotes sweep risk reenter respond order replace cancel ticket verbal",
    Role.ROUTER: "away stock route_result",
    Role.SUPERVISOR: "open halt non_firm cancel",
    Role.ADMIN: "configure list delist start_day end_day tick",
}
# Any other command comes only from a service that has made its own checks.
MAY_SEND = {str(role): frozenset({*names.split(), "show"}) for role, names in _COMMANDS.items()}
