"""The forms that take a chain file, say what it leaves open, and confirm it."""

from typing import Any

from django import forms
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from book.symbols import ROOT_PATTERN
from fbms.backoffice.admin.classes import INCREMENTS
from fbms.backoffice.fields import UploadField
from fbms.chains import MEANINGS
from fbms.common import limits
from fbms.listings.models import SeriesImport
from fbms.members.models import Crowd

_ROOTS_ASKED = 100


class UploadForm(forms.Form):
    file = UploadField(
        limits.UPLOAD_BYTES,
        f"Delimited text, JSON or an .xlsx workbook, of up to {limits.UPLOAD_BYTES >> 20} MB.",
    )


class HintsForm(forms.Form):
    day_first = forms.TypedChoiceField(
        label="01/02/2027 means",
        choices={"": "Whatever the file shows", "True": "1 February", "False": "2 January"},
        coerce=lambda text: text == "True",
        empty_value=None,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    underlying = forms.CharField(
        label="Underlying, if the file names none",
        max_length=6,
        required=False,
        widget=UnfoldAdminTextInputWidget,
    )


class AnswersForm(forms.Form):
    """A field for each of the file's columns, and for each adjusted contract that it gives no root."""

    def __init__(self, data: Any, upload: SeriesImport) -> None:
        super().__init__(data)
        self._columns = upload.preview.get("columns", ())
        for number, heading, _ in self._columns:
            self.fields[f"columns-{number}"] = forms.ChoiceField(
                choices={"": "Whatever the file shows"} | {each: each.capitalize() for each in MEANINGS},
                required=False,
                widget=UnfoldAdminSelectWidget({"aria-label": f"Column {number} {heading}"}),
            )
        for number, contract in enumerate(upload.preview.get("adjusted", ())[:_ROOTS_ASKED], 1):
            self.fields[f"roots-{number}"] = forms.RegexField(
                rf"(?i)^{ROOT_PATTERN}\Z",
                label=f"Root for {contract}",
                strip=True,
                required=False,
                widget=UnfoldAdminTextInputWidget({"placeholder": "Leave them out"}),
                error_messages={"invalid": "Use up to 6 letters and digits, a letter first."},
            )
        for kind, said in upload.answers.items():
            self.initial.update({f"{kind}-{number}": answer for number, answer in said.items()})

    def columns(self) -> list[tuple[Any, ...]]:
        return [(*column, self[f"columns-{column[0]}"]) for column in self._columns]

    def roots(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("roots-")]

    def answers(self) -> dict[str, dict[str, str]]:
        answers: dict[str, dict[str, str]] = {}
        for name, answer in self.cleaned_data.items():
            if answer:
                kind, number = name.split("-")
                answers.setdefault(kind, {})[number] = answer
        return answers


class ConfirmForm(forms.Form):
    increments = forms.ChoiceField(
        label="Increments of the new classes",
        choices=INCREMENTS,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    crowd = forms.ModelChoiceField(
        Crowd.objects.all(),
        label="Crowd for the new classes",
        empty_label=None,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
