"""House rule: an away market that sends no quote in a class for a set time has its quotes there dropped.

The engine remembers when each market last quoted, so a restart neither hastens nor delays the drop.
"""

from django.conf import settings

from fbms.common import clock
from fbms.engine.machine import Engine


def silence_ends(engine: Engine) -> dict[str, int]:
    """When each market's quotes are due to be dropped, unless it quotes first."""
    allowed = round(settings.AWAY_SILENCE_SECONDS * clock.SECOND)
    return {market: at + allowed for market, at in engine.desks.router.last_quoted_at.items()}
