from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect

from fbms.members.access import SignedInRequest
from fbms.members.roles import Role

_HOMES: dict[str, str] = {
    Role.BROKER: "/terminal/",
    Role.CLERK: "/terminal/",
    Role.MAKER: "/maker/",
    Role.ROUTER: "/api/docs/",
    Role.SUPERVISOR: "/oversight/",
    Role.ADMIN: "/admin/",
}


@login_required
def home(request: SignedInRequest) -> HttpResponse:
    return redirect(_HOMES[request.user.role])
