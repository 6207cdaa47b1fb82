from typing import Any

from django import forms

from book.prices import to_cents, to_text
from fbms.members.actors import Actor
from fbms.oversight.action_forms import ActionForm, ReasonField
from fbms.oversight.wording import series_name
from fbms.posttrade import corrections


class PriceField(forms.Field):
    """Gives cents."""

    def __init__(self, label: str, cents: int) -> None:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "figure"})
        super().__init__(label=label, initial=to_text(cents), widget=widget)

    def to_python(self, value: Any) -> int | None:
        try:
            return to_cents(value.strip()) if value else None
        except ValueError:
            raise forms.ValidationError("Give dollars and cents, such as 1.05.") from None


class CorrectionForm(ActionForm):
    """`seen` is how many corrections the page showed, so that nobody corrects what they have not seen."""

    seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = ReasonField(help_text="Both sides and the crowd see it.")

    def __init__(self, whole: corrections.WholeTrade, posted: Any, prefix: str) -> None:
        super().__init__(posted, prefix=prefix)
        self.whole = whole

    def clean(self) -> None:
        if self.cleaned_data.get("seen") != len(self.whole.corrections):
            raise forms.ValidationError("It was corrected while you were looking. Check it, then send again.")


class BustForm(CorrectionForm):
    def carry_out(self, actor: Actor) -> str:
        corrections.bust(self.whole, self.cleaned_data["reason"], actor)
        return f"Busted {', '.join(self.whole.references)}."


class RepriceForm(CorrectionForm):
    def __init__(self, whole: corrections.WholeTrade, posted: Any, prefix: str) -> None:
        super().__init__(whole, posted, prefix)
        prices = whole.leg_prices()
        self.leg_names = [f"leg{place}" for place in range(1, len(prices) + 1)] if whole.is_complex else []
        for name, leg, price in zip(self.leg_names, whole.legs, prices, strict=False):
            self.fields[name] = PriceField(f"{leg.ratio:+d} {series_name(leg.symbol)}", price)
        self.fields["price"] = PriceField("Net price" if whole.is_complex else "Price", whole.net_of(prices))
        self.order_fields([*self.leg_names, "price"])

    def carry_out(self, actor: Actor) -> str:
        given = self.cleaned_data
        legs = [given[name] for name in self.leg_names]
        corrections.reprice(self.whole, given["price"], legs, given["reason"], actor)
        return f"Repriced {', '.join(self.whole.references)} to {to_text(given['price'])}."
