"""The market maker's page."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from fbms.members.access import SignedInRequest, for_roles
from fbms.members.history import clearing_numbers
from fbms.members.roles import Role
from fbms.posttrade.positions import positions_of
from fbms.trading import directory


@for_roles(Role.MAKER)
def page(request: SignedInRequest) -> HttpResponse:
    return render(request, "terminal/maker.html", {"facts": _facts(request)})


@never_cache
@for_roles(Role.MAKER)
def facts(request: SignedInRequest) -> JsonResponse:
    """For an open page whose classes have changed."""
    return JsonResponse(_facts(request))


def _facts(request: SignedInRequest) -> dict[str, object]:
    known, maker = directory.read(), directory.actor_of(request.user)
    crowds = {
        underlying: sorted(
            other.name for other in known.crowd_members(underlying, Role.MAKER) if other != maker
        )
        for underlying in known.classes_of(maker)
    }
    clearing = request.user.firm.clearing if request.user.firm else ""
    return {
        "name": maker.name,
        "clearing": clearing,
        "clearingNumbers": clearing_numbers(),
        "otherMakers": crowds,
    }


@for_roles(Role.MAKER)
def positions(request: SignedInRequest, underlying: str) -> JsonResponse:
    maker = directory.actor_of(request.user)
    if underlying not in directory.current().classes_of(maker):
        return JsonResponse({"detail": "That class is not traded in your crowd."}, status=404)
    return JsonResponse(positions_of(maker, underlying)._asdict())
