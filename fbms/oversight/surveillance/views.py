"""The queue in which supervisors work alerts."""

from typing import Any

from django import forms
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from fbms.alerts.models import Alert, title_of
from fbms.members.access import SignedInRequest, for_roles
from fbms.members.actors import Actor
from fbms.members.models import User
from fbms.members.roles import Role
from fbms.oversight import alerts
from fbms.oversight.action_forms import ActionForm, carried_out
from fbms.oversight.polling import render_polled

_PAGE = 50
_VIEWS = {"open": "Open", "mine": "Mine", "unassigned": "Unassigned", "closed": "Closed"}


class QueueFilter(forms.Form):
    show = forms.ChoiceField(choices=_VIEWS.items(), required=False)
    kind = forms.CharField(required=False)
    about = forms.CharField(required=False)
    before = forms.IntegerField(required=False, min_value=0)

    def matching(self, username: str) -> QuerySet[Alert]:
        """Of every kind. A filter that makes no sense is left out."""
        self.is_valid()
        show, about = self.cleaned_data.get("show"), self.cleaned_data.get("about", "").upper()
        rows = Alert.objects.exclude(closed_at=None) if show == "closed" else alerts.open_alerts()
        if show in ("mine", "unassigned"):
            rows = rows.filter(assigned_to=username if show == "mine" else "")
        return rows.filter(Q(underlying=about) | Q(firm=about)) if about else rows


class NoteForm(ActionForm):
    action = forms.ChoiceField(choices=[(name, name) for name in ("note", "close", "reopen")])
    text = forms.CharField(max_length=2_000, error_messages={"required": "Write what you found first."})

    def __init__(self, alert: Alert, posted: Any) -> None:
        super().__init__(posted)
        self.alert = alert

    def carry_out(self, actor: Actor) -> str:
        services = {
            "note": (alerts.add_note, "Added a note to"),
            "close": (alerts.close, "Closed"),
            "reopen": (alerts.reopen, "Reopened"),
        }
        service, done = services[self.cleaned_data["action"]]
        service(self.alert, self.cleaned_data["text"], actor.name)
        return f"{done} alert {self.alert.pk}."


class AssignForm(ActionForm):
    to = forms.ModelChoiceField(
        User.objects.filter(role=Role.SUPERVISOR, is_active=True),
        to_field_name="username",
        required=False,
        empty_label="Nobody",
    )

    def __init__(self, alert: Alert, posted: Any) -> None:
        super().__init__(posted, initial={"to": alert.assigned_to})
        self.alert = alert

    def carry_out(self, actor: Actor) -> str:
        name = str(self.cleaned_data["to"] or "")
        alerts.assign(self.alert, name, actor.name)
        return f"Assigned alert {self.alert.pk} to {name or 'nobody'}."


@for_roles(Role.SUPERVISOR)
def queue(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    """With `pk`, that alert is open beside the queue."""
    context = _queue(request)
    if pk is not None:
        alert = get_object_or_404(Alert, pk=pk)
        action = request.POST.get("action")
        assign = AssignForm(alert, request.POST if action == "assign" else None)
        note = NoteForm(alert, request.POST if action not in (None, "assign") else None)
        if carried_out(assign if action == "assign" else note, request):
            # Assigning leaves a half-written note in its box.
            if action != "assign" or not request.POST.get("text"):
                return redirect(request.get_full_path())
            alert.refresh_from_db()
        context |= {"alert": alert, "assign": assign, "note": note, "typed": request.POST.get("text", "")}
    return render_polled(request, "alerts/queue", context)


def _queue(request: SignedInRequest) -> dict[str, Any]:
    form = QueueFilter(request.GET)
    rows = form.matching(request.user.username)
    given = form.cleaned_data
    counts = dict(rows.order_by("kind").values_list("kind").annotate(Count("pk")))
    if kind := given.get("kind"):
        rows = rows.filter(kind=kind)
        counts.setdefault(kind, 0)
    if given.get("before"):
        rows = rows.filter(pk__lt=given["before"])
    page = [*rows.annotate(note_count=Count("notes")).order_by("-id")[: _PAGE + 1]]
    return {
        "views": _VIEWS,
        "given": given | {"show": given.get("show") or "open"},
        "kinds": [(kind, title_of(kind), count) for kind, count in counts.items()],
        "rows": page[:_PAGE],
        "older": page[_PAGE - 1].pk if len(page) > _PAGE else None,
    }
