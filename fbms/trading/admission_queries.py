"""The few commands whose admission needs the database. Each step is safe to take twice."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from book.symbols import is_option, root_of
from fbms.engine.commands import Cancel, Command, Configure, Delist, List, StartDay
from fbms.listings.calendar import BusinessDays
from fbms.listings.customs import unusual_specs
from fbms.listings.models import OptionClass
from fbms.listings.roots import RootTaken, claim_roots, ensure_class, holder_of, is_ticker
from fbms.members.models import Firm
from fbms.members.roles import Role
from fbms.trading.errors import BadRequest
from fbms.trading.ids import qualify
from fbms.trading.models import Order, Ticket
from fbms.trading.unused import mistaken_among


def _make_class(command: Configure) -> None:
    """An admin's `configure` may name a new class."""
    if command.underlying:
        with _refusing_a_taken_root():
            ensure_class(command.underlying, follows_calendar=False)


def _claim_roots(command: List) -> None:
    """An admin's `list` may bring new roots."""
    if found := _class_of(command):
        symbols = [each for each in command.symbols if is_option(each) and is_ticker(root_of(each))]
        with _refusing_a_taken_root():
            claim_roots(found, symbols)
        command.roots = unusual_specs({*map(root_of, symbols)}, found.underlying) | command.roots


def _find_mistakes(command: Delist) -> None:
    found = _class_of(command)
    command.forget = mistaken_among(found.underlying, command.symbols) if found else []


def _add_holidays(command: StartDay) -> None:
    command.holidays = command.holidays or BusinessDays().holidays_after(command.date)


def _class_of(command: List | Delist) -> OptionClass | None:
    if command.underlying:
        return OptionClass.objects.filter(underlying=command.underlying).first()
    return holder_of(root_of(next(iter(command.symbols), "")))


def _find_full_id(command: Cancel) -> None:
    """A supervisor may name an order by its firm's own id, where only one open order has that id.

    With none open it is the last to finish, so that a cancel sent again is the same request.
    """
    keys = [command.id, *(qualify(code, command.id) for code in Firm.objects.values_list("code", flat=True))]
    found = [
        row
        for model in (Order, Ticket)
        for row in model.objects.filter(underlying=command.underlying or "", key__in=keys).only(
            "key", "live", "number"
        )
    ]
    if not found or any(row.key == command.id for row in found):
        return
    if len(live := sorted(row.key for row in found if row.live)) > 1:
        raise BadRequest({"id": [f"Several firms use this id. Give one of {', '.join(live)}."]})
    command.id = max(found, key=lambda row: (row.live, row.number)).key


@contextmanager
def _refusing_a_taken_root() -> Iterator[None]:
    try:
        yield
    except RootTaken as error:
        raise BadRequest({"underlying": [str(error)]}) from None


ADMISSION_QUERIES: dict[tuple[str, type[Command]], Callable[[Any], None]] = {
    (Role.ADMIN, Configure): _make_class,
    (Role.ADMIN, List): _claim_roots,
    (Role.ADMIN, Delist): _find_mistakes,
    (Role.ADMIN, StartDay): _add_holidays,
    (Role.SUPERVISOR, Cancel): _find_full_id,
}
