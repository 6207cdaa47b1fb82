from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from fbms.trading import disk, health


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """A load balancer asks `?only=trading`, so that a stopped job takes no web server out of service."""
    failing = health.trading_faults() if request.GET.get("only") == "trading" else health.failing_parts()
    warnings = {"warnings": ["disk"]} if disk.is_low() and "disk" not in failing else {}
    return JsonResponse({"ok": not failing, "failing": failing, **warnings}, status=503 if failing else 200)
