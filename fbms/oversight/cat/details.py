"""Where brokers and admins fill in an account's details, or one order's."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from fbms.members.access import SignedInRequest, for_roles
from fbms.members.roles import Role
from fbms.oversight.cat.choice import chosen
from fbms.oversight.cat.forms import AccountForm, OrderForm
from fbms.oversight.wording import instrument, terms
from fbms.posttrade.cat.terms import stock_sold
from fbms.trading.ids import qualify
from fbms.trading.models import Order, Ticket, account_key

_ACCOUNTS_SHOWN, _ORDERS_SHOWN = 200, 50

for_writers = for_roles(Role.BROKER, Role.ADMIN)


@never_cache
@for_writers
def accounts(request: SignedInRequest) -> HttpResponse:
    choice, name = chosen(request), account_key(request.GET.get("account", ""))
    form = AccountForm(choice.firm, name, request.POST if request.method == "POST" else None)
    if form.keep(request.user.username):
        return redirect(f"{reverse('cat' if 'missing' in request.GET else 'cat-accounts')}?{choice.query}")
    page = Paginator(choice.firm.cat_accounts.all(), _ACCOUNTS_SHOWN).get_page(request.GET.get("page"))
    orders = choice.firm.cat_orders.order_by("-pk")[:_ORDERS_SHOWN]
    context = choice.context() | {"form": form, "name": name, "page": page, "orders": orders}
    return render(request, "cat/accounts.html", context, status=400 if form.errors else 200)


@never_cache
@for_writers
def order(request: SignedInRequest) -> HttpResponse:
    choice, own_id = chosen(request), request.GET.get("order", "")
    key = qualify(choice.firm.code, own_id)
    state = next((row.event for model in (Order, Ticket) for row in model.objects.filter(key=key)), None)
    form = OrderForm(choice.firm, own_id, request.POST if request.method == "POST" else None)
    if state and not stock_sold(state):
        del form.fields["stock_sale"]
    if not own_id or form.keep(request.user.username):
        return redirect(f"{reverse('cat')}?{choice.query}")
    context = choice.context() | {"form": form}
    if state:
        context["terms"] = (
            f"{state.side} {terms(state.quantity, instrument(state.symbol, state.legs), state.price)}"
        )
    return render(request, "cat/order.html", context, status=400 if form.errors else 200)
