"""The two kinds of model page: those whose every change goes to the audit trail, and those that only show."""

from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.admin import ModelAdmin
from unfold.decorators import action

from fbms.backoffice.pages import GUIDED
from fbms.trading.models import Archive
from fbms.trail.recording import record

_NEVER_RECORDED = ("id", "password", "last_login", "rights_changes", "password_digest", "made_at")


class TrailedAdmin(ModelAdmin):
    """`fixed_fields` are named in the journal, so they cannot change once saved."""

    fixed_fields: tuple[str, ...] = ()
    actions = None

    def trading_records(self, obj: Any) -> list[QuerySet]:
        """Any row in these keeps `obj` from being deleted."""
        return []

    def subject(self, obj: Any) -> str:
        name = getattr(obj, self.fixed_fields[0]) if self.fixed_fields else obj
        return f"{self.opts.verbose_name} {name}"

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return (*self.readonly_fields, *(self.fixed_fields if obj else ()))

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_foreignkey(db_field, request, **kwargs)
        field.empty_label = "None" if db_field.blank else f"Choose a {db_field.verbose_name}"
        return field

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        form.before = facts_of(self.model.objects.select_for_update().get(pk=obj.pk)) if change else None
        super().save_model(request, obj, form, change)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        who, subject = request.user.get_username(), self.subject(form.instance)
        after = facts_of(form.instance)
        if not change:
            record(who, "added", subject, after=after)
        elif changed := [name for name in after if after[name] != form.before[name]]:
            sides = ({name: side[name] for name in changed} for side in (form.before, after))
            record(who, "changed", subject, *sides)

    def delete_model(self, request: HttpRequest, obj: Model) -> None:
        record(request.user.get_username(), "deleted", self.subject(obj), before=facts_of(obj))
        super().delete_model(request, obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        deleted, counts, needed, protected = super().get_deleted_objects(objs, request)
        for obj in objs:
            # An archive is not searched: it may name anyone.
            if any(rows.exists() or Archive.objects.exists() for rows in self.trading_records(obj)):
                protected.append("Its trading records, which are kept for good")
        # Django would blame the admin's permissions for a protected row that nobody may delete.
        return deleted, counts, set() if protected else needed, protected

    def response_post_save_add(self, request: HttpRequest, obj: Model) -> HttpResponse:
        return _home_if_guided(request) or super().response_post_save_add(request, obj)

    def response_post_save_change(self, request: HttpRequest, obj: Model) -> HttpResponse:
        return _home_if_guided(request) or super().response_post_save_change(request, obj)


class MemberAdmin(TrailedAdmin):
    actions_list = ["import_members"]

    @action(description="Import a spreadsheet", url_path="import", icon="upload_file")
    def import_members(self, request: HttpRequest) -> HttpResponse:
        return redirect("import-members")


class ReadOnlyAdmin(ModelAdmin):
    show_full_result_count = False
    list_per_page = 50

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


def facts_of(obj: Model) -> dict[str, Any]:
    facts = {
        field.name: _plain(getattr(obj, field.name))
        for field in obj._meta.fields
        if field.name not in _NEVER_RECORDED
    }
    return facts | {
        field.name: [*map(str, getattr(obj, field.name).all())] for field in obj._meta.many_to_many
    }


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, int) else str(value)


def _home_if_guided(request: HttpRequest) -> HttpResponse | None:
    return redirect("admin:index") if GUIDED in request.GET else None
