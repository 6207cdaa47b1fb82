"""The floor broker's page, which the socket keeps live, and paper tickets for when it cannot."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from msgspec import to_builtins

from fbms.feed.snapshot import FINISHED_SHOWN
from fbms.listings.models import OptionClass
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.history import clearing_numbers
from fbms.members.models import Crowd, User
from fbms.members.roles import Role
from fbms.posttrade.clients import clients_of, row_of
from fbms.terminal.models import PaperPad
from fbms.trading.models import Order, Ticket


@never_cache
@for_roles(Role.BROKER, Role.CLERK)
def terminal(request: SignedInRequest) -> HttpResponse:
    return render(request, "terminal/terminal.html", {"member": _member(request.user)})


@never_cache
@for_roles(Role.BROKER, Role.CLERK)
def member(request: SignedInRequest) -> JsonResponse:
    """For an open page whose classes have changed."""
    return JsonResponse(_member(request.user))


@for_roles(Role.BROKER, Role.CLERK)
def paper(request: SignedInRequest) -> HttpResponse:
    if request.method == "POST":
        PaperPad.objects.create(issued_to=request.user)
        return redirect("paper")
    pad = PaperPad.objects.filter(issued_to=request.user).last()
    return render(request, "terminal/paper.html", {"pad": pad, "leg_lines": range(5)})


def _member(user: User) -> dict[str, Any]:
    assert user.firm is not None
    crowds = {crowd.pk: _crowd(crowd, user) for crowd in user.crowds.all()}
    classes = OptionClass.objects.filter(crowd__in=crowds).values_list("underlying", "crowd")
    return {
        "name": user.username,
        "role": user.role,
        "firm": user.firm.code,
        "clearing": user.firm.clearing,
        "clearing_numbers": clearing_numbers(),
        "clients": to_builtins([*map(row_of, clients_of(user.firm.code).filter(is_active=True))]),
        "classes": [{"underlying": underlying, **crowds[crowd]} for underlying, crowd in classes],
        "working": _classes_worked(user.firm.code),
    }


def _classes_worked(firm: str) -> list[str]:
    """Those with something open, and then those of the firm's latest tickets and orders."""
    tables = [
        model.objects.filter(firm=firm).values_list("underlying", flat=True) for model in (Ticket, Order)
    ]
    open_in = [name for rows in tables for name in rows.filter(live=True).distinct()]
    latest = [name for rows in tables for name in rows.order_by("-pk")[:FINISHED_SHOWN]]
    return [*dict.fromkeys(open_in + latest)]


def _crowd(crowd: Crowd, user: User) -> dict[str, Any]:
    """Whom the user can trade with, hand a ticket to, and give consent to."""
    present = crowd.users.filter(is_active=True).select_related("firm")
    brokers = [each for each in present if each.role == Role.BROKER]
    return {
        "crowd": crowd.name,
        "makers": [each.username for each in present if each.role == Role.MAKER],
        "colleagues": [each.username for each in brokers if each.firm == user.firm],
        "firms": {each.firm.code: each.firm.name for each in brokers if each.firm and each.firm != user.firm},
    }
