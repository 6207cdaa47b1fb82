"""The first admin makes itself, through a link that only whoever started the floor has seen."""

import secrets
from datetime import timedelta

from django.contrib.auth import login
from django.contrib.auth.forms import BaseUserCreationForm
from django.core import signing
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from fbms.backoffice.base import facts_of
from fbms.members.models import User
from fbms.members.roles import Role
from fbms.trail.recording import record

_LINK_LIFE = timedelta(days=1)
_SALT = "first admin"


class FirstAdminForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username"]


def set_up_path() -> str | None:
    """None once there is an admin. The secret is signed, so every web server knows it with nothing stored."""
    if _has_admin():
        return None
    return reverse("set-up", args=[signing.TimestampSigner(salt=_SALT).sign(secrets.token_urlsafe(16))])


@never_cache
@transaction.atomic
def set_up(request: HttpRequest, secret: str) -> HttpResponse:
    if not _is_ours(secret) or not _claim():
        return render(request, "admin/fbms/link_spent.html", status=404)
    form = FirstAdminForm(request.POST or None, instance=User(role=Role.ADMIN))
    if not form.is_valid():
        return render(request, "admin/fbms/set_up.html", {"form": form})
    user = form.save()
    record(user.username, "added", f"user {user}", after=facts_of(user))
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect("admin:index")


def _is_ours(secret: str) -> bool:
    try:
        signing.TimestampSigner(salt=_SALT).unsign(secret, max_age=_LINK_LIFE)
    except signing.BadSignature:
        return False
    return True


def _claim() -> bool:
    """Of two who use the link at once, the second waits here, and then finds an admin."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext('fbms first admin'))")
    return not _has_admin()


def _has_admin() -> bool:
    return User.objects.filter(role=Role.ADMIN).exists()
