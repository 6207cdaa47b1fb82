from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fbms.api import schema
from fbms.api.users import actor_of
from fbms.trading import gateway

_ORDER = {
    "type": "order",
    "id": "1",
    "symbol": "XYZ270115C00030000",
    "side": "buy",
    "quantity": 10,
    "price": "1.05",
    "origin": "customer",
    "open_close": "open",
    "clearing": "0123",
}


class CommandsView(APIView):
    @extend_schema(
        operation_id="send_commands",
        request={"application/json": schema.REQUEST},
        responses=schema.SENT,
        examples=[OpenApiExample("A customer's order", _ORDER, request_only=True)],
    )
    def post(self, request: Request) -> Response:
        """Send one command or a list. The answer comes once they are committed.

        A refusal by the rules is a `rejected` event. After a 503, send the same request again.
        """
        return Response({"events": gateway.submit(request.data, actor_of(request))})
