"""Made-up identifiers for the practice market. The same name always gets the same ones."""

from copy import copy
from functools import lru_cache
from hashlib import blake2b

from book.orders import Origin
from fbms.members.models import CatAccount, HolderType

STOCK_SALE = "SS"
# Far above any number that FINRA has given out.
_FIRST_CRD = 99_000_000


def member(name: str) -> tuple[str, str]:
    """A CRD number and an IMID."""
    digest = _digest(name)
    return str(_FIRST_CRD + int(digest, 16) % 1_000_000), f"SIM{digest[:4]}"


def completed(account: CatAccount, firm: str, origin: Origin, own: bool) -> CatAccount:
    account, name = copy(account), f"{firm} {account.name}"
    if not account.fdid:
        account.fdid = f"SIMULATED-{_digest(name)}"
        firms = HolderType.MARKET_MAKING if origin == "market_maker" else HolderType.PROPRIETARY
        account.holder_type = (firms if own else HolderType.INSTITUTION).value
    if not account.imid:
        account.crd, account.imid = member(name)
    return account


@lru_cache(maxsize=1024)
def _digest(name: str) -> str:
    return blake2b(name.encode(), digest_size=6).hexdigest().upper()
