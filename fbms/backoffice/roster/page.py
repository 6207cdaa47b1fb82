"""The page that takes the file, and the one transaction that adds what is in it."""

from base64 import b64encode
from typing import Any
from urllib.parse import quote

from django import forms
from django.db import IntegrityError, transaction
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse

from fbms.backoffice.base import facts_of
from fbms.backoffice.fields import UploadField
from fbms.backoffice.pages import page
from fbms.backoffice.passwords import first_password_link
from fbms.backoffice.roster.checks import Roster, check
from fbms.backoffice.roster.sheets import Unreadable, read_sheets
from fbms.common import limits
from fbms.members.models import Firm, User
from fbms.members.roles import Role
from fbms.trail.recording import record
from fbms.web import workbooks
from fbms.web.downloads import csv_line

_MAX_BYTES = 4 << 20


class RosterForm(forms.Form):
    file = UploadField(_MAX_BYTES, "CSV or .xlsx. A workbook may have a sheet of firms and a sheet of users.")

    def clean_file(self) -> Roster:
        try:
            roster = check(read_sheets(self.cleaned_data["file"].read()))
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None
        if sum(bool(new.password) for new in roster.users) > limits.PASSWORDS_PER_IMPORT:
            raise forms.ValidationError(
                f"The file sets over {limits.PASSWORDS_PER_IMPORT} passwords, and each is slow to store. "
                "Split it, or leave the passwords out and hand out the links instead."
            )
        return roster


def import_members(request: HttpRequest) -> HttpResponse:
    form = RosterForm(request.POST or None, request.FILES or None)
    shown: dict[str, Any] = {"form": form}
    if form.is_valid():
        roster = shown["roster"] = form.cleaned_data["file"]
        try:
            if not roster.bad:
                _add(roster, request.user.get_username())
                shown |= {"done": True, **_links(request, roster)}
        except IntegrityError:
            form.add_error(None, "Someone changed the members meanwhile, so nothing was imported. Try again.")
    return page(request, "roster", "Import firms and users", **shown)


def _add(roster: Roster, actor: str) -> None:
    users = [new.user for new in roster.users]
    for user, _, password in roster.users:
        user.set_password(password or None)
    Membership = User.crowds.through
    with transaction.atomic():
        Firm.objects.bulk_create(roster.firms)
        User.objects.bulk_create(users)
        Membership.objects.bulk_create(
            Membership(user_id=user.pk, crowd_id=crowd.pk)
            for user, crowds, _ in roster.users
            for crowd in crowds
        )
        prefetch_related_objects(users, "crowds")
        for firm in roster.firms:
            record(actor, "added", f"firm {firm.code}", after=facts_of(firm))
        for user in users:
            record(actor, "added", f"user {user}", after=facts_of(user))


def _links(request: HttpRequest, roster: Roster) -> dict[str, Any]:
    """For all in the file who still need a password, so that importing it again makes up for lost links."""
    known = [each for each in roster.known if isinstance(each, User) and _needs_link(each)]
    for user in known:
        record(request.user.get_username(), "made a password link for", f"user {user}")
    users = [new.user for new in roster.users if _needs_link(new.user)] + known
    links = [(user.username, user.name, first_password_link(request, user)) for user in users]
    header = ("username", "name", "link")
    book = b64encode(b"".join(workbooks.workbook("password-links", header, links))).decode()
    return {
        "links": links,
        "links_file": quote("".join(map(csv_line, [header, *links]))),
        "links_workbook": f"data:{workbooks.CONTENT_TYPE};base64,{book}",
    }


def _needs_link(user: User) -> bool:
    return user.is_active and user.role != Role.ROUTER and not user.has_usable_password()
