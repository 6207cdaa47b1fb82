"""What the admin's hand-made pages share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

from django.contrib import admin, messages
from django.http import HttpRequest
from django.template.response import TemplateResponse

from fbms.listings.roots import RootTaken
from fbms.members.actors import Actor
from fbms.members.models import User
from fbms.trading import directory, gateway
from fbms.trading.errors import GatewayError
from fbms.trading.models import Entered

# In the address of a form that the checklist opened. Saving it leads back there.
GUIDED = "guided"
_ORDERS_SHOWN = 500
_NAMED = 20


def page(request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
    context = {**admin.site.each_context(request), "title": title, **context}
    return TemplateResponse(request, f"admin/fbms/{template}.html", context)


def shown_at_stake(entered: list[Entered]) -> dict[str, Any]:
    """For the template `at_stake`: the orders and tickets that an action would cancel."""
    return {
        "at_stake": len(entered),
        "rows": [(each._meta.verbose_name, each, as_entered(each)) for each in entered[:_ORDERS_SHOWN]],
    }


def as_entered(entered: Entered) -> str:
    """What its side and price refer to. A ticket's `symbol` may have the legs the other way round."""
    return (
        ", ".join(f"{leg.ratio:+d}\N{NO-BREAK SPACE}{leg.symbol}" for leg in entered.event.legs or ())
        or entered.symbol
    )


def first_few(things: Sequence[object]) -> str:
    more = len(things) - _NAMED
    return ", ".join(map(str, things[:_NAMED])) + (f" and {more:,} more" if more > 0 else "")


def actor(request: HttpRequest) -> Actor:
    return directory.actor_of(cast(User, request.user))


@contextmanager
def showing_refusals(request: HttpRequest, outcome: str) -> Iterator[None]:
    """A command that is refused or unanswered ends the block, and becomes a message led by `outcome`."""
    try:
        yield
    except (gateway.Refused, RootTaken) as error:
        messages.error(request, f"{outcome} {error}")
    except GatewayError:
        messages.error(request, f"{outcome} The matching worker did not answer. It is safe to try again.")
