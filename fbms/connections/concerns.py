"""Which rows of the journal may concern a FIX connection, told from their JSON without decoding it."""

from collections.abc import Iterable

from fbms.members.actors import CONNECTION_PREFIX

# They do not say who sent the trade's orders.
_CORRECTIONS = [f'"type":"{kind}"' for kind in ("corrected", "reassigned", "recleared")]


def marks(drop_copies_firms: Iterable[str]) -> list[str]:
    """A row that has none of these concerns no connection."""
    firms = (f'firm":"{firm}"' for firm in drop_copies_firms)
    return [f'"sender":"{CONNECTION_PREFIX}', *_CORRECTIONS, *firms]
