"""Volatility and greeks: of each series, and of a strategy at a price."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec import Struct
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from book.prices import PRICE_PATTERN
from book.symbols import unpadded
from fbms.api import filters, schema
from fbms.api.lists import BySymbol, ListView
from fbms.api.users import actor_of
from fbms.engine.fields import MAX_LEGS_REPORTED, Leg
from fbms.greeks.markets import greeks_of
from fbms.greeks.positions import position_of
from fbms.listings.models import Series
from fbms.members.actors import Actor
from fbms.trading.errors import BadRequest

_LEG = re.compile(r"(?:([+-]?[1-9][0-9]{0,5})\*)?([A-Z0-9]{1,32})")
_MAX_STALE = re.compile(r"\bmax-stale=([0-9]{1,6})")
_NOT_A_PRICE = {"invalid": "Expected dollars and cents, such as 1.05."}


class GreeksRow(Struct):
    """For one share's worth. An `iv` of 0.25 is 25%. Vega is for a point of it, and theta for a day."""

    symbol: str
    iv: float | None = None
    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    theta: float | None = None


class StrategyGreeks(Struct):
    """For one unit, bought. `shares` is its delta in stock, and `legs` are its options, each as if bought."""

    legs: list[GreeksRow]
    shares: float | None
    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    theta: float | None = None


class StrategyQuery(serializers.Serializer):
    legs = serializers.CharField(help_text="A symbol, or several with ratios: 1*SYMBOL,-2*SYMBOL")
    price = serializers.RegexField(
        PRICE_PATTERN, required=False, error_messages=_NOT_A_PRICE, help_text="The net; else the midpoint"
    )
    stock_price = serializers.DecimalField(
        10,
        4,
        required=False,
        min_value=Decimal("0.0001"),
        help_text="The stock's, if the price is tied to one",
    )

    def validate_legs(self, text: str) -> list[Leg]:
        # A plus sign that was not escaped arrives as a space.
        terms = [_LEG.fullmatch(unpadded(term.strip())) for term in text.split(",")]
        legs = [Leg(term[2], int(term[1] or 1)) for term in terms if term]
        if len(legs) < len(terms):
            raise serializers.ValidationError("Expected a symbol, or legs such as 1*SYMBOL,-2*SYMBOL.")
        if len({leg.symbol for leg in legs}) < len(legs) or len(legs) > MAX_LEGS_REPORTED:
            raise serializers.ValidationError(f"Give at most {MAX_LEGS_REPORTED} legs, each once.")
        return legs


@schema.lists(GreeksRow)
class GreeksView(ListView):
    """The series listed in your crowds, each at the midpoint of its national market."""

    queryset = Series.objects.filter(listed=True)
    pagination_class = BySymbol
    filterset_class = filters.SeriesFilter

    def to_rows(self, page: Sequence[Series], viewer: Actor) -> list[GreeksRow]:
        found = zip(page, greeks_of(page, _stale_seconds(self.request)), strict=True)
        return [GreeksRow(series.symbol, *_rounded(greeks)) for series, greeks in found]


@schema.gives(StrategyGreeks, StrategyQuery)
class StrategyGreeksView(ListView):
    """A strategy, or one series, at a price."""

    queryset = Series.objects.filter(listed=True)

    def get(self, request: Request) -> Response:
        query = StrategyQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        given = query.validated_data
        legs = given["legs"]
        price, stock_price = (
            float(given[name]) if name in given else None for name in ("price", "stock_price")
        )
        series = self._options(legs, actor_of(request))
        position = position_of(legs, series, price, stock_price, _stale_seconds(request))
        rows = [GreeksRow(symbol, *_rounded(greeks)) for symbol, greeks in position.legs.items()]
        shares = position.shares and round(position.shares, 4)
        return Response(StrategyGreeks(rows, shares, *_rounded(position.net)))

    def _options(self, legs: list[Leg], viewer: Actor) -> dict[str, Series]:
        series: dict[str, Series] = self.seen_by(viewer).in_bulk([leg.symbol for leg in legs])
        classes = {each.underlying for each in series.values()}
        if unknown := [leg.symbol for leg in legs if leg.symbol not in {*series, *classes}]:
            raise BadRequest({"legs": [f"{unknown[0]} is not a series listed in your crowds."]})
        if len(classes) > 1:
            raise BadRequest({"legs": ["The legs must be in one class."]})
        return series


def _stale_seconds(request: Request) -> int:
    allowed = _MAX_STALE.search(request.headers.get("Cache-Control", ""))
    return int(allowed[1]) if allowed else 0


def _rounded(figures: Iterable[float] | None) -> list[float]:
    return [float(f"{figure:.6g}") for figure in figures or ()]
