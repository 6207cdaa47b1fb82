"""What a supervisor can type: every view is a URL, so these read query strings."""

import re
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator

from book.symbols import ROOT_PATTERN, Contract, parse_symbol, unpadded
from fbms.common import clock
from fbms.oversight.audit.paging import Bookmark

_SERIES_NAME = re.compile(
    rf"({ROOT_PATTERN}) (\d\d? [A-Z]{{3}} \d\d) (\d{{1,5}})(?:\.(\d{{1,3}}))? ?([CP])[A-Z]*"
)
_STRATEGY_KEY = re.compile(r"[+-][0-9]{1,6}\*[A-Z0-9]+(,[+-][0-9]{1,6}\*[A-Z0-9]+)+")
_TIME = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T]*)?(?:(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?)?")


class CodeField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").upper()


class DayField(forms.DateField):
    def __init__(self) -> None:
        super().__init__(
            label="Trading date",
            required=False,
            widget=forms.DateInput({"type": "date"}),
            validators=[MinValueValidator(date(1970, 1, 1)), MaxValueValidator(date(2999, 12, 31))],
            error_messages={"invalid": "Give it as YYYY-MM-DD."},
        )


class MomentField(forms.CharField):
    """Eastern time, in microseconds. With `through`, the end of the last day, minute or second written."""

    def __init__(self, *, through: bool = False, **options: Any) -> None:
        super().__init__(
            required=False, widget=forms.TextInput({"placeholder": "yyyy-mm-dd hh:mm"}), **options
        )
        self._through = through

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        if not text:
            return None
        try:
            return self._read(text)
        except (ValueError, OverflowError):
            raise ValidationError(
                "Write a time as 2027-01-04 09:30:15.5, or its date or time alone."
            ) from None

    def _read(self, text: str) -> int:
        found = _TIME.fullmatch(text)
        if not found:
            raise ValueError(text)
        day, *parts, fraction = found.groups()
        left_out = (23, 59, 59) if self._through else (0, 0, 0)
        hour, minute, second = (int(part or default) for part, default in zip(parts, left_out, strict=True))
        microsecond = int((fraction or "").ljust(6, "9" if self._through else "0"))
        on = date.fromisoformat(day) if day else clock.today()
        return clock.to_microseconds(
            datetime.combine(on, time(hour, minute, second, microsecond), clock.EASTERN)
        )


class SeriesField(CodeField):
    """An OSI symbol, padded or not; a series' name as the pages write it; or a strategy's key."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            required=False, widget=forms.TextInput({"placeholder": "XYZ 15 Jan 27 30 C"}), **options
        )

    def clean(self, value: Any) -> str:
        text = unpadded(" ".join(super().clean(value).split()))
        try:
            if named := _SERIES_NAME.fullmatch(text):
                root, expiry, dollars, fraction, right = named.groups()
                on = datetime.strptime(expiry, "%d %b %y").replace(tzinfo=clock.EASTERN).date()
                return Contract(
                    root, on, "C" if right == "C" else "P", int(dollars + (fraction or "").ljust(3, "0"))
                ).symbol
            if text and not _STRATEGY_KEY.fullmatch(text):
                return parse_symbol(text.replace(" ", "")).symbol
        except ValueError:
            raise ValidationError("Write a series as XYZ 15 Jan 27 30 C, or XYZ270115C00030000.") from None
        return text


class BookmarkField(forms.RegexField):
    def __init__(self) -> None:
        errors = {"invalid": "This link's place in the results is not valid."}
        super().__init__(
            r"^[0-9]{1,18}\.[0-9]{1,18}\Z", required=False, widget=forms.HiddenInput, error_messages=errors
        )

    def clean(self, value: Any) -> Bookmark | None:
        text = super().clean(value)
        return Bookmark(*map(int, text.split("."))) if text else None


class PagedForm(forms.Form):
    since = MomentField(label="From (Eastern)")
    until = MomentField(label="To", through=True)
    before = BookmarkField()

    def typed(self) -> dict[str, str]:
        return {field.name: field.data for field in self.visible_fields() if field.data}


def any_of(*values: str) -> list[tuple[str, str]]:
    return [("", "Any"), *((value, value.replace("_", " ")) for value in values)]
