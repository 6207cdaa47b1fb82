"""The dialogs of the floor page. Each asks its questions, and then calls one service."""

from datetime import date
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.utils import timezone

from book.symbols import Contract, unpadded
from fbms.alerts.models import Malfunction
from fbms.listings.models import OptionClass, Series
from fbms.marketops import control
from fbms.members.actors import Actor
from fbms.members.models import Firm
from fbms.oversight.action_forms import ActionForm, ReasonField
from fbms.oversight.control import malfunctions
from fbms.oversight.surveillance import marks
from fbms.oversight.wording import instrument, terms
from fbms.trading.models import Order, Ticket

_CLASSES_NAMED = 12


class Dialog(ActionForm):
    """`target` names the class, firm, order or malfunction that it acts on."""

    title = ""
    button = ""
    consequence = ""
    dangerous = False
    is_idle = False  # there is nothing to act on, so nothing is asked

    def __init__(self, target: str, posted: Any, initial: dict[str, Any]) -> None:
        super().__init__(posted, initial=initial)
        self.aim_at(target)

    def aim_at(self, target: str) -> None:
        """Look the target up, and word the dialog for it."""


def _named(underlyings: list[str]) -> str:
    count = len(underlyings)
    return f"{count} classes" if count > _CLASSES_NAMED else ", ".join(underlyings) or "no class"


def _class_called(name: str) -> str:
    return get_object_or_404(OptionClass, underlying=name).underlying


class HaltClasses(Dialog):
    """With no target, the whole floor."""

    button, dangerous = "Halt", True
    consequence = "Trading stops and quotes are removed. Orders stay on the book."
    reason = ReasonField(help_text="Every terminal shows it.")

    def aim_at(self, target: str) -> None:
        self.title = f"Halt {target or 'the whole floor'}"
        self.underlyings = [_class_called(target)] if target else control.classes_to_halt()
        if not self.underlyings:
            self.consequence, self.is_idle = "No class is open or waiting to open.", True
        elif not target:
            self.consequence = f"It applies to {_named(self.underlyings)}. {self.consequence}"

    def carry_out(self, actor: Actor) -> str:
        control.move_classes("halt", self.underlyings, self.cleaned_data["reason"], actor)
        return f"Halted {_named(self.underlyings)}."


class OpenClasses(Dialog):
    """With no target it asks which halts to lift, so that ending one halt never ends another unseen."""

    button = "Open"
    consequence = "Each series opens with an uncrossing, any that was halted by itself included."
    causes = forms.MultipleChoiceField(
        label="Open the classes that are",
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Tick the classes to open.",
            "invalid_choice": "These classes have changed since you looked. Check them, then send again.",
        },
    )
    reason = ReasonField(help_text="Every terminal shows it.")

    def aim_at(self, target: str) -> None:
        self.title = f"Open {target or 'the floor'}"
        self.underlyings = [_class_called(target)] if target else []
        self.waiting = {} if target else control.waiting_to_open()
        if self.waiting:
            causes: Any = self.fields["causes"]
            causes.choices = [(cause, f"{cause} ({_named(names)})") for cause, names in self.waiting.items()]
            causes.initial = [*self.waiting] if len(self.waiting) == 1 else []
        else:
            del self.fields["causes"]
            if not target:
                self.consequence, self.is_idle = "No class is halted or waiting to open.", True

    def carry_out(self, actor: Actor) -> str:
        ticked = self.cleaned_data.get("causes", ())
        underlyings = self.underlyings or sorted({name for cause in ticked for name in self.waiting[cause]})
        control.move_classes("open", underlyings, self.cleaned_data["reason"], actor)
        return f"Opened {_named(underlyings)}."


class ChangeSeries(Dialog):
    button = "Apply"
    consequence = (
        "A halt removes its quotes and keeps its orders. If it is non-firm, only its strategies stop."
    )
    expiry = forms.ChoiceField()
    strike = forms.DecimalField(
        min_value=0,
        max_digits=8,
        decimal_places=3,
        widget=forms.TextInput({"inputmode": "decimal"}),
        error_messages=dict.fromkeys(("required", "invalid"), "Give a strike, such as 27.5."),
    )
    right = forms.ChoiceField(label="Call or put", choices=[("C", "Call"), ("P", "Put")])
    change = forms.ChoiceField(
        choices=[("halt", "Halt"), ("open", "Open"), ("non_firm", "Mark non-firm"), ("firm", "Mark firm")]
    )
    reason = ReasonField(required=False, help_text="For a halt or an opening. Terminals show a halt's.")

    def aim_at(self, target: str) -> None:
        """A class, or one of its series to start from."""
        if series := Series.objects.filter(symbol=unpadded(target)).first():
            target, given = series.underlying, series.contract
            self.initial.update(expiry=f"{given.root} {given.expiry}", strike=given.strike, right=given.right)
        self.underlying = _class_called(target)
        self.title = f"Change a series of {target}"
        self.listed = Series.objects.filter(underlying=target, listed=True)
        expiries = self.listed.order_by("expiry", "root").values_list("root", "expiry").distinct()
        choices = [(f"{root} {day}", f"{root} {day.day} {day:%b %y}") for root, day in expiries]
        self.fields["expiry"] = forms.ChoiceField(choices=choices)

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("change") in ("halt", "open") and given.get("reason") == "":
            self.add_error("reason", "Give a reason.")
        if {"expiry", "strike", "right"} <= given.keys():
            root, expiry = given["expiry"].split()
            self.contract = Contract(
                root, date.fromisoformat(expiry), given["right"], int(given["strike"] * 1000)
            )
            if not self.listed.filter(symbol=self.contract.symbol).exists():
                self.add_error("strike", f"{self.contract} is not listed.")

    def carry_out(self, actor: Actor) -> str:
        change, symbol = self.cleaned_data["change"], self.contract.symbol
        if change in ("halt", "open"):
            control.move_series(change, self.underlying, symbol, self.cleaned_data["reason"], actor)
            done = f"{'Halted' if change == 'halt' else 'Opened'} {self.contract}."
        else:
            control.mark_non_firm(self.underlying, symbol, change == "non_firm", actor)
            done = f"Marked {self.contract} {change.replace('_', '-')}."
        marks.mark(self.underlying, [symbol])
        return done


class CancelOrder(Dialog):
    button, dangerous = "Cancel it", True

    def aim_at(self, target: str) -> None:
        self.row = Order.objects.filter(key=target).first() or get_object_or_404(Ticket, key=target)
        state = self.row.event
        self.title = f"Cancel {type(self.row).__name__.lower()} {target}"
        what = terms(state.quantity, instrument(state.symbol, state.legs), state.price)
        self.consequence = f"{state.side.capitalize()} {what}, of which {state.filled:,} filled."

    def carry_out(self, actor: Actor) -> str:
        control.cancel(self.row.underlying, self.row.key, actor)
        return f"Cancelled {self.row.key}."


class _FirmDialog(Dialog):
    verb = ""
    reason = ReasonField()

    def aim_at(self, target: str) -> None:
        self.firm = get_object_or_404(Firm, code=target)
        self.title = f"{self.verb} {self.firm}"


class StopFirm(_FirmDialog):
    verb, button, dangerous = "Stop", "Stop and cancel all", True
    consequence = (
        "Its orders, tickets and quotes in every class are cancelled. "
        "Until resumed, it can neither enter more nor be a contra."
    )

    def carry_out(self, actor: Actor) -> str:
        cancelled = control.stop_firm(self.firm, self.cleaned_data["reason"], actor)
        return f"Stopped {self.firm}. Orders and tickets cancelled: {cancelled:,}."


class ResumeFirm(_FirmDialog):
    verb = button = "Resume"
    consequence = "It can trade again. What was cancelled stays cancelled."

    def carry_out(self, actor: Actor) -> str:
        control.resume_firm(self.firm, self.cleaned_data["reason"], actor)
        return f"Resumed {self.firm}."


def _eastern_time(label: str, help_text: str) -> forms.DateTimeField:
    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1})
    return forms.DateTimeField(label=f"{label} (Eastern)", help_text=help_text, required=False, widget=widget)


class DeclareMalfunction(Dialog):
    title, button, dangerous = "Declare a malfunction", "Declare", True
    consequence = "Every terminal shows it, and brokers may trade by voice and report afterwards."
    reason = ReasonField()
    started_at = _eastern_time("Started", "Left empty, it is now.")
    ended_at = _eastern_time("Ended", "Leave empty if it still lasts.")

    def carry_out(self, actor: Actor) -> str:
        malfunctions.declare(actor=actor.name, now=timezone.now(), **self.cleaned_data)
        return "Declared the malfunction."


class EndMalfunction(Dialog):
    title, button = "End the malfunction", "End it"
    ended_at = _eastern_time("Ended", "Left empty, it is now.")

    def aim_at(self, target: str) -> None:
        self.malfunction = get_object_or_404(Malfunction, pk=int(target) if target.isdecimal() else 0)
        self.consequence = self.malfunction.reason

    def carry_out(self, actor: Actor) -> str:
        malfunctions.end(self.malfunction, actor.name, timezone.now(), self.cleaned_data["ended_at"])
        return "Ended the malfunction."


DIALOGS: dict[str, type[Dialog]] = {
    "halt": HaltClasses,
    "open": OpenClasses,
    "series": ChangeSeries,
    "cancel": CancelOrder,
    "stop": StopFirm,
    "resume": ResumeFirm,
    "declare": DeclareMalfunction,
    "end": EndMalfunction,
}
