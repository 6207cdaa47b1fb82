from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Count, QuerySet
from django.http import HttpRequest
from unfold.decorators import display
from unfold.widgets import UnfoldAdminDecimalFieldWidget

from book.prices import to_text
from fbms.backoffice.base import MemberAdmin, TrailedAdmin
from fbms.backoffice.fields import whole_number
from fbms.backoffice.pages import first_few
from fbms.engine.fields import MAX_QUANTITY
from fbms.members.models import Crowd, Firm
from fbms.trading.models import JournalEntry


class FirmForm(forms.ModelForm):
    max_quantity = whole_number(
        "Size (contracts)", 1, MAX_QUANTITY, "Leave it empty for no limit.", required=False
    )
    max_premium = forms.DecimalField(
        label="Premium ($)",
        required=False,
        min_value=Decimal(1),
        max_digits=14,
        decimal_places=2,
        widget=UnfoldAdminDecimalFieldWidget,
        help_text="Size × price × the multiplier, usually 100. Leave it empty for no limit.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["max_premium"] = to_text(self.instance.max_premium_cents)

    def clean_code(self) -> str:
        return str(self.cleaned_data["code"]).upper()

    def save(self, commit: bool = True) -> Any:
        dollars = self.cleaned_data["max_premium"]
        self.instance.max_premium_cents = dollars and int(dollars * 100)
        return super().save(commit)


class FirmAdmin(MemberAdmin):
    form = FirmForm
    fixed_fields = ("code",)
    fieldsets = [
        (None, {"fields": ["code", "name", "clearing"]}),
        ("Limits per order", {"fields": ["max_quantity", "max_premium"]}),
        ("Consolidated Audit Trail", {"fields": ["crd", "imid", "cat_submitter"]}),
    ]
    list_display = ["code", "name", "clearing", "size_limit", "premium_limit", "user_count", "status"]
    search_fields = ["code", "name", "clearing"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return Firm.objects.annotate(user_count=Count("users")).order_by("code")

    def trading_records(self, firm: Firm) -> list[QuerySet]:
        return [JournalEntry.objects.filter(firm=firm.code)]

    @display(description="Size limit", ordering="max_quantity")
    def size_limit(self, firm: Firm) -> str:
        return "None" if firm.max_quantity is None else f"{firm.max_quantity:,}"

    @display(description="Premium limit", ordering="max_premium_cents")
    def premium_limit(self, firm: Firm) -> str:
        cents = firm.max_premium_cents
        return "None" if cents is None else f"${Decimal(cents).scaleb(-2):,}".removesuffix(".00")

    @display(description="Users", ordering="user_count")
    def user_count(self, firm: Any) -> int:
        return int(firm.user_count)

    @display(label={"Trading": "success", "Stopped": "danger"}, ordering="stopped")
    def status(self, firm: Firm) -> str:
        return "Stopped" if firm.stopped else "Trading"


class CrowdAdmin(TrailedAdmin):
    fields = ["name"]
    list_display = ["name", "its_classes", "its_users"]
    search_fields = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        crowds: QuerySet = super().get_queryset(request)
        return crowds.prefetch_related("classes", "users")

    @display(description="Classes")
    def its_classes(self, crowd: Crowd) -> str:
        return first_few([*crowd.classes.all()])

    @display(description="Users")
    def its_users(self, crowd: Crowd) -> str:
        return first_few([*crowd.users.all()])
