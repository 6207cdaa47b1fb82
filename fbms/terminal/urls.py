from django.urls import path

from fbms.terminal import downloads, maker, views
from fbms.web.downloads import table_paths

urlpatterns = [
    path("maker/", maker.page, name="maker"),
    path("maker/facts/", maker.facts),
    path("maker/positions/<str:underlying>/", maker.positions),
    path("terminal/", views.terminal, name="terminal"),
    path("terminal/member/", views.member),
    path("terminal/paper/", downloads.paper, name="paper"),
    *table_paths("terminal/tickets", downloads.tickets_file, "tickets-file"),
    *table_paths("terminal/fills", downloads.fills_file, "fills-file"),
]
