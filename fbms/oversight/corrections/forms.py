from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404

from book.prices import to_cents, to_text
from fbms.engine.fields import MAX_QUANTITY
from fbms.members.actors import Actor
from fbms.oversight.action_forms import ActionForm, ReasonField
from fbms.oversight.corrections.doubts import MarketThen, doubts_about, market_then
from fbms.oversight.wording import dollars, series_name
from fbms.posttrade import corrections


def whole_or_404(reference: str) -> corrections.WholeTrade:
    if not (reference.isprintable() and (whole := corrections.find_whole(reference))):
        raise Http404
    return whole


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

    def offer(self, name: str, choices: list[Any]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices

    def clean(self) -> None:
        if self.cleaned_data.get("seen") != len(self.whole.corrections):
            raise forms.ValidationError("It was corrected while you were looking. Check it, then send again.")


class BustForm(CorrectionForm):
    def carry_out(self, actor: Actor) -> str:
        corrections.bust(self.whole, self.cleaned_data["reason"], actor)
        return f"Busted {', '.join(self.whole.references)}."


class RepriceForm(CorrectionForm):
    """Prices that are far off are taken only once they are sent again as `sure`."""

    def __init__(self, whole: corrections.WholeTrade, posted: Any, prefix: str) -> None:
        super().__init__(whole, posted, prefix)
        prices = whole.leg_prices()
        self.leg_names = [f"leg{place}" for place in range(1, len(prices) + 1)] if whole.is_complex else []
        for name, leg, price in zip(self.leg_names, whole.legs, prices, strict=False):
            self.fields[name] = PriceField(f"{leg.ratio:+d} {series_name(leg.symbol)}", price)
        self.fields["price"] = PriceField("Net price" if whole.is_complex else "Price", whole.net_of(prices))
        self.order_fields([*self.leg_names, "price"])

    @cached_property
    def market(self) -> MarketThen:
        return market_then(self.whole)

    @property
    def prices(self) -> list[int]:
        """A price for each leg, or none until all can be read."""
        names = self.leg_names or ["price"]
        readable = self.is_bound and not any(name in self.errors for name in names)
        return [self.cleaned_data[name] for name in names] if readable else []

    @property
    def proposal(self) -> str:
        return ", ".join(map(to_text, self.prices))

    @property
    def doubts(self) -> list[str]:
        return doubts_about(self.whole, self.prices, self.market) if self.prices else []

    @property
    def premium(self) -> int:
        return self.whole.premium_at()

    @property
    def change(self) -> int:
        return self.whole.premium_at(self.prices) - self.premium

    @property
    def change_in_words(self) -> str:
        return f"${dollars(abs(self.change))} {'less' if self.change < 0 else 'more'} for the buyer to pay"

    def carry_out(self, actor: Actor) -> str:
        given = self.cleaned_data
        corrections.check_prices(self.whole, given["price"], self.prices)
        if self.doubts and self.data.get(self.add_prefix("sure")) != self.proposal:
            raise forms.ValidationError("Not done: that price is far off. Change it, or tick the box below.")
        corrections.reprice(self.whole, given["price"], self.prices, given["reason"], actor)
        done = f"Repriced {', '.join(self.whole.references)} to {to_text(given['price'])}"
        return f"{done}: {self.change_in_words}." if self.change else f"{done}."


class ResizeForm(CorrectionForm):
    def __init__(self, whole: corrections.WholeTrade, posted: Any, prefix: str) -> None:
        super().__init__(whole, posted, prefix)
        trade, advice = whole.rows[0], f"Give a whole number from 1 to {MAX_QUANTITY:,}. For none, bust it."
        self.fields["quantity"] = forms.IntegerField(
            label="Units of the strategy" if whole.is_complex else "Contracts",
            initial=whole.standing[trade.reference].whole_quantity(trade),
            min_value=1,
            max_value=MAX_QUANTITY,
            widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off", "class": "figure"}),
            error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), advice),
        )
        self.order_fields(["quantity"])

    def carry_out(self, actor: Actor) -> str:
        quantity = self.cleaned_data["quantity"]
        corrections.resize(self.whole, quantity, self.cleaned_data["reason"], actor)
        return f"{self.whole.references[0]} is now for {quantity:,}."
