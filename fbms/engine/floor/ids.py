"""A running floor writes each id as `FIRM:id`, and gives each command its firm. A replay may do neither."""


def as_typed(full_id: str, firm: str) -> str:
    """An id as its own firm knows it."""
    return full_id.removeprefix(f"{firm}:") if firm else full_id


def is_foreign(full_id: str, firm: str) -> bool:
    """Whether an id names a firm, and not this one."""
    return bool(firm) and ":" in full_id and not full_id.startswith(f"{firm}:")
