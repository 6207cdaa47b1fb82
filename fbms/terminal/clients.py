"""The pages of a firm's clients: its book, and each one's statement."""

from datetime import date, timedelta

from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.cache import never_cache

from book.prices import to_text
from book.symbols import is_option, parse_symbol
from fbms.common import clock
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.history import clearing_numbers
from fbms.members.models import Client, Firm
from fbms.members.roles import Role
from fbms.posttrade.archive.files import ArchiveFault
from fbms.posttrade.clients import ClientForm, clients_of, rate_text, row_of
from fbms.posttrade.statements import COLUMNS, Line, Period, Totals, statement_of
from fbms.trading import directory, reading
from fbms.web.downloads import table_download

LINES_SHOWN = 2_000
_UNREADABLE = "Part of this period is in an archive that cannot be read. Ask a supervisor to check it."

for_the_desk = for_roles(Role.BROKER, Role.CLERK)


@never_cache
@for_the_desk
def book(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    firm, client = _firm(request), None if pk is None else _client(request, pk)
    form = ClientForm(firm, client, request.POST if request.method == "POST" else None)
    if form.is_valid():
        form.save(request.user.username)
        return redirect("clients")
    context = {
        "clients": [(each.pk, row_of(each)) for each in clients_of(firm.code)],
        "chosen": client,
        "form": form,
        "known_numbers": clearing_numbers(),
        "today": _trading_date(request),
    }
    return render(request, "terminal/clients.html", context, status=400 if form.errors else 200)


@never_cache
@for_the_desk
def statement(request: SignedInRequest, pk: int) -> HttpResponse:
    client, period, totals = _client(request, pk), _period(request), Totals()
    shown, by_account, fault = [], dict[str, Totals](), ""
    try:
        for line in statement_of(client, period):
            totals.add(line)
            by_account.setdefault(line.account, Totals()).add(line)
            if totals.lines <= LINES_SHOWN:
                shown.append(_in_words(line))
    except ArchiveFault:
        fault = _UNREADABLE
    before, after = period.first - timedelta(1), period.last + timedelta(1)
    context = {
        "client": client,
        "period": period,
        "earlier": str(before)[: len(str(period))],
        "later": str(after)[: len(str(period))],
        "lines": shown,
        "totals": _sums(totals),
        "accounts": [(name, _sums(each)) for name, each in sorted(by_account.items())],
        "left_out": totals.lines - len(shown),
        "fault": fault,
    }
    return render(request, "terminal/statement.html", context, status=503 if fault else 200)


@for_the_desk
def statement_file(request: SignedInRequest, pk: int) -> HttpResponseBase:
    client, period = _client(request, pk), _period(request)
    try:
        lines = statement_of(client, period)
    except ArchiveFault:
        return HttpResponse(_UNREADABLE, "text/plain; charset=utf-8", 503)
    name = f"statement-{slugify(client.name) or client.pk}-{period}"
    return table_download(request, name, COLUMNS, (line.cells for line in lines))


def _firm(request: SignedInRequest) -> Firm:
    assert request.user.firm is not None
    return request.user.firm


def _client(request: SignedInRequest, pk: int) -> Client:
    """To a firm, another firm's client does not exist."""
    return get_object_or_404(clients_of(_firm(request).code), pk=pk)


def _period(request: SignedInRequest) -> Period:
    try:
        return Period.read(request.GET.get("period") or str(_trading_date(request)))
    except ValueError:
        raise BadRequest("Give the period as YYYY-MM-DD, or as YYYY-MM for a month.") from None


def _trading_date(request: SignedInRequest) -> date:
    classes = directory.current().classes_of(directory.actor_of(request.user))
    return max(
        (each.date for each in reading.class_states(classes).values() if each.date), default=clock.today()
    )


def _in_words(line: Line) -> dict[str, object]:
    symbol = line.trade.symbol
    return line._asdict() | {
        "time": line.time,
        "series": str(parse_symbol(symbol)) if is_option(symbol) else f"{symbol} stock",
        **{name: to_text(getattr(line, name)) for name in ("price", "premium", "commission")},
        "rate": rate_text(line.rate),
    }


def _sums(totals: Totals) -> dict[str, object]:
    return {
        "contracts": totals.contracts,
        "premium": to_text(totals.premium),
        "commission": to_text(totals.commission),
    }
