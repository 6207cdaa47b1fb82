from datetime import datetime

from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from book.symbols import unpadded
from fbms.api.users import actor_of
from fbms.common import clock
from fbms.members.actors import CONNECTION_PREFIX
from fbms.members.roles import Role
from fbms.trading.ids import qualify


class SymbolFilter(filters.CharFilter):
    def filter(self, qs: QuerySet, value: str) -> QuerySet:
        rows: QuerySet = super().filter(qs, value and unpadded(value))
        return rows


class SeriesFilter(filters.FilterSet):
    symbol = SymbolFilter()
    underlying = filters.CharFilter()
    root = filters.CharFilter()
    expiry = filters.DateFilter()
    right = filters.ChoiceFilter(choices=[("C", "Call"), ("P", "Put")])


class RecordFilter(filters.FilterSet):
    symbol = SymbolFilter()
    underlying = filters.CharFilter()
    day = filters.DateFilter(help_text="The trading date")
    since = filters.IsoDateTimeFilter(method="by_time")
    until = filters.IsoDateTimeFilter(method="by_time")

    def by_time(self, rows: QuerySet, name: str, moment: datetime) -> QuerySet:
        return rows.filter(**{"at__gte" if name == "since" else "at__lt": clock.to_microseconds(moment)})

    def key_of(self, given_id: str) -> str:
        firm = actor_of(self.request).firm
        return qualify(firm, given_id) if firm else given_id


class TrackedFilter(RecordFilter):
    id = filters.CharFilter(method="by_id")
    status = filters.CharFilter()
    live = filters.BooleanFilter(help_text="Whether it can still change")

    def by_id(self, rows: QuerySet, name: str, given_id: str) -> QuerySet:
        return rows.filter(key=self.key_of(given_id))


class EnteredFilter(TrackedFilter):
    side = filters.CharFilter()
    origin = filters.CharFilter()
    account = filters.CharFilter()
    sender = filters.CharFilter(method="by_sender")

    def by_sender(self, rows: QuerySet, name: str, sender: str) -> QuerySet:
        """A market maker cannot test a guess at a connection's name."""
        if actor_of(self.request).role == Role.MAKER and sender.startswith(CONNECTION_PREFIX):
            return rows.filter(sender__startswith=sender) if sender == CONNECTION_PREFIX else rows.none()
        return rows.filter(sender=sender)


class RouteFilter(TrackedFilter):
    market = filters.CharFilter()


class PrintFilter(RecordFilter):
    venue = filters.CharFilter()
    reference = filters.CharFilter()


class TradeFilter(PrintFilter):
    order = filters.CharFilter(method="by_order", help_text="An order's or ticket's id")

    def by_order(self, rows: QuerySet, name: str, given_id: str) -> QuerySet:
        return rows.filter(Q(buy_key=self.key_of(given_id)) | Q(sell_key=self.key_of(given_id)))
