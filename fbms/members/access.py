"""Keeps a page to the roles that it is for."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from fbms.members.models import User
from fbms.members.roles import Role

View = Callable[..., HttpResponseBase]


class SignedInRequest(HttpRequest):
    user: User


def for_roles(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: SignedInRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if request.user.role not in roles:
                raise PermissionDenied(f"This page is not for {Role(request.user.role).label.lower()}s.")
            return view(request, *args, **kwargs)

        return login_required(checked)

    return decorate
