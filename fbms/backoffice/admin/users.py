from functools import partial
from typing import Any

from axes.utils import reset as end_lockout
from django import forms
from django.contrib.auth import password_validation, update_session_auth_hash
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from knox.models import AuthToken
from unfold.decorators import display
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget, UnfoldAdminPasswordWidget

from fbms.backoffice.base import MemberAdmin
from fbms.backoffice.pages import actor, showing_refusals
from fbms.engine.commands import PullQuotes
from fbms.listings.models import OptionClass
from fbms.members.models import Crowd, User
from fbms.members.roles import Role
from fbms.trading import gateway
from fbms.trading.models import JournalEntry, Ticket, Trade
from fbms.trail.recording import record

_SECRET = UnfoldAdminPasswordWidget(attrs={"autocomplete": "new-password"})


class UserForm(forms.ModelForm):
    crowds = forms.ModelMultipleChoiceField(
        Crowd.objects.all(),
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
        help_text="Brokers, clerks and market makers see and trade only these crowds' classes.",
    )
    new_password = forms.CharField(required=False, strip=False, widget=_SECRET)
    again = forms.CharField(label="The same again", required=False, strip=False, widget=_SECRET)

    class Meta:
        help_texts = {
            "username": "The journal names the user by it, so it cannot be changed later.",
            "firm": "For brokers, clerks and market makers.",
            "is_active": "Turn it off to end the user's sign-ins and tokens. Its open orders stay.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password"].help_text = (
            "Leave it empty to keep the password. A new one signs the user out elsewhere."
            if self.instance.pk
            else "At least 10 characters. A router needs none: give it an API token."
        )

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if twin := User.objects.filter(username__iexact=username).first():
            raise forms.ValidationError(f"There is already a user called {twin}.")
        return username

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            password_validation.validate_password(password)
        elif not self.instance.pk and self.data.get("role") != Role.ROUTER:
            raise forms.ValidationError("Give the user a password.")
        return password

    def clean_again(self) -> None:
        if self.cleaned_data.get("new_password", self.cleaned_data["again"]) != self.cleaned_data["again"]:
            raise forms.ValidationError("The two passwords differ.")

    def save(self, commit: bool = True) -> Any:
        if (password := self.cleaned_data["new_password"]) or not self.instance.pk:
            self.instance.set_password(password or None)
        return super().save(commit)


class UserAdmin(MemberAdmin):
    form = UserForm
    fixed_fields = ("username",)
    fieldsets = [
        (None, {"fields": ["username", "name", "role", "is_active"]}),
        ("On the floor", {"fields": ["firm", "badge", "crowds"]}),
        ("Password", {"fields": ["new_password", "again"]}),
    ]
    list_display = ["username", "name", "role", "firm", "badge", "its_crowds", "status"]
    list_filter = ["role", "firm", "crowds", "is_active"]
    search_fields = ["username", "name", "badge", "firm__code"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        users: QuerySet = super().get_queryset(request)
        return users.select_related("firm").prefetch_related("crowds")

    # No admin can take its own rights away, so the floor always has one.
    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        own = ("role", "is_active") if obj == request.user else ()
        return (*super().get_readonly_fields(request, obj), *own)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(obj != request.user and super().has_delete_permission(request, obj))

    def trading_records(self, user: User) -> list[QuerySet]:
        return [
            JournalEntry.objects.filter(sender=user.username),
            Ticket.objects.filter(broker=user.username),
            Trade.objects.filter(Q(buy_key=user.username) | Q(sell_key=user.username)),
        ]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        form.quoted_in = _quotes_in(obj)
        super().save_model(request, obj, form, change)
        if not obj.is_active:
            AuthToken.objects.filter(user=obj).delete()
        if change and form.cleaned_data["new_password"]:
            record(request.user.get_username(), "set the password of", self.subject(obj))
            end_lockout(username=obj.username)
            update_session_auth_hash(request, obj)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if left := form.quoted_in - _quotes_in(form.instance):
            transaction.on_commit(partial(_pull_quotes, request, form.instance.username, sorted(left)))

    @display(description="Crowds")
    def its_crowds(self, user: User) -> str:
        return ", ".join(map(str, user.crowds.all()))

    @display(label={"Active": "success"}, ordering="is_active")
    def status(self, user: User) -> str:
        return "Active" if user.is_active else "Disabled"


def _quotes_in(user: User) -> set[str]:
    """The classes where the user, as it is stored, may quote."""
    maker = User.objects.filter(pk=user.pk, role=Role.MAKER, is_active=True)
    return {*OptionClass.objects.filter(crowd__users__in=maker).values_list("underlying", flat=True)}


def _pull_quotes(request: HttpRequest, maker: str, underlyings: list[str]) -> None:
    """House rule: a maker who can no longer change its quotes is not held to them."""
    with showing_refusals(request, f"The quotes of {maker} may still stand."):
        gateway.send(
            *(PullQuotes(underlying=each, member=maker) for each in underlyings), actor=actor(request)
        )
