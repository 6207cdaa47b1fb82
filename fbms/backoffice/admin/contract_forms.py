"""The forms that say what a root's contracts are, and what they become."""

import re
from datetime import date
from fractions import Fraction
from typing import Any

from django import forms
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from book.specs import MAX_ALSO_CHARACTERS, MAX_MULTIPLIER, MAX_SHARES, Spec
from fbms.backoffice.fields import DATE_PICKER, TickerField, whole_number
from fbms.common import clock
from fbms.listings.models import Adjustment, OptionClass
from fbms.marketops import roots, splits
from fbms.trading import reading

SETTLEMENTS = {
    "pm": "PM: trades through its expiry",
    "am": "AM: trades through the business day before",
}
_RATIO = re.compile(r"([1-9][0-9]{0,3})[ -]*(?::|/|for)[ -]*([1-9][0-9]{0,3})", re.IGNORECASE)
_SIZE = ("multiplier", "shares", "also")


def _words(label: str, help_text: str) -> forms.RegexField:
    return forms.RegexField(
        r"^[^\x00-\x1f\x7f]*\Z",
        label=label,
        required=False,
        strip=True,
        max_length=MAX_ALSO_CHARACTERS,
        widget=UnfoldAdminTextInputWidget,
        help_text=help_text,
    )


class RootForm(forms.Form):
    root = TickerField()
    settlement = forms.ChoiceField(choices=SETTLEMENTS, widget=UnfoldAdminSelectWidget)
    multiplier = whole_number("Multiplier", 1, MAX_MULTIPLIER, "The dollars that a price of 1.00 stands for.")
    shares = whole_number(
        "Shares delivered", 0, MAX_SHARES, "Of this class's stock. 0 if it settles in cash."
    )
    also = _words("Also delivered", "In words, such as 40 ABC + $12.50 cash.")

    @property
    def spec(self) -> Spec:
        return Spec(**{name: self.cleaned_data[name] for name in Spec.__struct_fields__})


class AdjustmentForm(forms.Form):
    """It ends with an unsaved `adjustment`, and its `plan`."""

    root = forms.ChoiceField(widget=UnfoldAdminSelectWidget)
    effective = forms.DateField(
        label="From", widget=DATE_PICKER, help_text="The first day of the new series."
    )
    split = forms.CharField(
        required=False,
        widget=UnfoldAdminTextInputWidget,
        help_text="New shares for old, such as 2 for 1, 3 for 2 or 1 for 10. Empty if there is no split.",
    )
    new_root = TickerField(required=False, help_text="Empty: the next free one, if the contract changes.")
    new_underlying = TickerField(
        label="New class",
        required=False,
        help_text="Only if the stock's ticker changes, or another company takes it over.",
    )
    multiplier = whole_number(
        "New multiplier", 1, MAX_MULTIPLIER, "Empty: worked out from the split.", required=False
    )
    shares = whole_number(
        "New shares delivered", 0, MAX_SHARES, "Empty: worked out from the split.", required=False
    )
    also = _words("Also delivered", "In words, such as $12.50 cash.")
    adjustment: Adjustment
    plan: splits.Plan

    def __init__(self, option_class: OptionClass, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._class = option_class
        root: Any = self.fields["root"]
        root.choices = [
            (name, f"{name}: {each.series:,} series, delivering {each.deliverable}")
            for name, each in roots.roots_of(option_class).items()
            if each.series
        ]

    def clean_root(self) -> str:
        root: str = self.cleaned_data["root"]
        if pending := Adjustment.objects.pending().filter(root=root).first():
            raise forms.ValidationError(f"{pending} from {pending.effective}. Withdraw that, or wait for it.")
        return root

    def clean_effective(self) -> date:
        effective: date = self.cleaned_data["effective"]
        state = None if self._class.follows_calendar else reading.class_state(self._class.underlying)
        if effective < (earliest := (state and state.date) or clock.today()):
            raise forms.ValidationError(f"{effective} has passed. The earliest is {earliest}.")
        return effective

    def clean_split(self) -> Fraction:
        if not (found := _RATIO.fullmatch(self.cleaned_data["split"] or "1:1")):
            raise forms.ValidationError("Write it in whole numbers, such as 2 for 1, 3:2 or 1-for-10.")
        return Fraction(int(found[1]), int(found[2]))

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        instead = {name: given[name] for name in _SIZE if given[name] not in (None, "")}
        what = (given[name] for name in ("root", "effective", "split", "new_root", "new_underlying"))
        self.adjustment = splits.propose(self._class, *what, **instead)
        self.plan = splits.plan(self.adjustment)
        if not self.plan.links:
            self.add_error("effective", f"Every series of {given['root']} expires before then.")
        for problem in self.plan.problems:
            self.add_error(None, problem)
