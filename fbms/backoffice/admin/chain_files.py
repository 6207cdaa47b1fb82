import logging
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from unfold.admin import ModelAdmin
from unfold.decorators import display

from fbms.backoffice.admin.chain_file_forms import AnswersForm, ConfirmForm, HintsForm, UploadForm
from fbms.backoffice.pages import page
from fbms.celery import QUEUE_ERRORS
from fbms.listings.models import OptionClass, SeriesImport
from fbms.marketops import uploads
from fbms.marketops.importing import NotImported
from fbms.marketops.tasks import work_on_chain_files
from fbms.members.models import Crowd

logger = logging.getLogger(__name__)

Status = SeriesImport.Status

_KINDS = {"bad": "Bad", "new": "New", "known": "Already listed", "expired": "Expired"}


class ChainFileAdmin(ModelAdmin):
    list_display = ["name", "uploaded", "actor", "progress", "series_listed"]
    list_per_page = 50
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return SeriesImport.objects.defer("compressed", "symbols_by_class")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = UploadForm(request.POST or None, request.FILES or None)
        if not form.is_valid():
            return page(request, "upload", "Upload a chain file", form=form)
        file = form.cleaned_data["file"]
        return _work_on(uploads.keep(file.name, file.read(), request.user.get_username()))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if (upload := self.get_object(request, object_id)) is None:
            raise Http404
        who = request.user.get_username()
        given = {"day_first": upload.day_first, "underlying": upload.underlying}
        hints = HintsForm(request.POST if "again" in request.POST else None, initial=given)
        likely = {"increments": upload.increments}
        confirm = ConfirmForm(request.POST if "confirm" in request.POST else None, initial=likely)
        answers = AnswersForm(request.POST if "again" in request.POST else None, upload)
        if "discard" in request.POST:
            uploads.discard(upload, who)
            return redirect("admin:listings_seriesimport_changelist")
        if hints.is_valid() and answers.is_valid():
            uploads.read_again(upload.pk, answers=answers.answers(), **hints.cleaned_data)
            return _work_on(upload)
        if confirm.is_valid():
            try:
                uploads.confirm(upload.pk, who, **confirm.cleaned_data)
            except NotImported as error:
                messages.error(request, str(error))
            return _work_on(upload)
        return page(
            request,
            "chain_file",
            f"Chain file {upload}",
            hints=hints,
            answers=answers,
            confirm=confirm,
            **_shown(upload),
        )

    @display(description="Uploaded (Eastern)", ordering="created_at")
    def uploaded(self, upload: SeriesImport) -> str:
        return f"{timezone.localtime(upload.created_at):%Y-%m-%d %H:%M}"

    def series_listed(self, upload: SeriesImport) -> str:
        return f"{upload.listed:,}"

    @display(
        description="Status",
        ordering="status",
        label={"listed": "success", "unreadable": "danger", "failed": "danger", "previewed": "warning"},
    )
    def progress(self, upload: SeriesImport) -> str:
        return upload.status


def _shown(upload: SeriesImport) -> dict[str, Any]:
    existing = {*OptionClass.objects.values_list("underlying", flat=True)}
    classes = [
        each | {"to_make": each["new"] and each["underlying"] not in existing}
        for each in upload.preview.get("classes", ())
    ]
    return {
        "upload": upload,
        "working": upload.status in (Status.READING, Status.LISTING),
        "unconfirmed": upload.status in uploads.UNCONFIRMED,
        "kinds": [
            upload.preview[kind] | {"kind": kind, "title": _KINDS[kind]}
            for kind in _KINDS
            if kind in upload.preview
        ],
        "in_doubt": uploads.leaves_doubt(upload),
        "classes": classes,
        "makes_classes": any(each["to_make"] for each in classes),
        "asks_crowd": Crowd.objects.exists(),
    }


def _work_on(upload: SeriesImport) -> HttpResponse:
    try:
        work_on_chain_files.apply_async(retry=False)
    except QUEUE_ERRORS as error:
        logger.warning("The chain file must wait for the schedule: %s", error)
    return redirect("admin:listings_seriesimport_change", upload.pk)
