"""Release 0.1.0 corrected trades but not their orders or series. After an upgrade, those catch up."""

from fbms.engine.records import Recount
from fbms.posttrade.archive import files
from fbms.posttrade.models import AwaitedRecount
from fbms.trading import gateway

_AT_ONCE = 50


def catch_up() -> None:
    """Safe to run twice: each has a request id."""
    while (awaited := [*AwaitedRecount.objects.order_by("pk")[:_AT_ONCE]]) and not files.is_being_made():
        gateway.send(
            *(
                Recount(
                    underlying=each.underlying,
                    trade=each.reference,
                    busted=each.busted,
                    request_id=f"recount {each.reference}",
                )
                for each in awaited
            )
        )
        AwaitedRecount.objects.filter(pk__in=[each.pk for each in awaited]).delete()
