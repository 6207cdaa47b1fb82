from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.views.generic import RedirectView

from fbms.backoffice import first_admin, passwords, tokens
from fbms.backoffice.roster.page import import_members


def sign_in(request: HttpRequest) -> HttpResponse:
    """Django's admin sends here everyone whom it does not admit."""
    if request.user.is_anonymous:
        return redirect_to_login(request.GET.get("next", reverse("admin:index")))
    if not request.user.is_staff:
        raise PermissionDenied("This page is only for admins.")
    return redirect("admin:index")


urlpatterns = [
    path("set-up/<secret>/", first_admin.set_up, name="set-up"),
    path("password/", passwords.change_password, name="password"),
    path("password/<uidb64>/<token>/", passwords.first_password, name="first-password"),
    path("admin/login/", sign_in),
    path("admin/password_change/", RedirectView.as_view(pattern_name="password")),
    path("admin/members/import/", admin.site.admin_view(import_members), name="import-members"),
    path("admin/tokens/", admin.site.admin_view(tokens.tokens), name="tokens"),
    path("admin/tokens/revoke/", admin.site.admin_view(tokens.revoke), name="revoke-token"),
    path("admin/", admin.site.urls),
]
