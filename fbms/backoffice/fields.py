"""The fields that several of the admin's forms share."""

from typing import Any

from django import forms
from unfold.widgets import (
    INPUT_CLASSES,
    UnfoldAdminFileFieldWidget,
    UnfoldAdminIntegerFieldWidget,
    UnfoldAdminTextInputWidget,
)

from fbms.listings.models import OptionClass
from fbms.listings.roots import is_ticker

_STYLE = {"class": " ".join(INPUT_CLASSES)}
# The browser's own pickers. Django's offer "Now" by the browser's clock, which may not be Eastern.
DATE_PICKER = forms.DateInput({"type": "date", **_STYLE}, "%Y-%m-%d")
TIME_PICKER = forms.TimeInput({"type": "time", **_STYLE}, "%H:%M")


class TickerField(forms.CharField):
    widget = UnfoldAdminTextInputWidget

    def clean(self, value: Any) -> str:
        ticker: str = super().clean(value).upper()
        if ticker and not is_ticker(ticker):
            raise forms.ValidationError("Use up to 6 letters and digits, a letter first.")
        return ticker


class ClassField(TickerField):
    """Typed in, as an exchange has thousands. Its page offers them in the list `classes`."""

    widget = UnfoldAdminTextInputWidget({"list": "classes", "autocomplete": "off"})

    def clean(self, value: Any) -> Any:
        ticker = super().clean(value)
        if found := OptionClass.objects.filter(underlying=ticker).first():
            return found
        raise forms.ValidationError(f"There is no class {ticker}. Add it under Classes first.")


class UploadField(forms.FileField):
    """The browser checks the size too, before it uploads."""

    def __init__(self, max_bytes: int, help_text: str) -> None:
        self._max_bytes = max_bytes
        self._too_big = f"The file is over {max_bytes >> 20} MB. Split it into smaller files."
        widget = UnfoldAdminFileFieldWidget({"data-max-bytes": max_bytes, "data-too-big": self._too_big})
        super().__init__(max_length=255, widget=widget, help_text=help_text)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value.size > self._max_bytes:
            raise forms.ValidationError(self._too_big)


def whole_number(
    label: str, least: int, most: int, help_text: str, *, required: bool = True
) -> forms.IntegerField:
    return forms.IntegerField(
        label=label,
        min_value=least,
        max_value=most,
        required=required,
        widget=UnfoldAdminIntegerFieldWidget,
        help_text=help_text,
    )
