"""The forms that list series by hand. Each ends with `contracts`."""

from calendar import SATURDAY
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from unfold.widgets import UnfoldAdminDecimalFieldWidget, UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from book.symbols import Contract
from fbms.backoffice.fields import DATE_PICKER, ClassField, TickerField
from fbms.listings.calendar import BusinessDays
from fbms.marketops.classes import first_live_expiry, still_trades
from fbms.marketops.ladders import ladder

# An option's symbol has two digits for the year.
_YEARS = range(2000, 2100)


class _Strike(forms.DecimalField):
    """Dollars in, thousandths out."""

    widget = UnfoldAdminDecimalFieldWidget

    def __init__(self, label: str) -> None:
        super().__init__(label=label, min_value=Decimal("0.001"), max_digits=8, decimal_places=3)

    def clean(self, value: Any) -> Any:
        return int(super().clean(value) * 1000)


class ListingForm(forms.Form):
    option_class = ClassField(label="Class")
    root = TickerField(required=False, help_text="Only if it is not the class's own, such as SPXW in SPX.")
    contracts: list[Contract]
    expiry_field: str

    def make_contracts(self, root: str, given: dict[str, Any]) -> list[Contract]:
        raise NotImplementedError

    def clean(self) -> None:
        if self.errors:
            return
        underlying = self.cleaned_data["option_class"].underlying
        self.contracts = self.make_contracts(self.cleaned_data["root"] or underlying, self.cleaned_data)
        first_live, trades, days = first_live_expiry(underlying), still_trades(underlying), BusinessDays()
        for expiry, contract in {contract.expiry: contract for contract in self.contracts}.items():
            if expiry < first_live:
                problem = f"{expiry} has passed. The earliest is {first_live}."
            elif expiry.year not in _YEARS:
                problem = f"{expiry} is too far off. The last year is {_YEARS[-1]}."
            elif expiry not in days:
                kind = f"a {expiry:%A}" if expiry.weekday() >= SATURDAY else "a holiday"
                problem = f"{expiry} is {kind}. The trading day before it is {days.through(expiry)}."
            elif not trades(contract):
                problem = f"{contract.root} settles on the morning of {expiry}, so its last day has passed."
            else:
                continue
            self.add_error(self.expiry_field, problem)


class OneSeriesForm(ListingForm):
    expiry = forms.DateField(widget=DATE_PICKER)
    strike = _Strike("Strike")
    right = forms.ChoiceField(choices={"C": "Call", "P": "Put"}, widget=UnfoldAdminSelectWidget)
    expiry_field = "expiry"

    def make_contracts(self, root: str, given: dict[str, Any]) -> list[Contract]:
        return [Contract(root, given["expiry"], given["right"], given["strike"])]


class LadderForm(ListingForm):
    expiries = forms.CharField(
        max_length=2_000,
        widget=UnfoldAdminTextInputWidget,
        help_text="Dates such as 2027-01-15, with commas.",
    )
    lowest = _Strike("Lowest strike")
    highest = _Strike("Highest strike")
    step = _Strike("Step")
    rights = forms.ChoiceField(
        choices={"CP": "Calls and puts", "C": "Calls", "P": "Puts"}, widget=UnfoldAdminSelectWidget
    )
    expiry_field = "expiries"

    def clean_expiries(self) -> set[date]:
        expiries = set()
        for text in self.cleaned_data["expiries"].replace(",", " ").split() or [""]:
            try:
                expiries.add(date.fromisoformat(text))
            except ValueError:
                raise forms.ValidationError(f"“{text}” is not a date such as 2027-01-15.") from None
        return expiries

    def make_contracts(self, root: str, given: dict[str, Any]) -> list[Contract]:
        if given["highest"] < given["lowest"]:
            raise forms.ValidationError({"highest": "It is below the lowest strike."})
        strikes = range(given["lowest"], given["highest"] + 1, given["step"])
        try:
            return ladder(root, given["expiries"], strikes, given["rights"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
