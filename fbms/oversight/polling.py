"""Pages that keep a part of themselves up to date. Forms stay outside that part."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers


def render_polled(request: HttpRequest, name: str, context: dict[str, Any]) -> HttpResponse:
    """The page `name`.html, or for a poll only its part, `name`_live.html."""
    polled = "HX-Request" in request.headers
    response = render(request, f"oversight/{name}{'_live' * polled}.html", context | {"polled": polled})
    add_never_cache_headers(response)  # or going back could show the part as if it were the page
    return response
