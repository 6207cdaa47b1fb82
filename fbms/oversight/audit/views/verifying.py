import msgspec
from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fbms.celery import QUEUE_ERRORS
from fbms.common import clock, limits
from fbms.listings.models import OptionClass
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.audit import sealing
from fbms.oversight.audit.forms import CodeField
from fbms.oversight.audit.verify import closing
from fbms.oversight.audit.verify.findings import ClassReport
from fbms.oversight.audit.verify.ledger import sealed_heads
from fbms.oversight.audit.verify.run import run_verification
from fbms.oversight.models import Verification
from fbms.trail.recording import record
from fbms.web import downloads

_RUNS_SHOWN = 10
_SEALS_PER_PAGE = 7
_CLASSES_SHOWN = 200


class VerifyForm(forms.Form):
    underlying = CodeField(
        label="Class", required=False, widget=forms.TextInput({"placeholder": "Every class"})
    )
    against = forms.FileField(label="Closing hashes exported earlier (optional)", required=False)
    seal = forms.CharField(
        label="Or a seal copied earlier", required=False, widget=forms.TextInput({"autocomplete": "off"})
    )

    def clean_seal(self) -> str:
        try:
            return closing.read_seal(typed).hash if (typed := self.cleaned_data["seal"]) else ""
        except closing.NotClosingHashes as error:
            raise ValidationError(str(error)) from None

    def clean_underlying(self) -> str:
        name: str = self.cleaned_data["underlying"]
        if name and not (OptionClass.objects.filter(underlying=name).exists() or sealed_heads(name)):
            raise ValidationError(f"There is no class {name}.")
        return name

    def clean_against(self) -> str:
        upload = self.cleaned_data["against"]
        if upload and upload.size > 16 * limits.MESSAGE_BYTES:
            raise ValidationError("This file is too large for the page. Use fbms verify --against.")
        try:
            return closing.decode_closing_hashes(upload.read()) if upload else ""
        except closing.NotClosingHashes as error:
            raise ValidationError(f"This file cannot be used. {error}") from None


@for_roles(Role.SUPERVISOR)
def verify(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    form = VerifyForm(request.POST, request.FILES) if request.method == "POST" else VerifyForm()
    runs = Verification.objects.defer("against").order_by("-pk")
    if form.is_valid():
        return _start(
            request,
            Verification(
                requested_by=request.user.username,
                underlying=form.cleaned_data["underlying"],
                against="\n".join(filter(None, (form.cleaned_data["against"], form.cleaned_data["seal"]))),
            ),
        )
    shown = get_object_or_404(runs, pk=pk) if pk else runs.first()
    reports = msgspec.convert(shown.reports, list[ClassReport]) if shown else []
    reports.sort(key=lambda report: not report.findings)
    context = {"form": form, "runs": runs[:_RUNS_SHOWN], "run": shown, "reports": reports[:_CLASSES_SHOWN]}
    context |= {"verified": len(reports), "differing": sum(bool(report.findings) for report in reports)}
    seals = Paginator(sealing.seals(), _SEALS_PER_PAGE).get_page(request.GET.get("page"))
    context |= {
        "page": seals,
        "seals": [(each, sealing.maker_of(each)) for each in seals],
        "ledger": closing.SEALS,
    }
    return render(request, "oversight/audit/verify.html", context, status=400 if form.errors else 200)


@for_roles(Role.SUPERVISOR)
@require_POST
def seal_now(request: SignedInRequest) -> HttpResponse:
    record(request.user.username, "sealed", "the records")
    made = sealing.seal(request.user.username)
    messages.success(
        request, f"Everything so far is under the seal {made.hash}. Keep a copy off this machine."
    )
    return redirect("audit-verify")


@for_roles(Role.SUPERVISOR)
def closing_hashes(request: SignedInRequest) -> HttpResponseBase:
    record(request.user.username, "exported", "the closing hashes")
    sealing.seal(request.user.username)
    hashes = closing.to_keep([*OptionClass.objects.values_list("underlying", flat=True)], with_seals=True)
    return downloads.table_download(request, f"closing-hashes-{clock.today()}", closing.HEADER, hashes)


def _start(request: HttpRequest, asked: Verification) -> HttpResponse:
    """Each run takes a thread of the jobs worker, which the trading day needs too: so one at a time."""
    for other in Verification.objects.filter(finished_at=None).defer("against"):
        if other.outcome == "running":
            messages.warning(
                request, "A verification is already running. Start another when it has finished."
            )
            return redirect("audit-verification", other.pk)
    asked.save()
    try:
        run_verification.apply_async([asked.pk], retry=False)
    except QUEUE_ERRORS:
        asked.error, asked.finished_at = "The job queue cannot be reached. Try again shortly.", clock.now()
        asked.save()
    record(asked.requested_by, "started", f"a verification of {asked.underlying or 'every class'}")
    return redirect("audit-verification", asked.pk)
