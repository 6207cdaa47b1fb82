"""The read-only routes."""

import re
from collections.abc import Callable
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework.exceptions import NotFound
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response

from fbms.api import filters, rows, schema
from fbms.api.users import actor_of
from fbms.engine.events import OrderState, RouteState
from fbms.engine.floor.events import CrossState, TicketState
from fbms.listings.models import Series
from fbms.members.actors import Actor
from fbms.members.roles import FIRM_ROLES, Role
from fbms.trading import directory, models, standing

_AVERAGE_PRICE = {"type": ["string", "null"], "description": "To at most 6 places, after any corrections"}


class NewestFirst(CursorPagination):
    ordering = "-id"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000
    position_pattern = r"[0-9]{1,18}"

    def decode_cursor(self, request: Request) -> Cursor | None:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position and not re.fullmatch(self.position_pattern, str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor


class BySymbol(NewestFirst):
    ordering = "symbol"
    page_size = 1000
    position_pattern = r"[A-Z0-9]{1,32}"


class ListView(GenericAPIView):
    pagination_class: type[CursorPagination] = NewestFirst
    to_rows: Callable[..., list[Any]]
    queryset: QuerySet

    def get(self, request: Request) -> Response:
        viewer = actor_of(request)
        page = self.paginate_queryset(self.filter_queryset(self.seen_by(viewer)))
        return self.get_paginated_response(self.to_rows(page or [], viewer))

    def seen_by(self, viewer: Actor) -> QuerySet:
        """By default, what is public in the user's crowds."""
        if viewer.role in FIRM_ROLES:
            return self.queryset.filter(underlying__in=directory.current().classes_of(viewer))
        return self.queryset.all()


class FirmListView(ListView):
    to_rows: Callable[..., list[Any]] = staticmethod(rows.state_rows)

    def seen_by(self, viewer: Actor) -> QuerySet:
        if viewer.role == Role.SUPERVISOR:
            return self.queryset.all()
        return self.queryset.filter(self.owned_by(viewer.firm)) if viewer.firm else self.queryset.none()

    def owned_by(self, firm: str) -> Q:
        return Q(firm=firm)


@schema.lists(rows.SeriesRow)
class SeriesView(ListView):
    """The series listed in your crowds, with their best prices."""

    queryset = Series.objects.filter(listed=True)
    pagination_class = BySymbol
    filterset_class = filters.SeriesFilter
    to_rows = staticmethod(rows.series_rows)


@schema.lists(rows.PrintRow)
class TapeView(ListView):
    """Every trade here in your crowds, without its parties."""

    queryset = models.Trade.objects.filter(market="")
    filterset_class = filters.PrintFilter
    to_rows = staticmethod(rows.print_rows)


@schema.lists(OrderState, average_price=_AVERAGE_PRICE)
class OrdersView(FirmListView):
    """Your firm's orders and sweeps, newest first."""

    queryset = models.Order.objects.all()
    to_rows = staticmethod(rows.entered_rows)
    filterset_class = filters.EnteredFilter


@schema.lists(TicketState, average_price=_AVERAGE_PRICE)
class TicketsView(FirmListView):
    """Your firm's tickets, newest first."""

    queryset = models.Ticket.objects.all()
    to_rows = staticmethod(rows.entered_rows)
    filterset_class = filters.EnteredFilter


@schema.lists(CrossState)
class CrossesView(FirmListView):
    """Your firm's crosses and verbal reports, newest first."""

    queryset = models.Cross.objects.all()
    filterset_class = filters.TrackedFilter


@schema.lists(RouteState)
class RoutesView(FirmListView):
    """The routes of your firm's orders. A router sees every firm's."""

    queryset = models.Route.objects.all()
    filterset_class = filters.RouteFilter

    def seen_by(self, viewer: Actor) -> QuerySet:
        return self.queryset.all() if viewer.role == Role.ROUTER else super().seen_by(viewer)


@schema.lists(rows.TradeRow)
class TradesView(FirmListView):
    """Your firm's trades, a row per leg, newest first."""

    queryset = models.Trade.objects.all()
    filterset_class = filters.TradeFilter
    to_rows = staticmethod(rows.trade_rows)

    def owned_by(self, firm: str) -> Q:
        return standing.ever_of(firm)
