"""FIX connections. Admins see how each one stands, and none of its messages."""

from typing import Any

from django import forms
from django.contrib.admin.utils import unquote
from django.db import transaction
from django.db.models import PROTECT, Count, OuterRef, QuerySet, Subquery, Value
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html
from unfold.decorators import action, display
from unfold.widgets import UnfoldAdminSelectWidget

from fbms.backoffice.base import TrailedAdmin
from fbms.backoffice.pages import page
from fbms.common import clock
from fbms.connections import service
from fbms.connections.models import OUR_COMP_ID, Connection, Sequence, Waiting
from fbms.members.models import Client
from fbms.trail.recording import record

_STATE = ["state", "next_in", "next_out", "reports_waiting"]


class ClientField(forms.ModelChoiceField):
    def label_from_instance(self, client: Any) -> str:
        return f"{client.firm.code} · {client}"


class ConnectionForm(forms.ModelForm):
    class Meta:
        help_texts = {
            "kind": "Order entry trades as a broker of the firm. A client's orders go to the firm's brokers "
            "as tickets. A drop copy only receives the firm's fills.",
            "is_active": "Turn it off to log the connection out, and keep it out.",
        }


class ConnectionAdmin(TrailedAdmin):
    form = ConnectionForm
    fixed_fields = ("comp_id", "firm", "kind", "client")
    readonly_fields = (*_STATE, "to_log_on")
    list_display = ["comp_id", "its_firm", "its_kind", *_STATE]
    list_filter = ["kind", "firm", "is_active"]
    search_fields = ["comp_id", "firm__code", "client__name"]
    actions_detail = ["new_password"]
    list_before_template = change_form_outer_before_template = "admin/fbms/fix_service.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        waiting = Waiting.objects.filter(connection=OuterRef("pk")).values("connection")
        return Connection.objects.select_related("firm", "client", "sequence").annotate(
            served=Value(_is_served(request)),
            waiting_count=Subquery(waiting.annotate(count=Count("pk")).values("count")),
        )

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        named = [name for name in self.fixed_fields if name != "client" or not obj or obj.client]
        terms = (None, {"fields": [*named, "cancel_on_disconnect", "is_active"]})
        return [terms, ("Now", {"fields": _STATE}), (None, {"fields": ["to_log_on"]})] if obj else [terms]

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name != "client":
            return super().formfield_for_foreignkey(db_field, request, **kwargs)
        return ClientField(
            Client.objects.filter(is_active=True).select_related("firm").order_by("firm__code", "name"),
            required=False,
            empty_label="None",
            widget=UnfoldAdminSelectWidget,
            help_text="Only for a client's connection. A firm's brokers keep its book of clients.",
        )

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"service_is_running": _is_served(request)})

    def render_change_form(self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any) -> Any:
        context["service_is_running"] = _is_served(request)
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            # So that a password drawn meanwhile is not undone.
            obj.refresh_from_db(
                fields=["password_digest"], from_queryset=Connection.objects.select_for_update()
            )
        else:
            obj.drawn = obj.draw_password()
        super().save_model(request, obj, form, change)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        return _password_page(request, obj, obj.drawn)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Django would list every message, in full."""
        if any(map(_is_used, objs)):
            return [], {}, set(), ["Its messages, which are kept for good"]
        return super().get_deleted_objects(objs, request)

    @action(description="New password", url_path="password", icon="key")
    def new_password(self, request: HttpRequest, object_id: str) -> HttpResponse:
        connection: Connection | None = self.get_object(request, unquote(object_id))
        if connection is None:
            raise Http404
        if request.method != "POST":
            return _password_page(request, connection, None)
        with transaction.atomic():
            password = connection.draw_password()
            connection.save(update_fields=["password_digest"])
            record(request.user.get_username(), "drew a new password for", self.subject(connection))
        return _password_page(request, connection, password)

    @display(description="Firm", ordering="firm__code")
    def its_firm(self, connection: Connection) -> str:
        return connection.firm.code

    @display(description="Kind", ordering="kind")
    def its_kind(self, connection: Connection) -> str:
        return f"Client: {connection.client}" if connection.client else connection.get_kind_display()

    @display(description="State")
    def state(self, connection: Any) -> str:
        tone, name, detail = _state_of(connection)
        shown = format_html(
            '<span class="fbms-state {}">{}</span> <span class="fbms-detail">{}</span>', tone, name, detail
        )
        return _live(connection, "state", shown)

    @display(description="Next in")
    def next_in(self, connection: Connection) -> str:
        return _live(connection, "in", _sequence(connection).next_in)

    @display(description="Next out")
    def next_out(self, connection: Connection) -> str:
        return _live(connection, "out", _sequence(connection).next_out)

    @display(description="Reports waiting")
    def reports_waiting(self, connection: Any) -> str:
        return _live(connection, "waiting", f"{connection.waiting_count or 0:,}")

    @display(description="To log on")
    def to_log_on(self, connection: Connection) -> str:
        return format_html(
            "The other side sends <strong>{}</strong> in tag 49, <strong>{}</strong> in tag 56, and its "
            "password in tag 554. If that is lost, choose New password.",
            connection.comp_id,
            OUR_COMP_ID,
        )


def _is_served(request: Any) -> bool:
    """Asked once, so that a page's notice and its rows agree."""
    if not hasattr(request, "fix_is_served"):
        request.fix_is_served = service.is_running()
    return bool(request.fix_is_served)


def _password_page(request: HttpRequest, connection: Connection, password: str | None) -> HttpResponse:
    """With no password yet, it asks first."""
    title = f"{'Logon details' if password else 'New password'} for {connection}"
    return page(request, "fix_password", title, connection=connection, password=password, target=OUR_COMP_ID)


def _sequence(connection: Connection) -> Sequence:
    return getattr(connection, "sequence", None) or Sequence()


def _state_of(connection: Any) -> tuple[str, str, str]:
    """A service that was killed leaves `peer` as it was."""
    sequence = _sequence(connection)
    since = f"since {clock.to_datetime(sequence.since):%-d %b, %H:%M:%S}" if sequence.since else ""
    if sequence.peer and connection.served:
        return "good", "Logged on", f"from {sequence.peer} {since}"
    detail = "the service stopped" if sequence.peer else ": ".join(filter(None, (since, sequence.note)))
    tone, name = ("", "Logged off") if connection.is_active else ("closed", "Inactive")
    return tone, name, detail or "has never logged on"


def _live(connection: Connection, name: str, content: object) -> str:
    return format_html('<span data-live="{} {}">{}</span>', name, connection.pk, content)


def _is_used(connection: Connection) -> bool:
    relations: Any = Connection._meta.get_fields(include_hidden=True)
    return any(
        each.related_model.objects.filter(connection=connection).exists()
        for each in relations
        if getattr(each, "on_delete", None) is PROTECT
    )
