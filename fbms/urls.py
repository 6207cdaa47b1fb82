from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.template.loader import render_to_string
from django.urls import include, path

from fbms.api.health import healthz

urlpatterns = [
    path("", include("fbms.members.urls")),
    path("healthz", healthz),
    path("", include("fbms.terminal.urls")),
    path("api/", include("fbms.api.urls")),
    path("oversight/", include("fbms.oversight.urls")),
    path("cat/", include("fbms.oversight.cat.urls")),
    path("", include("fbms.backoffice.urls")),
]


def handler400(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Says what to change. Other refusals, such as of a strange host, keep their reasons to the log."""
    why = str(exception) if isinstance(exception, BadRequest) else ""
    return HttpResponseBadRequest(render_to_string("400.html", {"why": why}))
