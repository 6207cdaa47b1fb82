"""Which firm and trading date a CAT page is about."""

from datetime import date
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.core.exceptions import BadRequest, PermissionDenied
from django.http import Http404
from django.shortcuts import get_object_or_404

from fbms.common import clock
from fbms.members.access import SignedInRequest
from fbms.members.models import Firm
from fbms.trading import reading


class Choice(NamedTuple):
    firm: Firm
    day: date

    @property
    def query(self) -> str:
        return urlencode({"firm": self.firm.code, "day": self.day})

    def context(self) -> dict[str, Any]:
        return {"firm": self.firm, "day": self.day, "query": self.query}


def chosen(request: SignedInRequest) -> Choice:
    """A broker has only its own firm. The date is by default the latest that any class has started."""
    own, code = request.user.firm, request.GET.get("firm", "").upper()
    if own and code not in ("", own.code):
        raise PermissionDenied("A broker sees only its own firm's CAT files.")
    if not (firm := own or (get_object_or_404(Firm, code=code) if code else Firm.objects.first())):
        raise Http404("There is no firm yet.")
    if not (asked := request.GET.get("day")):
        started = (state.date for state in reading.class_states().values() if state.date)
        return Choice(firm, max(started, default=clock.today()))
    try:
        return Choice(firm, date.fromisoformat(asked))
    except ValueError:
        raise BadRequest("Give the trading date as YYYY-MM-DD.") from None
