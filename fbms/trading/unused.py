"""Which series were listed by mistake, so that their class need keep no hold on their symbols."""

from collections.abc import Collection

from django.db.models import Max

from auctions.strategy import symbols_in
from book.symbols import root_of
from fbms.listings.customs import is_kin
from fbms.listings.models import Series
from fbms.trading.models import ON_A_STRATEGY, ArchivedSpan, BookState, Order, Ticket, Trade


def mistaken_among(underlying: str, symbols: Collection[str]) -> list[str]:
    """House rule: those of a root not spelled like the class, if no order, ticket or trade named them.

    The journal keeps their listing and any quotes. Only the rows that index those are dropped.
    """
    foreign = [symbol for symbol in symbols if not is_kin(root_of(symbol), underlying)]
    if not foreign:
        return []
    ours = Series.objects.filter(symbol__in=foreign, underlying__in=[underlying, ""])
    used = {*Trade.objects.filter(symbol__in=foreign).values_list("symbol", flat=True).distinct()}
    for model in (Order, Ticket):
        rows = model.objects.filter(underlying=underlying).values_list("symbol", flat=True).distinct()
        used.update(rows.filter(symbol__in=foreign), *map(symbols_in, rows.filter(ON_A_STRATEGY)))
    # An archive is not searched: it may name any series that was listed by then.
    if through := ArchivedSpan.objects.filter(underlying=underlying).aggregate(last=Max("through"))["last"]:
        books = BookState.objects.filter(symbol__in=foreign, number__lte=through)
        used.update(books.values_list("symbol", flat=True).distinct())
    return sorted({*ours.values_list("symbol", flat=True)} - used)
