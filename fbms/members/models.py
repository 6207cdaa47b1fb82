from typing import Any

import pgtrigger
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import ASCIIUsernameValidator
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower

from fbms.common import limits
from fbms.members.roles import FIRM_ROLES, Role


def _cat_field(name: str, most: int, pattern: str, advice: str, help_text: str = "") -> models.CharField:
    validators = [RegexValidator(rf"^{pattern}\Z", advice)]
    return models.CharField(
        name,
        max_length=most,
        blank=True,
        default="",
        db_default="",
        validators=validators,
        help_text=help_text,
    )


def _number(name: str, help_text: str = "") -> models.CharField:
    return _cat_field(name, 8, "[1-9][0-9]*", "Give up to 8 digits, with no leading zero.", help_text)


def _imid(help_text: str) -> models.CharField:
    return _cat_field("IMID", 7, "[A-Za-z0-9]+", "Give up to 7 letters and digits.", help_text)


class Firm(models.Model):
    code = models.CharField(
        max_length=limits.FIRM_CODE_CHARACTERS,
        unique=True,
        validators=[RegexValidator(r"^[A-Z0-9]+\Z", "Use capital letters and digits.")],
        help_text="Marks the firm's orders in the journal, so it cannot be changed later.",
    )
    name = models.CharField(max_length=100)
    clearing = models.CharField(
        "OCC clearing number",
        max_length=5,
        validators=[RegexValidator(r"^[0-9]{3,5}\Z", "Give 3 to 5 digits.")],
    )
    max_quantity = models.PositiveIntegerField("size limit per order", null=True, blank=True)
    max_premium_cents = models.PositiveBigIntegerField("premium limit per order", null=True, blank=True)
    stopped = models.BooleanField(default=False, help_text="A stopped firm can only cancel.")
    crd = _number("CRD number")
    imid = _imid("The identifier that it reports under.")
    cat_submitter = _number("submitter id", "Leave it empty if the firm submits its own files.")

    class Meta:
        ordering = ["code"]
        indexes = [models.Index(fields=["code"], condition=models.Q(stopped=True), name="firm_stopped")]
        triggers = [
            pgtrigger.Trigger(
                name="keep_history",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func="""
                    IF (NEW.clearing, NEW.stopped) IS DISTINCT FROM (OLD.clearing, OLD.stopped) THEN
                        INSERT INTO members_firmstate (code, clearing, stopped, since, inferred) VALUES (
                            coalesce(NEW.code, OLD.code), coalesce(NEW.clearing, ''),
                            coalesce(NEW.stopped, false), extract(epoch FROM clock_timestamp()) * 1e6, false
                        );
                    END IF;
                    RETURN NULL;
                """,
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    def clean(self) -> None:
        if bool(self.crd) != bool(self.imid):
            raise ValidationError("Give both the CRD number and the IMID, or neither.")


class FirmState(models.Model):
    """A firm from the time `since`. The database adds a row at each change, however the firm is saved.

    A deleted firm has no number. An `inferred` row was read from the trail of an earlier release.
    """

    code = models.TextField(db_index=True)
    clearing = models.TextField()
    stopped = models.BooleanField()
    since = models.BigIntegerField()
    inferred = models.BooleanField(default=False)

    class Meta:
        triggers = [
            pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return f"{self.code} since {self.since}"


class Client(models.Model):
    """One of a firm's own clients. Orders and tickets carry its `name`, so that never changes."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="clients")
    name = models.CharField(max_length=40)
    full_name = models.CharField(max_length=100, blank=True)
    origin = models.CharField(max_length=20)
    accounts = models.JSONField(default=list)  # the first is its usual one
    give_up = models.CharField(max_length=5, blank=True)
    is_active = models.BooleanField(default=True)

    class Meta:
        ordering = [Lower("name")]
        constraints = [models.UniqueConstraint("firm", Lower("name"), name="one_client")]

    def __str__(self) -> str:
        return self.name


class Commission(models.Model):
    """What a client pays for a contract, in hundredths of a cent, from the time `since`."""

    client = models.ForeignKey(Client, models.CASCADE, related_name="commissions")
    since = models.BigIntegerField()
    rate = models.PositiveIntegerField()

    class Meta:
        ordering = ["since"]
        constraints = [models.UniqueConstraint(fields=["client", "since"], name="one_commission")]

    def __str__(self) -> str:
        return f"{self.client} since {self.since}"


class HolderType(models.TextChoices):
    INDIVIDUAL = "I", "Individual customer"
    INSTITUTION = "A", "Institutional customer"
    EMPLOYEE = "E", "Employee"
    FOREIGN = "F", "Foreign broker-dealer or affiliate"
    MARKET_MAKING = "O", "The firm's market making"
    PROPRIETARY = "P", "The firm's other trading"
    AVERAGE_PRICE = "V", "The firm's average price account"
    ERROR = "X", "The firm's error account"


class CatAccount(models.Model):
    """What CAT knows one of a firm's accounts by. `name` is in capitals, and stands for any case."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="cat_accounts")
    name = models.CharField("account", max_length=96)
    fdid = _cat_field(
        "firm designated id",
        40,
        r'(?:(?![,|"@])[ -~])+',
        'Use plain letters, digits and signs, but none of , | " @',
        "As the firm has registered it with CAT.",
    )
    holder_type = models.CharField(max_length=1, choices=HolderType, blank=True)
    crd = _number("CRD number", "Only if another broker-dealer sends its orders.")
    imid = _imid("The one that it routes them under.")
    dvp = models.BooleanField("settles by delivery versus payment", default=False)
    affiliate = models.BooleanField("an affiliate of the firm", default=False)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["firm", "name"], name="one_cat_account")]

    def __str__(self) -> str:
        return self.name


class CatOrder(models.Model):
    """What CAT needs of an order or ticket that was entered without it."""

    firm = models.ForeignKey(Firm, models.CASCADE, related_name="cat_orders")
    own_id = models.CharField("order", max_length=120)
    account = models.CharField(max_length=96, blank=True, help_text="It counts only if the order named none.")
    stock_sale = models.CharField(
        "its stock leg",
        max_length=2,
        blank=True,
        choices={"SL": "Sells long", "SS": "Sells short", "SX": "Sells short, exempt"},
        help_text="Otherwise it sells long to close, and short to open.",
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "own_id"], name="one_cat_order")]

    def __str__(self) -> str:
        return self.own_id


class BadgeState(models.Model):
    """A user's badge, if any, from the time `since`. The database adds a row at each change.

    A row that was read from the trail of an earlier release may have no `firm`.
    """

    username = models.TextField()
    badge = models.TextField()
    firm = models.TextField()
    since = models.BigIntegerField()

    class Meta:
        triggers = [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)]

    def __str__(self) -> str:
        return f"{self.username} since {self.since}"


class Crowd(models.Model):
    name = models.CharField(max_length=40, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager["User"]):
    def create_user(self, username: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(username=username, **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, username: str, password: str | None = None) -> "User":
        return self.create_user(username, password, role=Role.ADMIN)


class User(AbstractBaseUser):
    username = models.CharField(
        max_length=40,
        unique=True,
        validators=[ASCIIUsernameValidator()],
        help_text="Also a market maker's name in the crowd.",
    )
    name = models.CharField(max_length=100, blank=True)
    role = models.CharField(max_length=12, choices=Role)
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, blank=True, related_name="users")
    badge = models.CharField(max_length=8, blank=True, help_text="A floor broker's badge number.")
    crowds = models.ManyToManyField(Crowd, blank=True, related_name="users")
    is_active = models.BooleanField("active", default=True)
    # Counted by the database, so that no way of saving a user can miss a change or undo one.
    rights_changes = models.PositiveIntegerField(default=0, db_default=0, editable=False)

    objects = UserManager()

    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["username"]
        triggers = [
            pgtrigger.Trigger(
                name="count_rights_changes",
                when=pgtrigger.Before,
                operation=pgtrigger.Update,
                func="NEW.rights_changes = OLD.rights_changes + ((NEW.role, NEW.firm_id, NEW.is_active) "
                "IS DISTINCT FROM (OLD.role, OLD.firm_id, OLD.is_active))::int; RETURN NEW;",
            ),
            pgtrigger.Trigger(
                name="keep_badges",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func="""
                    IF (NEW.badge, NEW.firm_id) IS DISTINCT FROM (OLD.badge, OLD.firm_id) THEN
                        INSERT INTO members_badgestate (username, badge, firm, since) VALUES (
                            coalesce(NEW.username, OLD.username), coalesce(NEW.badge, ''),
                            coalesce((SELECT code FROM members_firm WHERE id = NEW.firm_id), ''),
                            extract(epoch FROM clock_timestamp()) * 1e6
                        );
                    END IF;
                    RETURN NULL;
                """,
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                "badge",
                condition=~models.Q(badge=""),
                name="one_user_per_badge",
                violation_error_message="Another user has this badge.",
            )
        ]

    def clean(self) -> None:
        super().clean()
        if self.role in FIRM_ROLES and not self.firm:
            raise ValidationError({"firm": "Brokers, clerks and market makers belong to a firm."})
        if self.role not in FIRM_ROLES and self.firm:
            raise ValidationError({"firm": "Supervisors, admins and routers belong to no firm."})
        if self.role == Role.BROKER and not self.badge:
            raise ValidationError({"badge": "A floor broker needs a badge."})

    def get_session_auth_hash(self) -> str:
        """A login ends when this changes: with the password, the role, the firm, or being disabled."""
        return super().get_session_auth_hash() + (f".{self.rights_changes}" if self.rights_changes else "")

    # The role is the only grant: Django's admin asks these three.
    @property
    def is_staff(self) -> bool:
        return self.is_active and self.role == Role.ADMIN

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_staff

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff
