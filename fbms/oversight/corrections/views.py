from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from book.orders import SIDES
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.action_forms import carried_out
from fbms.oversight.audit.forms import CodeField
from fbms.oversight.corrections.forms import BustForm, RepriceForm, ResizeForm, whole_or_404
from fbms.oversight.corrections.side_forms import ClearingForm, ContraForm
from fbms.oversight.polling import render_polled
from fbms.posttrade import breaks
from fbms.posttrade.fills import fills_of
from fbms.posttrade.models import Break

_BREAKS_PER_PAGE = 100


class BreaksForm(forms.Form):
    underlying = CodeField(required=False, max_length=6)
    day = forms.DateField(required=False, error_messages={"invalid": "Give the trading date as YYYY-MM-DD."})


@for_roles(Role.SUPERVISOR)
def correct(request: SignedInRequest, reference: str) -> HttpResponse:
    whole = whole_or_404(reference)
    if "HX-Request" in request.headers and request.method == "GET":
        typed = RepriceForm(whole, request.GET, "reprice")
        return render(request, "oversight/corrections/_premium.html", {"reprice": typed})
    action, by_row = request.POST.get("action", ""), fills_of(whole.rows)
    own = next(fills for fills in by_row if fills[0].trade.reference == reference)
    posted = {action: request.POST}.get
    offered = {
        "reprice": RepriceForm(whole, posted("reprice"), "reprice"),
        "resize": ResizeForm(whole, posted("resize"), "resize"),
        "bust": BustForm(whole, posted("bust"), "bust"),
        "contra": ContraForm(whole, posted("contra"), "contra", own),
        "clearing": ClearingForm(whole, posted("clearing"), "clearing", own),
    }
    if action in offered and carried_out(offered[action], request):
        return redirect(request.path)
    rows = [
        (fills[0], [next((each for each in fills if each.side == side), None) for side in SIDES])
        for fills in by_row
    ]
    context = {"reference": reference, "whole": whole, "rows": rows, "own": own, **offered}
    context["is_break"] = any(fill.faults for fill in own)
    return render(request, "oversight/corrections/correct.html", context)


@for_roles(Role.SUPERVISOR)
def list_breaks(request: SignedInRequest) -> HttpResponse:
    form = BreaksForm(request.GET)
    asked = {name: value for name, value in form.cleaned_data.items() if value} if form.is_valid() else {}
    found = Break.objects.filter(**asked)
    page = Paginator(found.order_by("at", "reference"), _BREAKS_PER_PAGE).get_page(request.GET.get("page"))
    fills = breaks.broken_fills(breaks.trades_of([*page]))
    return render_polled(
        request, "corrections/breaks", {"form": form, "asked": asked, "page": page, "fills": fills}
    )
