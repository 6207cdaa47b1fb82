from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from fbms.common import clock
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.action_forms import carried_out
from fbms.oversight.control.forms import DIALOGS
from fbms.oversight.control.overview import floor_overview
from fbms.oversight.polling import render_polled
from fbms.trading.models import Order, Ticket

_ORDERS_SHOWN = 200


class OpenOrderFilter(forms.Form):
    underlying = forms.CharField(label="Class", required=False, max_length=6)
    firm = forms.CharField(required=False, max_length=12)
    key = forms.CharField(label="Id contains", required=False, max_length=96)


@for_roles(Role.SUPERVISOR)
def floor(request: SignedInRequest) -> HttpResponse:
    find = request.GET.get("find", "").strip().upper()
    return render_polled(request, "control/floor", floor_overview(clock.now(), find) | {"find": find})


@for_roles(Role.SUPERVISOR)
def open_orders(request: SignedInRequest) -> HttpResponse:
    form = OpenOrderFilter(request.GET)
    rows: list[Order | Ticket] = []
    if form.is_valid():
        given = form.cleaned_data
        where = {name: given[name].upper() for name in ("underlying", "firm") if given[name]}
        for model in (Order, Ticket):
            found = model.objects.filter(live=True, key__icontains=given["key"], **where)
            rows += found.order_by("-received_at")[: _ORDERS_SHOWN + 1]
    rows.sort(key=lambda row: row.received_at, reverse=True)
    context = {"form": form, "rows": rows[:_ORDERS_SHOWN], "more": len(rows) > _ORDERS_SHOWN}
    return render_polled(request, "control/orders", context)


@for_roles(Role.SUPERVISOR)
def dialog(request: SignedInRequest, name: str) -> HttpResponse:
    target = request.GET.get("target", "")
    if name not in DIALOGS or not target.isprintable():
        raise Http404
    posted = request.POST if request.method == "POST" else None
    form = DIALOGS[name](target, posted, initial={"change": request.GET.get("change")})
    if carried_out(form, request):
        return HttpResponseClientRefresh()
    return render(request, "oversight/control/dialog.html", {"form": form})
