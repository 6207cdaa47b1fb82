"""Holds each row to the rules of the page that adds one firm or user, and changes nothing."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.forms import modelform_factory

from fbms.backoffice.admin.firms import FirmForm
from fbms.backoffice.roster.sheets import Figure, Row, Sheets
from fbms.chains.model import BadValue
from fbms.chains.numbers import Numbers
from fbms.chains.text import plain
from fbms.members.models import Crowd, Firm, User
from fbms.members.roles import FIRM_ROLES, Role

_FirmRow = modelform_factory(Firm, FirmForm, fields=["code", "name", "clearing", "max_quantity"])
_ROLES = {word.lower(): role for role in Role for word in (role.value, role.label)}
_ACTIVE = dict.fromkeys(("", "yes", "y", "true", "1", "active"), True)
_ACTIVE |= dict.fromkeys(("no", "n", "false", "0", "disabled", "inactive"), False)
_LIMITS = ("max_quantity", "max_premium")
_NO_LIMIT = ("", "-", "none", "no limit", "unlimited")
_CLEARING_DIGITS = 4
_LABELS = {"max_quantity": "size limit", "max_premium": "premium limit", "is_active": "active"}
_LABELS |= {"max_premium_cents": "premium limit"}


class NewUser(NamedTuple):
    user: User
    crowds: list[Crowd]
    password: str


class BadRow(NamedTuple):
    place: str
    who: str
    faults: list[str]


@dataclass
class Roster:
    """What importing the file would do."""

    notes: list[str]
    firms: list[Firm] = field(default_factory=list)
    users: list[NewUser] = field(default_factory=list)
    known: list[Firm | User] = field(default_factory=list)
    bad: list[BadRow] = field(default_factory=list)


def check(sheets: Sheets) -> Roster:
    checker = _Checker(sheets)
    for kind, key, faults_of in (("firm", "code", checker.firm), ("user", "username", checker.user)):
        places: dict[str, str] = {}
        for row in sheets.rows[kind]:
            who = row.fields[key]
            first = places.setdefault(who.lower(), row.place)
            repeated = (
                [f"The same {key} is on {first[0].lower()}{first[1:]}."] if who and first != row.place else []
            )
            if faults := _misshapen(row) or repeated or list(faults_of(row)):
                checker.roster.bad.append(BadRow(row.place, who[:60], faults))
    return checker.roster


def _misshapen(row: Row) -> list[str]:
    broken = [
        name for name, cell in row.fields.items() if name != "crowds" and re.search("[\0-\x1f\ufffd]", cell)
    ]
    faults = [_about(name, "It has a line break, or a character that cannot be read.") for name in broken]
    return [row.fault] if row.fault else faults


class _Checker:
    def __init__(self, sheets: Sheets) -> None:
        self.roster = Roster([*sheets.notes])
        self._firms = {firm.code: firm for firm in Firm.objects.all()}
        self._crowds = {plain(crowd.name).casefold(): crowd for crowd in Crowd.objects.all()}
        users = User.objects.select_related("firm").prefetch_related("crowds")
        self._users = {user.username.lower(): user for user in users}
        self._badges = {user.badge: user.username for user in users}

    def firm(self, row: Row) -> Iterator[str]:
        fields = row.fields | {"code": row.fields["code"].upper(), "clearing": self._clearing(row)}
        for name in _LIMITS:
            try:
                fields[name] = self._limit(fields.get(name, ""))
            except BadValue as error:
                fields[name] = ""
                yield _about(name, f"{str(error).removeprefix('the limit ')}.")
        stored = self._firms.get(fields["code"]) if fields["code"] else None
        form = _FirmRow(fields, instance=copy(stored))
        # Even if this row is bad, its users' rows are not.
        firm = self._firms.setdefault(fields["code"], form.instance)
        if not form.is_valid():
            yield from _explained(ValidationError(form.errors.as_data()))
            return
        form.save(commit=False)
        if stored:
            given = [f"{name}_cents" if name == "max_premium" else name for name in row.fields]
            yield from self._compare(
                stored, [n for n in given if getattr(stored, n) != getattr(form.instance, n)]
            )
        else:
            self.roster.firms.append(firm)

    def user(self, row: Row) -> Iterator[str]:
        fields, password = row.fields, row.fields.get("password", "")
        name = fields.get("name") or f"{fields.get('first_name', '')} {fields.get('last_name', '')}".strip()
        user = User(username=fields["username"], name=name, badge=fields.get("badge", ""))
        if faults := list(self._fill(user, fields)):
            yield from faults
            return
        crowds, unknown = self._crowds_in(fields.get("crowds", ""))
        for each in unknown:
            yield _about("crowds", f"There is no crowd {each!r}. Add it under Crowds, or correct the name.")
        yield from _invalid(user, password)
        owner = self._badges.setdefault(user.badge, user.username)
        if user.badge and owner.lower() != user.username.lower():
            yield _about("badge", f"{owner} has the badge {user.badge}.")
        if stored := self._users.get(user.username.lower()):
            given = [each for each in ("name", "role", "firm", "badge", "is_active") if each in fields]
            differing: list[str] = [each for each in given if getattr(stored, each) != getattr(user, each)]
            if "crowds" in fields and {*stored.crowds.all()} != {*crowds}:
                differing.append("crowds")
            yield from self._compare(stored, differing)
            return
        self.roster.users.append(NewUser(user, crowds, password))
        if user.role in FIRM_ROLES and not crowds:
            self._note("Some brokers, clerks or market makers have no crowd, and cannot trade until they do.")

    def _fill(self, user: User, fields: dict[str, str]) -> Iterator[str]:
        if role := _ROLES.get(re.sub(r"[-_\s]+", " ", fields["role"].lower())):
            user.role = role
        else:
            yield _about("role", f"{fields['role']!r} is not one of {', '.join(Role.values)}.")
        if (active := _ACTIVE.get(fields.get("is_active", "").lower())) is not None:
            user.is_active = active
        else:
            yield _about("is_active", f"{fields['is_active']!r} is neither yes nor no.")
        if code := fields.get("firm"):
            if firm := self._firms.get(code.upper()) or self._firm_named(code):
                user.firm = firm
            else:
                yield _about("firm", f"There is no firm {code!r}. Import it first, or in the same workbook.")

    def _firm_named(self, name: str) -> Firm | None:
        named = [
            firm
            for firm in self._firms.values()
            if name.casefold() in (firm.name.casefold(), str(firm).casefold())
        ]
        return named[0] if len(named) == 1 else None

    def _crowds_in(self, cell: str) -> tuple[list[Crowd], list[str]]:
        """Those that exist, and the other names. A crowd's own name may have a comma in it."""
        names = [
            name.strip()
            for part in re.split(r"[;|\n]", cell)
            for name in ([part] if part.strip().casefold() in self._crowds else part.split(","))
            if name.strip()
        ]
        crowds = {self._crowds[name.casefold()]: None for name in names if name.casefold() in self._crowds}
        return list(crowds), [name for name in names if name.casefold() not in self._crowds]

    def _clearing(self, row: Row) -> str:
        cell = row.fields["clearing"]
        if not (cell.isdigit() and len(cell) < _CLEARING_DIGITS):
            return cell
        if isinstance(cell, Figure):
            self._note(
                "Clearing numbers that the workbook holds as numbers got their zeros back: 123 is 0123."
            )
            return cell.zfill(_CLEARING_DIGITS)
        self._note("Some clearing numbers have under four digits. Check that no leading zero was lost.")
        return cell

    def _limit(self, cell: str) -> str:
        if cell.lower() in _NO_LIMIT:
            return ""
        # Three digits after a mark are thousands: no limit is finer than a cent.
        numbers = Numbers(",") if re.fullmatch(r"[^.,]*\.[0-9]{3}\D*", cell) else Numbers(".")
        return f"{numbers.value(cell, 'limit'):f}"

    def _compare(self, stored: Firm | User, differing: list[str]) -> Iterator[str]:
        """An import only adds: changing a member has consequences, which its own page shows."""
        self.roster.known.append(stored)
        if differing:
            names = ", ".join(_LABELS.get(name, name) for name in differing)
            yield f"{stored} is there already, and differs in: {names}. Change it on its own page."

    def _note(self, note: str) -> None:
        if note not in self.roster.notes:
            self.roster.notes.append(note)


def _invalid(user: User, password: str) -> Iterator[str]:
    try:
        user.full_clean(exclude=["password", "firm"], validate_unique=False, validate_constraints=False)
    except ValidationError as error:
        yield from _explained(error)
    try:
        if password:
            validate_password(password)
    except ValidationError as error:
        yield _about("password", " ".join(error.messages))


def _explained(error: ValidationError) -> Iterator[str]:
    return (_about(name, " ".join(messages)) for name, messages in error.message_dict.items())


def _about(name: str, fault: str) -> str:
    return f"{_LABELS.get(name, name).replace('_', ' ').capitalize()}: {fault}"
