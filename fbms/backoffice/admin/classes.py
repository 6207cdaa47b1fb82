from datetime import time
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.decorators import action, display
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldBooleanSwitchWidget

from fbms.backoffice.admin.adjustments import adjust_page
from fbms.backoffice.admin.roots import roots_page
from fbms.backoffice.base import TrailedAdmin
from fbms.backoffice.fields import TIME_PICKER, whole_number
from fbms.backoffice.pages import actor, page, showing_refusals, shown_at_stake
from fbms.engine.session import CONFIGURABLE
from fbms.listings.customs import usual_close
from fbms.listings.models import OptionClass
from fbms.listings.roots import RootTaken, check_ticker_is_free, take_own_name
from fbms.marketops import adjusting, classes
from fbms.members.models import User
from fbms.members.roles import Role
from fbms.trading import reading
from fbms.trading.health import trading_faults
from fbms.trading.models import JournalEntry

INCREMENTS = {
    "standard": "Standard: 0.05 under $3, then 0.10",
    "penny": "Penny: 0.01 under $3, then 0.05",
    "all_penny": "All penny: 0.01 at any price",
}
_STATES = {"pre_open": "Pre-open", "open": "Open", "halted": "Halted", "closed": "Closed"}
_LONGEST_TIMER_MS = 600_000


class ClassForm(forms.ModelForm):
    """The trading settings are not the model's: they are read from the engine's last word, and sent to it."""

    opens = forms.TimeField(required=False, widget=TIME_PICKER, help_text="Eastern time, on an ordinary day.")
    closes = forms.TimeField(
        required=False,
        widget=TIME_PICKER,
        help_text="A class that closes at 16:15 closes at 13:15 on a half day. Left empty in a new class, "
        "it is 16:15 for the best-known indexes and funds, and 16:00 for the rest.",
    )
    increments = forms.ChoiceField(choices=INCREMENTS, widget=UnfoldAdminSelectWidget)
    specialist = forms.TypedChoiceField(
        required=False,
        empty_value=None,
        widget=UnfoldAdminSelectWidget,
        help_text="A market maker in the class's crowd.",
    )
    cola_ms = whole_number(
        "COLA timer (ms)", 1, _LONGEST_TIMER_MS, "How long a complex order's live auction runs."
    )
    coop_ms = whole_number(
        "COOP timer (ms)", 1, _LONGEST_TIMER_MS, "How long a strategy's opening auction runs."
    )
    pixl_ms = whole_number(
        "PIXL timer (ms)", 1, _LONGEST_TIMER_MS, "How long a price improvement auction runs."
    )
    price_protection = forms.BooleanField(
        required=False,
        widget=UnfoldBooleanSwitchWidget,
        help_text="Refuses an order priced far through the national market.",
    )

    class Meta:
        help_texts = {
            "underlying": "The stock's or index's ticker, such as XYZ. It cannot be changed later.",
            "crowd": "Only this crowd's brokers, clerks and market makers can trade the class.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update(classes.settings_of(self.instance.underlying))
        if not self.instance.pk:
            self.initial.update(opens=self.instance.opens, closes=None)
        makers = User.objects.filter(role=Role.MAKER, is_active=True).values_list("username", flat=True)
        names = sorted({*makers, self.initial["specialist"]} - {None})
        specialist: Any = self.fields["specialist"]
        specialist.choices = [("", "None"), *((name, name) for name in names)]

    @property
    def changed_settings(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in CONFIGURABLE if name in self.changed_data}

    def clean_underlying(self) -> str:
        underlying: str = self.cleaned_data["underlying"].upper()
        try:
            check_ticker_is_free(underlying)
        except RootTaken as error:
            raise forms.ValidationError(str(error)) from None
        return underlying

    def clean_opens(self) -> time:
        opens: time = self.cleaned_data["opens"] or self.instance.opens
        return opens

    def clean_closes(self) -> time:
        usual = usual_close(self.cleaned_data.get("underlying", ""))
        return self.cleaned_data["closes"] or (self.instance.closes if self.instance.pk else usual)

    def clean(self) -> None:
        super().clean()
        specialist, crowd = self.cleaned_data.get("specialist"), self.cleaned_data.get("crowd")
        moved = {"specialist", "crowd"}.intersection(self.changed_data)
        if specialist and moved and not (crowd and crowd.users.filter(username=specialist).exists()):
            self.add_error("specialist", f"{specialist} is not in this class's crowd.")
        if not self.errors and (self.changed_settings or not self.instance.pk) and trading_faults():
            raise forms.ValidationError("No matching worker is running, so nothing was saved.")


class ClassAdmin(TrailedAdmin):
    form = ClassForm
    fixed_fields = ("underlying",)
    fieldsets = [
        (None, {"fields": ["underlying", "name", "crowd"]}),
        ("Hours", {"fields": ["follows_calendar", "opens", "closes"]}),
        ("Trading settings", {"fields": CONFIGURABLE}),
    ]
    list_display = ["underlying", "name", "crowd", "calendar", "hours", "state"]
    list_filter = ["crowd", "follows_calendar"]
    list_select_related = ["crowd"]
    search_fields = ["underlying", "name"]
    actions_detail = ["open_now", "end_day", "roots", "adjust"]

    def trading_records(self, option_class: OptionClass) -> list[QuerySet]:
        return [JournalEntry.objects.filter(underlying=option_class.underlying)]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is not None and not self.trading_records(obj)[0].exists()

    def _found(self, request: HttpRequest, object_id: str) -> OptionClass:
        option_class: OptionClass | None = self.get_object(request, object_id)
        if option_class is None:
            raise Http404
        return option_class

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if not change:
            take_own_name(obj.underlying)
        if form.changed_settings or reading.class_state(obj.underlying) is None:
            # The lane can only see a class that has been committed.
            transaction.on_commit(partial(_configure, request, obj, form.changed_settings))

    def get_actions_detail(self, request: HttpRequest, object_id: Any) -> list[Any]:
        actions: list[Any] = super().get_actions_detail(request, object_id)
        found = self.get_object(request, object_id)
        if found is None or (state := reading.class_state(found.underlying)) is None:
            return []
        possible = {"open": classes.can_open_now(state), "end-day": classes.can_end_day(found, state)}
        return [each for each in actions if possible.get(each.path, True)]

    @action(description="Open now", url_path="open", icon="play_arrow")
    def open_now(self, request: HttpRequest, object_id: str) -> HttpResponse:
        option_class = self._found(request, object_id)
        day = classes.day_to_start(option_class.underlying)
        if request.method != "POST":
            return page(request, "open_now", f"Open {option_class} now", option_class=option_class, day=day)
        with showing_refusals(request, f"{option_class} was not opened."):
            adjusting.apply_through(option_class, day or adjusting.day_reached(option_class))
            classes.open_now(option_class, actor(request))
            messages.success(request, f"{option_class} is open.")
        return redirect("admin:index")

    @action(description="End day", url_path="end-day", icon="stop_circle")
    def end_day(self, request: HttpRequest, object_id: str) -> HttpResponse:
        option_class = self._found(request, object_id)
        if request.method != "POST":
            shown = shown_at_stake(classes.ending_with_the_day(option_class.underlying))
            return page(
                request, "end_day", f"End the day in {option_class}", option_class=option_class, **shown
            )
        with showing_refusals(request, f"The day of {option_class} was not ended."):
            classes.end_day(option_class, actor(request))
            messages.success(request, f"The day of {option_class} has ended.")
        return redirect("admin:index")

    @action(description="Roots", url_path="roots", icon="account_tree")
    def roots(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return roots_page(request, self._found(request, object_id))

    @action(description="Split or root change", url_path="adjust", icon="call_split")
    def adjust(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return adjust_page(request, self._found(request, object_id))

    @display(description="Follows calendar", ordering="follows_calendar")
    def calendar(self, option_class: OptionClass) -> str:
        return "Yes" if option_class.follows_calendar else "No"

    @display(ordering="closes")
    def hours(self, option_class: OptionClass) -> str:
        return f"{option_class.opens:%H:%M} to {option_class.closes:%H:%M}"

    @display(label={"Open": "success", "Halted": "danger", "Pre-open": "warning"})
    def state(self, option_class: OptionClass) -> str:
        state = reading.class_state(option_class.underlying)
        return _STATES[state.state] if state else "Not set up"


def _configure(request: HttpRequest, option_class: OptionClass, changes: dict[str, Any]) -> None:
    with showing_refusals(request, f"The trading settings of {option_class} were not applied."):
        classes.configure(option_class, changes, actor(request))
