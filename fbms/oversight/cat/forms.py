"""Filling in what CAT needs of an account or of one order. Every change goes in the trail."""

from typing import Any

from django import forms
from django.db import transaction

from fbms.members.models import CatAccount, CatOrder, Firm
from fbms.posttrade.cat.reporter import FIRMS_OWN
from fbms.trading.models import account_key
from fbms.trail.recording import record


class DetailsForm(forms.ModelForm):
    """The field `key` names its row, which is made if the firm has none of that name."""

    key: str
    subject: str

    def __init__(self, firm: Firm, name: str, given: Any = None) -> None:
        self.firm = firm
        where = {"firm": firm, self.key: name}
        model = self._meta.model
        super().__init__(
            given, instance=model.objects.filter(**where).first() or model(**where), label_suffix=""
        )
        self.fields[self.key].disabled = bool(name)
        for field in self.fields.values():
            if isinstance(field, forms.ChoiceField):
                field.choices = {**dict(field.choices), "": "Not given"}  # type: ignore[arg-type]
        self._before = self._facts() if self.instance.pk else None

    def keep(self, actor: str) -> bool:
        """False if it is not valid."""
        with transaction.atomic():
            Firm.objects.select_for_update(no_key=True).get(pk=self.firm.pk)  # one change at a time
            if not self.is_valid():
                return False
            self.save()
            subject = (
                f"the CAT details of firm {self.firm.code}'s {self.subject} {self.cleaned_data[self.key]}"
            )
            before, after = self._before, self._facts()
            if before is None:
                record(actor, "added", subject, after=after)
            elif changed := [name for name in after if after[name] != before[name]]:
                record(
                    actor,
                    "changed",
                    subject,
                    *({name: side[name] for name in changed} for side in (before, after)),
                )
        return True

    def _others(self) -> Any:
        return self._meta.model.objects.filter(firm=self.firm).exclude(pk=self.instance.pk)

    def _facts(self) -> dict[str, Any]:
        return {name: getattr(self.instance, name) for name in self.fields if name != self.key}


class AccountForm(DetailsForm):
    key, subject = "name", "account"

    class Meta:
        model = CatAccount
        fields = ["name", "fdid", "holder_type", "crd", "imid", "dvp", "affiliate"]

    def clean_name(self) -> str:
        name = account_key(self.cleaned_data["name"])
        if self._others().filter(name=name).exists():
            raise forms.ValidationError(f"{name} is already in the list. Change it there.")
        return name

    def clean_fdid(self) -> str:
        fdid: str = self.cleaned_data["fdid"]
        if fdid and (other := self._others().filter(fdid=fdid).first()):
            raise forms.ValidationError(f"The account {other.name} has this id, and CAT wants one for each.")
        return fdid

    def clean(self) -> None:
        given = self.cleaned_data
        for pair in (("fdid", "holder_type"), ("crd", "imid")):
            for one, other in (pair, pair[::-1]):
                if given.get(one) and given.get(other) == "":
                    self.add_error(other, f"Give this too, or leave “{self.fields[one].label}” empty.")
        if self.errors:
            return
        if not (given["fdid"] or given["imid"]):
            self.add_error("fdid", "Give this, or a broker-dealer's CRD number and IMID.")
        elif account_key(given["fdid"]) == given["name"] and given["holder_type"] not in FIRMS_OWN:
            self.add_error("fdid", "CAT forbids a customer's account number as its id. Give another.")


class OrderForm(DetailsForm):
    key, subject = "own_id", "order"

    class Meta:
        model = CatOrder
        fields = ["own_id", "account", "stock_sale"]

    def clean_own_id(self) -> str:
        if self._others().filter(own_id=self.instance.own_id).exists():
            raise forms.ValidationError("Someone has just filled this in. Open it again.")
        return str(self.instance.own_id)
