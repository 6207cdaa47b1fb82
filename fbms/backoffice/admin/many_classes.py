"""Editing many classes at once, from their list."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from unfold.decorators import action
from unfold.widgets import UnfoldAdminSelectWidget

from fbms.backoffice.admin.classes import ClassAdmin, ClassForm
from fbms.backoffice.pages import actor, first_few, page, showing_refusals
from fbms.engine.session import CONFIGURABLE
from fbms.listings.models import OptionClass
from fbms.marketops import many_classes
from fbms.members.models import Crowd, User
from fbms.members.roles import Role
from fbms.trading import reading
from fbms.trading.health import trading_faults

_KEEP = "Leave as it is"
_NOBODY = "(none)"


def _choice(label: Any, options: dict[Any, str], coerce: Any = str) -> forms.Field:
    choices = {"": _KEEP, **options}
    return forms.TypedChoiceField(
        label=label,
        choices=choices,
        coerce=coerce,
        empty_value=None,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )


def _optional(field: forms.Field) -> forms.Field:
    """A field of one class's page, which may now be left empty."""
    if isinstance(field, forms.BooleanField):
        return _choice(field.label, {"on": "On", "off": "Off"}, lambda word: word == "on")
    if isinstance(field, forms.ChoiceField):
        return _choice(field.label, dict(field.choices))  # type: ignore[arg-type]
    field = deepcopy(field)
    field.required, field.help_text, field.widget.attrs["placeholder"] = False, "", _KEEP
    return field


class ManyClassesForm(forms.Form):
    def __init__(self, data: Any, chosen: Sequence[OptionClass]) -> None:
        super().__init__(data)
        self._chosen = chosen
        self._crowds = {str(crowd.pk): crowd for crowd in Crowd.objects.all()}
        makers = User.objects.filter(role=Role.MAKER, is_active=True).values_list("username", flat=True)
        self.fields = {
            "crowd": _choice(
                "Crowd", {pk: crowd.name for pk, crowd in self._crowds.items()} | {_NOBODY: "None"}
            ),
            "follows_calendar": _optional(forms.BooleanField()),
            **{name: _optional(ClassForm.base_fields[name]) for name in ("opens", "closes", *CONFIGURABLE)},
            "specialist": _choice("Specialist", {name: name for name in makers} | {_NOBODY: "None"}),
        }

    def clean(self) -> dict[str, Any]:
        """Keeps only what is to change."""
        changes = {name: value for name, value in self.cleaned_data.items() if value is not None}
        if self.errors:
            return changes
        if not changes:
            raise forms.ValidationError("Set at least one field. The others stay as each class has them.")
        if "crowd" in changes:
            changes["crowd"] = self._crowds.get(changes["crowd"])
        if changes.get("specialist") == _NOBODY:
            changes["specialist"] = None
        faults = [*self._check_hours(changes), *self._check_specialists(changes)]
        if changes.keys() & {*CONFIGURABLE} and trading_faults():
            faults.append("No matching worker is running.")
        if faults:
            raise forms.ValidationError([f"{fault} Nothing was changed." for fault in faults])
        return changes

    def _check_hours(self, changes: dict[str, Any]) -> list[str]:
        wrong = [c for c in self._chosen if changes.get("opens", c.opens) >= changes.get("closes", c.closes)]
        return [f"{first_few(wrong)} would not open before the close."] if wrong else []

    def _check_specialists(self, changes: dict[str, Any]) -> list[str]:
        if not changes.keys() & {"crowd", "specialist"}:
            return []
        states = reading.class_states([each.underlying for each in self._chosen])
        members = {*User.objects.filter(crowds__isnull=False).values_list("username", "crowds")}
        wrong = []
        for each in self._chosen:
            crowd, state = changes.get("crowd", each.crowd), states.get(each.underlying)
            specialist = changes.get("specialist", state and state.specialist)
            if specialist and (specialist, crowd and crowd.pk) not in members:
                wrong.append(each)
        return [f"The specialist would not be in the crowd of {first_few(wrong)}."] if wrong else []


class ClassListAdmin(ClassAdmin):
    actions = ["edit_together"]  # type: ignore[assignment]
    search_help_text = "A name, or tickers parted by commas"

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> Any:
        tickers = search_term.upper().replace(",", " ").split()
        if "," in search_term and (listed := queryset.filter(underlying__in=tickers)).exists():
            return listed, False
        return super().get_search_results(request, queryset, search_term)

    @action(description="Edit the selected classes")
    def edit_together(self, request: HttpRequest, selected: QuerySet) -> HttpResponse | None:
        chosen = [*selected.select_related("crowd")]
        form = ManyClassesForm(request.POST if "confirmed" in request.POST else None, chosen)
        if form.is_valid():
            _apply(request, chosen, form.cleaned_data)
            return None
        count = f"{len(chosen):,} class{'es' * (len(chosen) != 1)}"
        ticked = request.POST.getlist(ACTION_CHECKBOX_NAME)
        return page(
            request,
            "many_classes",
            f"Edit {count}",
            form=form,
            count=count,
            named=first_few(chosen),
            ticked=ticked,
        )


def _apply(request: HttpRequest, chosen: list[OptionClass], changes: dict[str, Any]) -> None:
    settings = {name: changes.pop(name) for name in CONFIGURABLE if name in changes}
    changed = many_classes.change(chosen, changes, actor(request)) if changes else set()
    with showing_refusals(request, "Not every class has the new trading settings."):
        underlyings = [each.underlying for each in chosen]
        changed.update(many_classes.configure_in_turns(underlyings, settings, actor(request)))
        same = f" Already so: {len(chosen) - len(changed):,}." if len(changed) < len(chosen) else ""
        messages.success(request, f"Changed {len(changed):,} of {len(chosen):,} classes.{same}")
