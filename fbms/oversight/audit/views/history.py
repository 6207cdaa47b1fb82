from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from fbms.engine.codec import decode_events
from fbms.members.access import for_roles
from fbms.members.badges import badge_history
from fbms.members.roles import Role
from fbms.oversight.audit.complaints import complaints
from fbms.oversight.audit.explain import sharings_of
from fbms.oversight.audit.markets import market_after
from fbms.oversight.audit.narration import attempt_of, tell_command, tell_events
from fbms.oversight.audit.timeline import Timeline, keys_for
from fbms.oversight.audit.wearers import TradeBadges
from fbms.posttrade.averages import average_prices
from fbms.posttrade.corrections import WholeTrade
from fbms.posttrade.fills import fills_of
from fbms.trading.ids import with_references
from fbms.trading.models import Amendment, Entered, JournalEntry, Trade
from fbms.trading.reading import latest_numbers
from fbms.trading.standing import standing_of

_STEPS_PER_PAGE = 100
_LINES_PER_PAGE = 200


class KeyForm(forms.Form):
    key = forms.CharField(strip=False)


@for_roles(Role.SUPERVISOR)
def timeline(request: HttpRequest) -> HttpResponse:
    form = KeyForm(request.GET)
    typed = form.cleaned_data["key"] if form.is_valid() else ""
    keys = (keys_for(typed) or keys_for(typed.strip())) if typed else []
    if not keys and Trade.objects.filter(reference=typed.strip().upper()).exists():
        return redirect("audit-trade", typed.strip().upper())
    if len(keys) != 1:
        context = {"typed": typed, "keys": keys}
        return render(
            request, "oversight/audit/which.html", context, status=200 if keys or not typed else 404
        )
    [key] = keys
    if key != typed:
        return redirect(reverse("audit-timeline", query={"key": key}))
    history = Timeline(key)
    page = Paginator(history.steps(), _STEPS_PER_PAGE).get_page(request.GET.get("page"))
    steps = [(step, *history.markets(step)) for step in page]
    kind = history.subject._meta.verbose_name if history.subject else "refused attempt" if steps else "order"
    context = {"key": key, "kind": kind, "subject": history.subject, "steps": steps, "page": page}
    context["fix_messages"] = Paginator(history.messages(), _STEPS_PER_PAGE).get_page(
        request.GET.get("fix_page")
    )
    if isinstance(history.subject, Entered):
        context["average"] = average_prices([history.subject])[0]
    if subject := history.subject:
        wearer = getattr(subject, "broker", "") or getattr(subject, "sender", "")
        context["badge"] = badge_history().badge_of(wearer, subject.received_at)
    return render(request, "oversight/audit/timeline.html", context)


@for_roles(Role.SUPERVISOR)
def trade(request: HttpRequest, reference: str) -> HttpResponse:
    legs = [*Trade.objects.filter(reference=reference).order_by("leg")]
    if not legs:  # an alert outlasts its trade, and this page points to the archives
        return render(request, "oversight/audit/which.html", {"typed": reference}, status=404)
    first, event = legs[0], legs[0].event
    journal = JournalEntry.objects.filter(underlying=first.underlying)
    if not (entry := journal.filter(number=first.number).first()):
        return redirect("correct", reference)  # a break, whose day has been archived
    standing = standing_of(legs)[reference]
    amended = journal.filter(
        number__in=[*Amendment.objects.filter(reference=reference).values_list("number", flat=True)]
    )
    badges = TradeBadges([first])
    sides = [
        (fill, badges.of(first, fill.side, standing), getattr(event, "why", "") or fill.why)
        for fill in fills_of([first])[0]
    ]
    context = {
        "trade": first,
        "event": event,
        "standing": standing,
        "legs": [
            (leg, event.legs[leg.leg - 1].ratio, standing.quantity_of(leg), standing.price_of(leg))
            for leg in legs
            if leg.leg
        ],
        "sides": sides,
        "entry": entry,
        "cause": "Time ran out" if event.at < entry.at else tell_command(attempt_of(entry.command)),
        "sharings": sharings_of(reference, entry),
        "before": market_after(event.symbol, first.number - 1),
        "complaints": complaints(WholeTrade(first), reference),
        "after": market_after(event.symbol, first.number),
        "amendments": [(row, tell_command(attempt_of(row.command))) for row in amended.order_by("number")],
    }
    return render(request, "oversight/audit/trade.html", context)


@for_roles(Role.SUPERVISOR)
def journal_row(request: HttpRequest, underlying: str, number: int) -> HttpResponse:
    entry = get_object_or_404(JournalEntry, underlying=underlying, number=number)
    lines = tell_events(with_references(underlying, decode_events(entry.events)))
    context = {
        "entry": entry,
        "said": tell_command(attempt_of(entry.command)),
        "page": Paginator(lines, _LINES_PER_PAGE).get_page(request.GET.get("page")),
        "is_last": number == latest_numbers([underlying])[underlying],
    }
    return render(request, "oversight/audit/journal_row.html", context)
