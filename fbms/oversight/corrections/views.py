from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.action_forms import carried_out
from fbms.oversight.corrections.forms import BustForm, RepriceForm
from fbms.posttrade.corrections import find_whole


@for_roles(Role.SUPERVISOR)
def correct(request: SignedInRequest, reference: str) -> HttpResponse:
    whole = find_whole(reference) if reference.isprintable() else None
    if whole is None:
        raise Http404
    action = request.POST.get("action")
    bust = BustForm(whole, request.POST if action == "bust" else None, "bust")
    reprice = RepriceForm(whole, request.POST if action == "reprice" else None, "reprice")
    if carried_out(bust if action == "bust" else reprice, request):
        return redirect(request.path)
    rows = [(row, whole.price_of(row), whole.standing[row.reference].status) for row in whole.rows]
    context = {"reference": reference, "whole": whole, "rows": rows, "bust": bust, "reprice": reprice}
    return render(request, "oversight/corrections/correct.html", context)
