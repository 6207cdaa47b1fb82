from typing import Any

from django import db
from rest_framework.response import Response
from rest_framework.views import exception_handler

from fbms.trading.errors import GatewayError, NotTaken
from fbms.trading.gateway import Refused


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, (db.OperationalError, db.InterfaceError)):
        error = NotTaken("The database is down. Send the same request again shortly.")
    if isinstance(error, GatewayError):
        return Response(error.body, error.status, headers={"Retry-After": "1"} if error.status > 403 else {})
    if isinstance(error, Refused):
        return Response({"detail": str(error)}, 400)
    return exception_handler(error, context)
