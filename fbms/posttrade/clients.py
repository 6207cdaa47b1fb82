"""A firm's book of clients. The page and the API both change it through `ClientForm`."""

import re
from datetime import datetime, time
from decimal import Decimal
from typing import Any, get_args

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from msgspec import Struct, to_builtins

from book.orders import Origin
from fbms.common import clock
from fbms.members.models import Client, Commission, Firm
from fbms.trail.recording import record

RATE_UNITS_PER_CENT = 100
MAX_ACCOUNTS = 100
_RATE_PLACES = 4
_ACCOUNT = re.compile(r"[^\x00-\x1f\x7f]{1,96}")


class ClientRow(Struct):
    """`commission` is in dollars a contract. The first of the `accounts` is the usual one."""

    name: str
    origin: Origin
    full_name: str = ""
    accounts: list[str] = []
    give_up: str = ""
    commission: str = "0.00"
    active: bool = True


def clients_of(firm: str) -> QuerySet[Client]:
    return Client.objects.filter(firm__code=firm).prefetch_related("commissions")


def row_of(client: Client) -> ClientRow:
    terms = {name: getattr(client, name) for name in ("name", "origin", "full_name", "accounts", "give_up")}
    return ClientRow(**terms, commission=rate_text(rate_at(client, clock.now())), active=client.is_active)


def rate_at(client: Client, at: int) -> int:
    """The first rate also covers what was traded before the client was in the book."""
    first, *later = client.commissions.all()
    return [first, *(each for each in later if each.since <= at)][-1].rate


def rate_text(rate: int) -> str:
    text = f"{Decimal(rate).scaleb(-_RATE_PLACES):f}"
    return text[:-2] + text[-2:].rstrip("0")


class AccountsField(forms.Field):
    """A list, or text with commas between them."""

    def to_python(self, value: Any) -> list[str]:
        given = re.split(r"[,;\n]", value) if isinstance(value, str) else value or []
        if not (isinstance(given, list) and all(isinstance(each, str) for each in given)):
            raise forms.ValidationError("Give a list of names.")
        accounts = [*dict.fromkeys(filter(None, map(str.strip, given)))]
        if len(accounts) > MAX_ACCOUNTS or not all(map(_ACCOUNT.fullmatch, accounts)):
            raise forms.ValidationError(
                f"Give up to {MAX_ACCOUNTS}, each of at most 96 printable characters."
            )
        return accounts

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value


class ClientForm(forms.Form):
    name = forms.RegexField(
        r"^[^\W\d_][\w&'.-]*( [\w&'.-]+)*\Z",
        max_length=40,
        strip=True,
        help_text="As you type it on the command line. It cannot be changed later.",
        error_messages={"invalid": "Begin with a letter, and use letters, digits, spaces and & ' . -"},
    )
    full_name = forms.RegexField(r"^[^\x00-\x1f\x7f]*\Z", max_length=100, strip=True, required=False)
    origin = forms.ChoiceField(
        choices=[(each, each.replace("_", " ").capitalize()) for each in get_args(Origin)]
    )
    accounts = AccountsField(required=False, help_text="With commas between them, the usual one first.")
    give_up = forms.RegexField(
        r"^[0-9]{3,5}\Z",
        label="Give-up",
        strip=True,
        required=False,
        help_text="The OCC number of the firm that clears for it, if that is not yours.",
        error_messages={"invalid": "Give 3 to 5 digits."},
    )
    commission = forms.DecimalField(
        label="Commission, in dollars a contract",
        min_value=0,
        max_value=1000,
        decimal_places=_RATE_PLACES,
        required=False,
        widget=forms.TextInput({"inputmode": "decimal"}),
        help_text="A change counts from the start of today. Earlier days keep their rate.",
    )
    active = forms.BooleanField(label="Offered on the command line", required=False, initial=True)

    def __init__(self, firm: Firm, client: Client | None, given: Any = None) -> None:
        super().__init__(given, initial=to_builtins(row_of(client)) if client else None, label_suffix="")
        self.firm, self.client = firm, client
        self.fields["name"].disabled = client is not None

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if self.client is None and self.firm.clients.filter(name__iexact=name).exists():
            raise forms.ValidationError(f"Your firm already has a client called {name}.")
        return name

    @transaction.atomic
    def save(self, actor: str) -> Client:
        """The trail says who changed the book, but not how: it is the firm's own."""
        given = self.cleaned_data
        Firm.objects.select_for_update(no_key=True).get(pk=self.firm.pk)  # one change to a book at a time
        terms = {name: given[name] for name in ("full_name", "origin", "accounts", "give_up")}
        client, added = self.firm.clients.update_or_create(
            name__iexact=given["name"],
            defaults=terms | {"is_active": given["active"]},
            create_defaults=terms | {"is_active": given["active"], "name": given["name"]},
        )
        midnight = clock.to_microseconds(datetime.combine(clock.today(), time(), clock.EASTERN))
        rate = int((given["commission"] or Decimal()).scaleb(_RATE_PLACES))
        if added or rate != rate_at(client, midnight):
            Commission.objects.update_or_create(client=client, since=midnight, defaults={"rate": rate})
        record(actor, "added" if added else "changed", f"a client of firm {self.firm.code}")
        return client
