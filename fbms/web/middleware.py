from collections.abc import Callable

from django.db import DataError
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.utils.deprecation import MiddlewareMixin

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
# The admin's theme evaluates its own attributes, and it and the API page style elements in place.
_LOOSER = {
    "/admin/": "; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'",
    "/api/docs/": "; style-src 'self' 'unsafe-inline'",
}

View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        looser = next((extra for prefix, extra in _LOOSER.items() if request.path.startswith(prefix)), "")
        response["Content-Security-Policy"] = _POLICY + looser
        return response

    return middleware


class RefuseNullCharacters(MiddlewareMixin):
    """Forms refuse them, but the admin's filters and addresses reach the database with no form between."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, DataError) and "NUL" in str(error):
            return HttpResponseBadRequest("Null characters are not allowed.", content_type="text/plain")
        return None
