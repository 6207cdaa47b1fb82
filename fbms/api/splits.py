from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fbms.api import schema
from fbms.api.users import actor_of
from fbms.engine.codec import Malformed, to_command
from fbms.engine.records import Split
from fbms.posttrade.splits import split_fill
from fbms.trading.errors import BadRequest, Forbidden


class SplitsView(APIView):
    @extend_schema(
        operation_id="split_fill", request={"application/json": schema.SPLIT}, responses=schema.SENT
    )
    def post(self, request: Request) -> Response:
        """Split your side of a trade among accounts and clearing firms. The parts must add up to it."""
        actor = actor_of(request)
        if not actor.firm:
            raise Forbidden("Only a firm's own users split its fills.")
        if not isinstance(request.data, dict):
            raise BadRequest({"split": ["Expected an object."]})
        try:
            split = to_command(request.data | {"type": "split"})
        except Malformed as error:
            raise BadRequest({error.field: [error.problem]}) from None
        assert isinstance(split, Split)
        return Response({"events": split_fill(split, actor)})
