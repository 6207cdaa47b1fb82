"""The pages on which users of any role choose their own password."""

from typing import Any

from axes.utils import reset as end_lockout
from django import forms
from django.contrib.auth import authenticate, update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import PasswordResetConfirmView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import urlsafe_base64_encode
from django.views.decorators.cache import never_cache

from fbms.members.access import SignedInRequest
from fbms.members.models import User
from fbms.trail.recording import record


class NewPasswordForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = "At least 10 characters."
        self.fields["new_password2"].label = "The same again"
        self.fields["new_password2"].help_text = ""

    @transaction.atomic
    def save(self, commit: bool = True) -> Any:
        user: Any = self.user
        user.set_password(self.cleaned_data["new_password1"])
        # Only this field, so that an admin's change of the moment before is not undone.
        user.save(update_fields=["password"])
        record(user.username, "changed the password of", f"user {user}")
        end_lockout(username=user.username)
        return user


class ChangePasswordForm(NewPasswordForm):
    old_password = forms.CharField(
        label="Current password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password", "autofocus": True}),
    )
    field_order = ["old_password"]

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(request.user, request.POST or None)
        self._request = request

    def clean_old_password(self) -> str:
        """It is tried as a sign-in, so that a terminal left open allows no more guesses than that does."""
        password: str = self.cleaned_data["old_password"]
        if not authenticate(self._request, username=self._request.user.username, password=password):
            raise forms.ValidationError("That is not your current password.")
        return password

    def clean_new_password1(self) -> str:
        password: str = self.cleaned_data["new_password1"]
        if password == self.cleaned_data.get("old_password"):
            raise forms.ValidationError("That is the password that you have now. Choose another.")
        return password


@login_required
@never_cache
def change_password(request: SignedInRequest) -> HttpResponse:
    form = ChangePasswordForm(request)
    if not form.is_valid():
        return render(request, "members/password.html", {"form": form, "done": "done" in request.GET})
    update_session_auth_hash(request, form.save())
    return redirect(f"{request.path}?done")


first_password = PasswordResetConfirmView.as_view(
    form_class=NewPasswordForm,
    template_name="members/first_password.html",
    post_reset_login=True,
    post_reset_login_backend="django.contrib.auth.backends.ModelBackend",
    success_url=reverse_lazy("home"),
)


def first_password_link(request: HttpRequest, user: User) -> str:
    """It works until the user has a password, and for `PASSWORD_RESET_TIMEOUT` at most."""
    who, token = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    return request.build_absolute_uri(reverse("first-password", args=[who, token]))
