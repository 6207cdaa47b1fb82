"""The versions of the rules. Journal rows carry theirs, and the engine can decide by any of them."""

# Raise it whenever the same commands would give other events, or a `Depth` would differ, and keep the old
# behaviour behind `Market.rules`: both are on record, and are checked against a replay.
RULES_VERSION = 2
KNOWN_VERSIONS = range(1, RULES_VERSION + 1)

# The first version in which:
PIXL_TIMED = 2
SNAPSHOT_SERVES_ONE = 2
RISK_WINDOW_LOOKS_BACK = 2
AON_KINDS_LIMITED = 2
REACTIONS_NOTE_THE_MARKET = 2
VOLUME_IS_THE_DAYS = 2
WRONG_CLASS_REWORDED = 2
ORDERS_TAKE_THEIR_TICKETS_ACCOUNT = 2
CROWDS_ABRIDGED = 2  # in `allocated` events. The engine cannot list them whole again.
