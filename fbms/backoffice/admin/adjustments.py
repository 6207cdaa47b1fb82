"""Splits and root changes: asked for on a class's page, previewed, and then followed here."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.decorators import display

from book.symbols import Contract, parse_symbol
from fbms.backoffice.admin.contract_forms import AdjustmentForm
from fbms.backoffice.base import ReadOnlyAdmin
from fbms.backoffice.pages import actor, page, showing_refusals, shown_at_stake
from fbms.listings.models import Adjustment, OptionClass
from fbms.marketops import adjusting, delisting, roots, splits

_LINKS_SHOWN = 200


class AdjustmentAdmin(ReadOnlyAdmin):
    list_display = ["what", "option_class", "first_day", "progress", "actor"]
    show_full_result_count = True
    list_filter = ["status"]
    list_select_related = ["option_class"]
    search_fields = ["=root", "=new_root", "=option_class__underlying", "=new_underlying"]
    search_help_text = "A class or a root"
    list_before_template = "admin/fbms/adjustments_hint.html"

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if (adjustment := self.get_object(request, object_id)) is None:
            raise Http404
        if "withdraw" in request.POST:
            with showing_refusals(request, "It was not withdrawn."):
                adjusting.withdraw(adjustment, actor(request))
            return redirect(request.path)
        if adjustment.status == Adjustment.Status.SCHEDULED:
            shown = _foreseen(adjustment, splits.plan(adjustment))
        else:
            links = Paginator(adjustment.links.order_by("old").values_list("old", "new"), _LINKS_SHOWN)
            some = links.get_page(request.GET.get("p"))
            shown = {**_terms(adjustment), "links": _named(some), "count": links.count, "paged": some}
        return page(request, "adjustment", str(adjustment), **shown)

    @display(description="Change", ordering="root")
    def what(self, adjustment: Adjustment) -> str:
        return str(adjustment)

    @display(description="From", ordering="effective")
    def first_day(self, adjustment: Adjustment) -> str:
        return f"{adjustment.effective.day} {adjustment.effective:%b %Y}"

    @display(
        description="Status",
        ordering="status",
        label={"applied": "success", "failed": "danger", "scheduled": "warning", "applying": "warning"},
    )
    def progress(self, adjustment: Adjustment) -> str:
        return adjustment.status


def adjust_page(request: HttpRequest, option_class: OptionClass) -> HttpResponse:
    """The form, then its preview, which sends the same fields again."""
    form = AdjustmentForm(option_class, request.POST or None, initial={"root": request.GET.get("root")})
    title = f"Split or root change in {option_class}"
    if not form.is_valid() or "back" in request.POST:
        return page(request, "adjust", title, form=form, option_class=option_class)
    adjustment, reached = form.adjustment, adjusting.day_reached(option_class)
    if "confirmed" in request.POST:
        with showing_refusals(request, "It was not scheduled."):
            adjusting.schedule(adjustment, actor(request))
    if not adjustment.pk:
        at_once = adjustment.effective <= reached
        return page(
            request, "adjustment", title, form=form, at_once=at_once, **_foreseen(adjustment, form.plan)
        )
    with showing_refusals(request, "It is not finished, and the jobs will go on with it."):
        adjusting.apply_through(option_class, reached)
    return redirect("admin:listings_adjustment_change", adjustment.pk)


def _foreseen(adjustment: Adjustment, plan: splits.Plan) -> dict[str, Any]:
    option_class = adjustment.option_class
    taken_care_of = {adjustment.root, *option_class.adjustments.pending().values_list("root", flat=True)}
    others = [
        name
        for name, each in roots.roots_of(option_class).items()
        if each.series and name not in taken_care_of
    ]
    return {
        **_terms(adjustment),
        **shown_at_stake(delisting.at_stake({option_class.underlying: plan.links})),
        "links": _named(islice(plan.links.items(), _LINKS_SHOWN)),
        "count": len(plan.links),
        "problems": plan.problems,
        "others": others,
        "makes_class": not OptionClass.objects.filter(underlying=adjustment.new_underlying).exists(),
    }


def _terms(adjustment: Adjustment) -> dict[str, Any]:
    return {"adjustment": adjustment, "deliverable": adjustment.spec.deliverable(adjustment.new_underlying)}


def _named(links: Iterable[tuple[str, str]]) -> list[tuple[Contract, str, str]]:
    return [(parse_symbol(old), _name_of(new), new) for old, new in links]


def _name_of(symbol: str) -> str:
    """A plan with problems may have a symbol that names nothing."""
    try:
        return str(parse_symbol(symbol))
    except ValueError:
        return "–"
