"""The few commands whose admission needs the database. Each step is safe to take twice."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from book.symbols import is_option, root_of
from fbms.engine.commands import Cancel, Command, Configure, List
from fbms.listings.models import OptionClass
from fbms.listings.roots import RootTaken, claim_roots, ensure_class, is_ticker
from fbms.members.models import Firm
from fbms.members.roles import Role
from fbms.trading.errors import BadRequest
from fbms.trading.ids import qualify
from fbms.trading.models import Order, Ticket


def _make_class(command: Configure) -> None:
    """An admin's `configure` may name a new class."""
    if command.underlying:
        with _refusing_a_taken_root():
            ensure_class(command.underlying, follows_calendar=False)


def _claim_roots(command: List) -> None:
    """An admin's `list` may bring new roots."""
    name = command.underlying or root_of(next(iter(command.symbols), ""))
    if is_ticker(name) and (found := OptionClass.objects.filter(underlying=name).first()):
        with _refusing_a_taken_root():
            claim_roots(
                found, [each for each in command.symbols if is_option(each) and is_ticker(root_of(each))]
            )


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
    (Role.SUPERVISOR, Cancel): _find_full_id,
}
