"""Filters whose choices come from a small table, never from a scan of the big one that they filter."""

from typing import Any

from django.contrib.admin import SimpleListFilter
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.contrib.filters.admin import TextFilter

from fbms.listings.roots import is_ticker
from fbms.members.models import Firm


class ChoiceFilter(SimpleListFilter):
    """Keeps the rows whose column `parameter_name` has the chosen value, which must be one on offer."""

    parameter_name: str

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() is None:
            return queryset
        offered = any(self.value() == value for value, _ in self.lookup_choices)
        return queryset.filter(**{self.parameter_name: self.value()}) if offered else queryset.none()


class ByClass(TextFilter):
    """Typed in, as an exchange has thousands."""

    title, parameter_name = "class", "underlying"

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if not (name := self.chosen_in(request)):
            return queryset
        return queryset.filter(underlying=name) if is_ticker(name) else queryset.none()

    @classmethod
    def chosen_in(cls, request: HttpRequest) -> str:
        return request.GET.get(cls.parameter_name, "").strip().upper()


class ByFirm(ChoiceFilter):
    title, parameter_name = "firm", "firm"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(firm.code, str(firm)) for firm in Firm.objects.all()]
