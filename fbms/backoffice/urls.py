from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse

from fbms.backoffice import first_admin, tokens


def sign_in(request: HttpRequest) -> HttpResponse:
    """Django's admin sends here everyone whom it does not admit."""
    if request.user.is_anonymous:
        return redirect_to_login(request.GET.get("next", reverse("admin:index")))
    if not request.user.is_staff:
        raise PermissionDenied("This page is only for admins.")
    return redirect("admin:index")


def change_own_password(request: HttpRequest) -> HttpResponse:
    """The user's page does it, and writes the audit trail."""
    return redirect("admin:members_user_change", request.user.pk)


urlpatterns = [
    path("set-up/<secret>/", first_admin.set_up, name="set-up"),
    path("admin/login/", sign_in),
    path("admin/password_change/", admin.site.admin_view(change_own_password)),
    path("admin/tokens/", admin.site.admin_view(tokens.tokens), name="tokens"),
    path("admin/tokens/revoke/", admin.site.admin_view(tokens.revoke), name="revoke-token"),
    path("admin/", admin.site.urls),
]
