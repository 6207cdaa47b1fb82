from django.urls import path

from fbms.terminal import clients, downloads, maker, views
from fbms.web.downloads import table_paths

urlpatterns = [
    path("maker/", maker.page, name="maker"),
    path("maker/facts/", maker.facts),
    path("maker/positions/<str:underlying>/", maker.positions),
    path("terminal/", views.terminal, name="terminal"),
    path("terminal/member/", views.member),
    path("terminal/clients/", clients.book, name="clients"),
    path("terminal/clients/<int:pk>/", clients.book, name="client"),
    path("terminal/clients/<int:pk>/statement/", clients.statement, name="statement"),
    *table_paths("terminal/clients/<int:pk>/statement", clients.statement_file, "statement-file"),
    path("terminal/paper/", views.paper, name="paper"),
    *table_paths("terminal/tickets", downloads.tickets_file, "tickets-file"),
    *table_paths("terminal/fills", downloads.fills_file, "fills-file"),
]
