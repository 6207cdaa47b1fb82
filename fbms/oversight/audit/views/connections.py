"""FIX connections, and each one's messages as they passed."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from fbms.connections.models import Connection, Message
from fbms.members.access import for_roles
from fbms.members.roles import Role
from fbms.oversight.audit.forms import BookmarkField
from fbms.oversight.audit.paging import Stream


class MessagesForm(forms.Form):
    of_no_order = forms.BooleanField(required=False)
    before = BookmarkField()


@for_roles(Role.SUPERVISOR)
def connections(request: HttpRequest) -> HttpResponse:
    rows = Connection.objects.select_related("firm", "client")
    return render(request, "oversight/audit/connections.html", {"connections": rows})


@for_roles(Role.SUPERVISOR)
def messages(request: HttpRequest, comp_id: str) -> HttpResponse:
    connection, form = get_object_or_404(Connection, comp_id=comp_id), MessagesForm(request.GET)
    context = {"connection": connection, "form": form}
    if form.is_valid():
        rows = Message.objects.filter(connection=connection)
        rows = rows.filter(key="") if form.cleaned_data["of_no_order"] else rows
        page = Stream([rows], "id").page(form.cleaned_data["before"])
        context |= {"fix_messages": page.rows, "older": page.older and str(page.older)}
    return render(request, "oversight/audit/messages.html", context, status=400 if form.errors else 200)
