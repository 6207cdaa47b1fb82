from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from fbms.trading.health import failing_parts


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    failing = failing_parts()
    return JsonResponse({"ok": not failing, "failing": failing}, status=503 if failing else 200)
