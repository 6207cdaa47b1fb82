"""Which rows of the journal may concern a FIX connection, told from their JSON without decoding it."""

from collections.abc import Iterable, Mapping

from django.db.models import Q

from fbms.common import clock
from fbms.connections.models import Bookmark, Connection, Kind
from fbms.members.actors import CONNECTION_PREFIX
from fbms.trading.models import JournalEntry

# Rows up to this much older than a connection may concern it, since clocks differ.
LEEWAY = 60 * clock.SECOND
# They do not say who sent the trade's orders.
_CORRECTIONS = [f'"type":"{kind}"' for kind in ("corrected", "reassigned", "recleared")]


def marks(drop_copies_firms: Iterable[str]) -> list[str]:
    """A row that has none of these concerns no connection."""
    firms = (f'firm":"{firm}"' for firm in drop_copies_firms)
    return [f'"sender":"{CONNECTION_PREFIX}', *_CORRECTIONS, *firms]


def first_unreported(through: Mapping[str, int]) -> str | None:
    """A class whose records through that number the service still needs, if any connection is active.

    A later correction counts, since its report is made from its trade's record.
    """
    if not (active := [*Connection.objects.filter(is_active=True).select_related("firm")]):
        return None
    since = min(each.made_at for each in active) - LEEWAY
    firms = {each.firm.code for each in active if each.kind == Kind.DROP_COPY}
    concerning = Q(sender__startswith=CONNECTION_PREFIX) | _has_any(marks(firms))
    bookmarks = dict(Bookmark.objects.values_list("underlying", "number"))
    for name, last in through.items():
        unread = JournalEntry.objects.filter(
            underlying=name, number__gt=bookmarks.get(name, 0), at__gte=since
        )
        if unread.filter((Q(number__lte=last) & concerning) | _has_any(_CORRECTIONS)).exists():
            return name
    return None


def _has_any(wanted: list[str]) -> Q:
    return Q(*(("events__contains", mark) for mark in wanted), _connector=Q.OR)
