"""The forms that correct one side of a trade: who it is, and who clears it."""

from typing import Any, get_args

from django import forms

from book.orders import Origin, Party
from fbms.members.actors import Actor
from fbms.members.models import Firm
from fbms.members.roles import Role
from fbms.oversight.action_forms import ReasonField
from fbms.oversight.corrections.forms import CorrectionForm
from fbms.oversight.wording import words
from fbms.posttrade import contras
from fbms.posttrade.corrections import WholeTrade
from fbms.posttrade.fills import Fill
from fbms.trading import directory


class ClearingField(forms.RegexField):
    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "off", "class": "figure"})
        errors = dict.fromkeys(("invalid", "required"), "Give 3 to 5 digits.")
        super().__init__(r"^[0-9]{3,5}\Z", strip=True, widget=widget, error_messages=errors, **options)


class ContraForm(CorrectionForm):
    side = forms.ChoiceField(label="In place of")
    who = forms.ChoiceField(
        label="The contra is", error_messages={"required": "Choose a market maker or a firm."}
    )
    origin = forms.ChoiceField(
        label="Origin, if it is a firm",
        choices=[(each, words(each)) for each in get_args(Origin)],
        initial="firm",
    )
    account = forms.RegexField(
        r"^[^\x00-\x1f\x7f]*\Z", label="Account, if any", max_length=96, strip=True, required=False
    )
    clearing = ClearingField(label="Clearing number, if not its own", required=False)
    reason = ReasonField(help_text="The firms concerned see it.")

    def __init__(self, whole: WholeTrade, posted: Any, prefix: str, fills: list[Fill]) -> None:
        super().__init__(whole, posted, prefix)
        self.fills: dict[str, Fill] = {fill.side: fill for fill in fills if contras.is_a_contra(fill)}
        self.parties = _parties_in(whole.underlying) if self.fills else {}
        self.offer("side", [(side, f"{fill.key}, the {side}er") for side, fill in self.fills.items()])
        makers = [
            (key, f"{name} · {firm}") for key, (name, firm) in self.parties.items() if key.startswith("maker")
        ]
        firms = [(key, name) for key, (name, _) in self.parties.items() if key.startswith("firm")]
        self.offer("who", [("", "Choose…"), ("Market makers", makers), ("Firms", firms)])
        self.order_fields(["side", "who", "origin", "account", "clearing"])

    def carry_out(self, actor: Actor) -> str:
        given = self.cleaned_data
        (kind, _, name), (_, firm) = given["who"].partition(" "), self.parties[given["who"]]
        origin: Origin = "market_maker" if kind == "maker" else given["origin"]
        party = Party(origin, name, firm, clearing=given["clearing"], account=given["account"])
        fill = self.fills[given["side"]]
        contras.reassign(fill, party, given["reason"], actor)
        return f"The {fill.side}er in {fill.trade.reference} is now {name}."


class ClearingForm(CorrectionForm):
    was = forms.ChoiceField(label="In place of")
    clearing = ClearingField(label="The number is")
    others = forms.BooleanField(label="Also in the firm's other breaks under that number", required=False)
    reason = ReasonField(help_text="That side's firm sees it.")

    def __init__(self, whole: WholeTrade, posted: Any, prefix: str, fills: list[Fill]) -> None:
        super().__init__(whole, posted, prefix)
        parts = [(fill, each) for fill in fills if fill.party.firm for each in fill.allocations]
        parts.sort(key=lambda pair: not pair[1].fault)
        self.fills = {f"{fill.side} {each.clearing}": fill for fill, each in parts}
        named = [
            (key, f"{key.split()[-1]}, for the {fill.side}er {fill.key}") for key, fill in self.fills.items()
        ]
        self.offer("was", named)
        if not any(each.fault for _, each in parts):
            del self.fields["others"]
        self.order_fields(["was", "clearing", "others"])

    def carry_out(self, actor: Actor) -> str:
        given = self.cleaned_data
        fill, was = self.fills[given["was"]], given["was"].partition(" ")[2]
        fills = [fill, *(contras.breaks_like(fill, was) if given.get("others") else ())]
        contras.reclear(fills, was, given["clearing"], given["reason"], actor)
        others = f" and {len(fills) - 1:,} more" if fills[1:] else ""
        return f"The {fill.side} in {fill.trade.reference}{others} will clear as {given['clearing']}."


def _parties_in(underlying: str) -> dict[str, tuple[str, str]]:
    """Who can be a contra in the class, each with its label and its firm."""
    makers = sorted(directory.read().crowd_members(underlying, Role.MAKER), key=lambda each: each.name)
    return {f"maker {each.name}": (each.name, each.firm) for each in makers} | {
        f"firm {firm.code}": (str(firm), firm.code) for firm in Firm.objects.all()
    }
