"""A firm's clients, and the recap of a ticket."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from msgspec import to_builtins
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fbms.api import schema
from fbms.api.users import actor_of
from fbms.members.actors import Actor
from fbms.members.models import Client, Firm
from fbms.members.roles import Role
from fbms.posttrade.clients import ClientForm, ClientRow, clients_of, row_of
from fbms.posttrade.recaps import Recap, recap_of
from fbms.trading.errors import BadRequest, Forbidden
from fbms.trading.ids import qualify

_CLIENT = schema.described(ClientRow)


class ClientsView(APIView):
    @extend_schema(operation_id="list_clients", responses=schema.answers(schema.page_of(_CLIENT)))
    def get(self, request: Request) -> Response:
        """Your firm's clients, all on one page."""
        return Response({"results": [*map(row_of, clients_of(_desk(request).firm))], "next": None})

    @extend_schema(
        operation_id="save_client", request={"application/json": _CLIENT}, responses=schema.answers(_CLIENT)
    )
    def post(self, request: Request) -> Response:
        """Add a client, or change the given fields of the one that has this name."""
        actor, given = _desk(request), request.data
        if not isinstance(given, dict):
            raise BadRequest({"client": ["Expected an object."]})
        _check_shape(given)
        client: Client | None = clients_of(actor.firm).filter(name__iexact=given["name"].strip()).first()
        before = to_builtins(row_of(client)) if client else {"active": True}
        form = ClientForm(Firm.objects.get(code=actor.firm), client, before | given)
        if not form.is_valid():
            raise BadRequest({name: [*map(str, problems)] for name, problems in form.errors.items()})
        return Response(row_of(form.save(actor.name)))


class RecapView(APIView):
    @extend_schema(
        operation_id="recap",
        parameters=[OpenApiParameter(name, str, required=True) for name in ("underlying", "ticket")],
        responses=schema.answers(schema.described(Recap)),
    )
    def get(self, request: Request) -> Response:
        """What one of your firm's tickets has done, as figures and as `text` for its client."""
        firm, asked = _desk(request).firm, request.query_params
        if missing := [name for name in ("underlying", "ticket") if not asked.get(name)]:
            raise BadRequest({name: ["Required."] for name in missing})
        if not (recap := recap_of(asked["underlying"], qualify(firm, asked["ticket"]))):
            raise NotFound("Your firm has no such ticket in that class.")
        return Response(recap)


def _desk(request: Request) -> Actor:
    actor = actor_of(request)
    if actor.role not in (Role.BROKER, Role.CLERK) or not actor.firm:
        raise Forbidden("Only a firm's brokers and clerks deal with its clients.")
    return actor


def _check_shape(given: dict[str, Any]) -> None:
    """A form would take anything for text."""
    if "name" not in given:
        raise BadRequest({"name": ["Required."]})
    for name, value in given.items():
        if name not in ClientRow.__struct_fields__:
            raise BadRequest({name: ["No such field."]})
        kind, wanted = {"accounts": (list, "a list"), "active": (bool, "true or false")}.get(
            name, (str, "text")
        )
        if not isinstance(value, kind) or (kind is str and "\x00" in str(value)):
            raise BadRequest({name: [f"Expected {wanted}."]})
