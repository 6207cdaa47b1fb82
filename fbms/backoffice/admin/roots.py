"""A class's page of roots."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from msgspec.structs import asdict

from book.specs import STANDARD
from fbms.backoffice.admin.contract_forms import RootForm
from fbms.backoffice.pages import actor, page, showing_refusals, shown_at_stake
from fbms.listings.models import OptionClass
from fbms.marketops import delisting, roots


def roots_page(request: HttpRequest, option_class: OptionClass) -> HttpResponse:
    """`?root=` edits one, and `?remove=` asks before removing one."""
    known = roots.roots_of(option_class)
    if (going := request.GET.get("remove", "")) in known and going != option_class.underlying:
        return _remove(request, option_class, going)
    editing = request.GET.get("root", "") if request.GET.get("root") in known else ""
    initial = {"root": editing} | asdict(known[editing].spec if editing else STANDARD)
    form = RootForm(request.POST or None, initial=initial)
    form.fields["root"].disabled = bool(editing)
    if form.is_valid() and not editing and form.cleaned_data["root"] in known:
        form.add_error("root", f"{option_class} has that root. Choose Edit beside it.")
    if form.is_valid():
        root, spec = form.cleaned_data["root"], form.spec
        with showing_refusals(request, f"{root} was not saved."):
            roots.specify(option_class, root, spec, actor(request))
            delivers = spec.deliverable(option_class.underlying)
            messages.success(
                request, f"{root} has a multiplier of {spec.multiplier:,}, and delivers {delivers}."
            )
            return redirect(request.path)
    shown = {"option_class": option_class, "roots": known, "editing": editing, "form": form}
    return page(request, "roots", f"Roots of {option_class}", **shown)


def _remove(request: HttpRequest, option_class: OptionClass, root: str) -> HttpResponse:
    if request.method != "POST":
        symbols = roots.symbols_of(option_class.underlying, root)
        entered = delisting.at_stake({option_class.underlying: symbols})
        shown = {"option_class": option_class, "root": root, "count": len(symbols), **shown_at_stake(entered)}
        return page(request, "remove_root", f"Remove the root {root}", **shown)
    with showing_refusals(request, f"{root} was not removed."):
        roots.remove(option_class, root, actor(request))
        messages.success(request, f"{root} is no longer a root of {option_class}.")
    return redirect(request.path)
