"""The page on which a supervisor applies the obvious error rule."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from book.prices import to_cents, to_text
from fbms.common import clock
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.actors import Actor
from fbms.members.roles import Role
from fbms.oversight.action_forms import carried_out
from fbms.oversight.audit.complaints import Complaint, complaints, leg_prices_with
from fbms.oversight.corrections.forms import CorrectionForm, whole_or_404
from fbms.posttrade import corrections


class RulingForm(CorrectionForm):
    """The button pressed is a complaint's name and a kind of error. The remedy is worked out again."""

    ruling = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, whole: corrections.WholeTrade, posted: Any, found: list[Complaint]) -> None:
        super().__init__(whole, posted, "error")
        del self.fields["reason"]
        self._offered = {
            f"{each.name} {ruling.kind}": (each, ruling) for each in found for ruling in each.qualifies
        }

    def carry_out(self, actor: Actor) -> str:
        complaint, ruling = self._offered.get(self.cleaned_data["ruling"], (None, None))
        if not (complaint and ruling and ruling.remedy and (ruling.remedy.bust or ruling.remedy.price)):
            raise forms.ValidationError("The rule does not give that. Check the trade, then send again.")
        whole, remedy = self.whole, ruling.remedy
        reason = (
            f"{ruling.kind.capitalize()} error (Rule 1092), on the {complaint.side}er's complaint. "
            f"The theoretical price was {to_text(complaint.theoretical)}."
        )
        if remedy.price is None:
            corrections.bust(whole, reason, actor)
            return f"Busted {', '.join(whole.references)}."
        prices = leg_prices_with(whole, complaint.trade, remedy.price)
        corrections.reprice(whole, whole.net_of(prices), prices, reason, actor)
        return f"Adjusted {complaint.trade.reference} to {to_text(remedy.price)}."


@for_roles(Role.SUPERVISOR)
def review(request: SignedInRequest, reference: str) -> HttpResponse:
    """The prices that a supervisor sets are in the address, so a ruling is made on those shown."""
    whole = whole_or_404(reference)
    typed = {
        name: text.strip() for name, text in request.GET.items() if isinstance(text, str) and text.strip()
    }
    given = {name: cents for name, text in typed.items() if (cents := _above_zero(text))}
    found = complaints(whole, reference, given)
    form = RulingForm(whole, request.POST or None, found)
    if form.is_bound and carried_out(form, request):
        return redirect("audit-trade", reference)
    context = {"reference": reference, "whole": whole, "form": form, "now": clock.now()}
    context |= {"complaints": [(each, typed.get(each.name, "")) for each in found]}
    return render(request, "oversight/corrections/obvious_error.html", context)


def _above_zero(text: str) -> int | None:
    try:
        return max(to_cents(text), 0)
    except ValueError:
        return None
