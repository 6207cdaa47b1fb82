from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from fbms.api import clients, greeks, lists
from fbms.api.commands import CommandsView
from fbms.api.splits import SplitsView

urlpatterns = [
    path("v1/commands/", CommandsView.as_view()),
    path("v1/splits/", SplitsView.as_view()),
    path("v1/clients/", clients.ClientsView.as_view()),
    path("v1/recap/", clients.RecapView.as_view()),
    path("v1/series/", lists.SeriesView.as_view()),
    path("v1/greeks/", greeks.GreeksView.as_view()),
    path("v1/greeks/strategy/", greeks.StrategyGreeksView.as_view()),
    path("v1/tape/", lists.TapeView.as_view()),
    path("v1/orders/", lists.OrdersView.as_view()),
    path("v1/tickets/", lists.TicketsView.as_view()),
    path("v1/crosses/", lists.CrossesView.as_view()),
    path("v1/routes/", lists.RoutesView.as_view()),
    path("v1/trades/", lists.TradesView.as_view()),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
]
