"""Admins write `Connection`. Only the FIX service writes the other tables. Times are microseconds."""

import hashlib
import secrets
from functools import cached_property

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Index, Q, UniqueConstraint

from fbms.common import clock
from fbms.members.actors import CONNECTION_PREFIX
from fbms.members.models import Client, Firm
from fbms.trail.triggers import append_only

OUR_COMP_ID = "FBMS"
_PASSWORD_BYTES = 18


class Kind(models.TextChoices):
    ORDER_ENTRY = "order_entry", "Order entry"
    CLIENT = "client", "Client"
    DROP_COPY = "drop_copy", "Drop copy"


class Connection(models.Model):
    comp_id = models.CharField(
        "SenderCompID",
        max_length=20,
        unique=True,
        validators=[RegexValidator(r"^[A-Za-z0-9_-]+\Z", "Use letters, digits, - and _.")],
        help_text="What the other side sends in tag 49. It marks its orders, so it cannot be changed later.",
    )
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="connections")
    kind = models.CharField(max_length=12, choices=Kind)
    client = models.ForeignKey(Client, models.PROTECT, null=True, blank=True, related_name="connections")
    cancel_on_disconnect = models.BooleanField(
        default=False, help_text="Cancels its open orders and tickets whenever its session ends."
    )
    is_active = models.BooleanField("active", default=True)
    password_digest = models.TextField(editable=False)
    made_at = models.BigIntegerField(default=clock.now, editable=False)

    class Meta:
        verbose_name = "FIX connection"
        ordering = ["comp_id"]

    def __str__(self) -> str:
        return self.comp_id

    @cached_property
    def sender(self) -> str:
        """Its name in the journal."""
        return CONNECTION_PREFIX + self.comp_id

    def clean(self) -> None:
        if self.kind == Kind.CLIENT and not self.client:
            raise ValidationError({"client": "Say which of the firm's clients sends on it."})
        if self.client and self.kind != Kind.CLIENT:
            raise ValidationError({"client": "Only a client's connection names a client."})
        if self.client and self.client.firm_id != self.firm_id:
            raise ValidationError({"client": "That is another firm's client."})

    def draw_password(self) -> str:
        """Nobody chooses one, so it is too long to guess, and its digest need not be slow."""
        password = secrets.token_hex(_PASSWORD_BYTES)
        self.password_digest = _digest(password)
        return password

    def has_password(self, password: str) -> bool:
        return secrets.compare_digest(_digest(password), self.password_digest)


def _of_a_connection(related_name: str) -> "models.ForeignKey[Connection]":
    """Every order waits for these rows, so the database does not check each against its connection."""
    return models.ForeignKey(
        Connection, models.PROTECT, related_name=related_name, db_index=False, db_constraint=False
    )


class Sequence(models.Model):
    """A connection's sequence numbers and state. Each reset starts a new `run`, on the trading `day`.

    `peer` is the address that is logged on, if any. `note` says why it last left or was turned away.
    """

    connection = models.OneToOneField(Connection, models.CASCADE, primary_key=True, related_name="sequence")
    run = models.IntegerField(default=1)
    day = models.DateField(null=True)
    next_in = models.BigIntegerField(default=1)
    next_out = models.BigIntegerField(default=1)
    peer = models.TextField(default="")
    since = models.BigIntegerField(default=0)
    note = models.TextField(default="")

    def __str__(self) -> str:
        return f"in {self.next_in}, out {self.next_out}"


class Message(models.Model):
    """A message as it passed, in Latin-1 and with any password masked. Heartbeats are not kept.

    `key` is the order or ticket that it is about, if any.
    """

    connection = _of_a_connection("messages")
    outgoing = models.BooleanField()
    run = models.IntegerField()
    number = models.BigIntegerField()
    at = models.BigIntegerField()
    kind = models.TextField()
    key = models.TextField()
    text = models.TextField()

    class Meta:
        triggers = append_only()
        indexes = [
            Index(fields=["connection", "run", "number"], condition=Q(outgoing=True), name="message_sent"),
            Index(fields=["connection", "id"], name="message_by_connection"),
            Index(fields=["key"], condition=~Q(key=""), name="message_by_order"),
        ]

    def __str__(self) -> str:
        return self.text.replace("\x01", "|")


class Waiting(models.Model):
    """A report that has no number yet, because its connection is away or behind. A reset does not lose it."""

    connection = models.ForeignKey(Connection, models.PROTECT, related_name="waiting", db_index=False)
    kind = models.TextField()
    key = models.TextField()
    body = models.TextField()

    class Meta:
        indexes = [Index(fields=["connection", "id"], name="waiting_in_order")]

    def __str__(self) -> str:
        return f"{self.kind} about {self.key}"


class Told(models.Model):
    """An order or ticket as a connection was last told of it."""

    connection = _of_a_connection("+")
    key = models.TextField()
    live = models.BooleanField()
    state = models.TextField()

    class Meta:
        constraints = [UniqueConstraint(fields=["key", "connection"], name="one_told")]
        indexes = [Index(fields=["connection"], condition=Q(live=True), name="told_live")]

    def __str__(self) -> str:
        return self.key


class Alias(models.Model):
    """The order that a connection last meant by one of its own ids."""

    pk = models.CompositePrimaryKey("connection", "name")
    connection = _of_a_connection("+")
    name = models.TextField()
    key = models.TextField()

    def __str__(self) -> str:
        return self.name


class Bookmark(models.Model):
    """A class's journal has been reported through this `number`. It is saved with those reports."""

    underlying = models.TextField(primary_key=True)
    number = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.underlying} through {self.number}"


def _digest(password: str) -> str:
    return hashlib.sha256(password.encode()).hexdigest()
