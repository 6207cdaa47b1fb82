from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from auctions.strategy import Strategy, is_strategy
from fbms.engine.codec import decode_events
from fbms.listings.models import OptionClass, Series
from fbms.members.access import for_roles
from fbms.members.roles import Role
from fbms.oversight.audit.book import book_after
from fbms.oversight.audit.chart import Chart
from fbms.oversight.audit.forms import CodeField, MomentField, SeriesField
from fbms.oversight.audit.markets import number_at
from fbms.oversight.audit.narration import attempt_of, part_about, tell_command, tell_events
from fbms.oversight.audit.search import class_of
from fbms.trading.ids import with_references
from fbms.trading.models import JournalEntry

_LATEST = 2**62
_LINES_SHOWN = 12


class BookForm(forms.Form):
    series = SeriesField()
    at = MomentField(label="At (Eastern)")
    number = forms.IntegerField(min_value=0, max_value=_LATEST, required=False, widget=forms.HiddenInput)
    underlying = CodeField(required=False, widget=forms.HiddenInput)
    expiry = forms.DateField(required=False, widget=forms.HiddenInput)


@for_roles(Role.SUPERVISOR)
def book(request: HttpRequest) -> HttpResponse:
    form = BookForm(request.GET)
    valid, asked = form.is_valid(), form.cleaned_data
    if valid and asked["series"]:
        template, context = "book", _instant(asked["series"], asked["number"], asked["at"])
    else:
        template, context = "chain", _chain(asked.get("underlying"), asked.get("expiry"))
    return render(
        request, f"oversight/audit/{template}.html", context | {"form": form}, status=200 if valid else 400
    )


def _instant(symbol: str, number: int | None, at: int | None) -> dict[str, Any]:
    underlying = class_of(symbol)
    if number is None:
        number = _LATEST if at is None else number_at(underlying, at)
    instant = book_after(symbol, number)
    context: dict[str, Any] = {
        "symbol": symbol,
        "underlying": underlying,
        "number": number,
        "legs": Strategy.from_key(symbol).options if is_strategy(symbol) else (),
        "instant": instant,
        "chart": Chart(instant.changes) if instant.changes else None,
    }
    journal = JournalEntry.objects.filter(underlying=underlying)
    if instant.current and (entry := journal.filter(number=instant.current.number).first()):
        caused = with_references(underlying, decode_events(entry.events))
        here = [pair for pair in caused if symbol in getattr(pair[0], "symbol", "")]
        context |= {"entry": entry, "said": tell_command(part_about(attempt_of(entry.command), symbol))}
        context |= {"lines": tell_events(here[:_LINES_SHOWN]), "more": len(here) > _LINES_SHOWN}
    return context


def _chain(underlying: str | None, expiry: Any) -> dict[str, Any]:
    classes = [*OptionClass.objects.values_list("underlying", flat=True)]
    underlying = underlying or next(iter(classes), "")
    series = Series.objects.filter(underlying=underlying, listed=True)
    expiries = [*series.order_by("expiry").values_list("expiry", flat=True).distinct()]
    expiry = expiry or next(iter(expiries), None)
    strikes: dict[str, dict[str, str]] = {}
    for each in series.filter(expiry=expiry).order_by("root", "strike_mills"):
        name = each.contract.strike if each.root == underlying else f"{each.root} {each.contract.strike}"
        strikes.setdefault(name, {})[each.right] = each.symbol
    return {
        "classes": classes,
        "underlying": underlying,
        "expiries": expiries,
        "expiry": expiry,
        "strikes": strikes,
    }
