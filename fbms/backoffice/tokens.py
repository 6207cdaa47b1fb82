"""API tokens. Only a hash is kept, so a token is shown once, as it is issued."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST
from knox.models import AuthToken
from unfold.widgets import UnfoldAdminIntegerFieldWidget, UnfoldAdminSelectWidget

from fbms.backoffice.pages import page
from fbms.common import limits
from fbms.members.models import User
from fbms.trail.recording import record


class TokenForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True), empty_label="Choose a user", widget=UnfoldAdminSelectWidget
    )
    days = forms.IntegerField(
        label="Expires after (days)",
        initial=limits.TOKEN_DAYS,
        min_value=1,
        max_value=limits.LONGEST_TOKEN_DAYS,
        widget=UnfoldAdminIntegerFieldWidget,
    )


def tokens(request: HttpRequest) -> HttpResponse:
    form, issued, secret = TokenForm(request.POST or None), None, None
    if form.is_valid():
        with transaction.atomic():
            life = timedelta(days=form.cleaned_data["days"])
            issued, secret = AuthToken.objects.create(form.cleaned_data["user"], life)
            record(request.user.get_username(), "issued", _subject(issued), after=_facts(issued))
        form = TokenForm()
    rows = AuthToken.objects.exclude(expiry__lt=timezone.now()).select_related("user").order_by("-created")
    return page(request, "tokens", "API tokens", form=form, issued=issued, secret=secret, tokens=rows)


@require_POST
@transaction.atomic
def revoke(request: HttpRequest) -> HttpResponse:
    digest = request.POST.get("digest", "")
    if digest.isalnum() and (token := AuthToken.objects.filter(pk=digest).first()):
        record(request.user.get_username(), "revoked", _subject(token), before=_facts(token))
        token.delete()
        messages.success(request, f"The token of {token.user} no longer works.")
    return redirect("tokens")


def _subject(token: AuthToken) -> str:
    return f"API token of {token.user}"


def _facts(token: AuthToken) -> dict[str, str | None]:
    times = {"issued": token.created, "expires": token.expiry}
    return {name: at and timezone.localtime(at).isoformat(" ", "seconds") for name, at in times.items()}
