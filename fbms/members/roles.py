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
