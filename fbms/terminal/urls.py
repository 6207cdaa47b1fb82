from django.urls import path

from fbms.terminal import downloads, maker, views

urlpatterns = [
    path("maker/", maker.page, name="maker"),
    path("maker/facts/", maker.facts),
    path("maker/positions/<str:underlying>/", maker.positions),
    path("terminal/", views.terminal, name="terminal"),
    path("terminal/member/", views.member),
    path("terminal/paper/", downloads.paper, name="paper"),
    path("terminal/tickets.csv", downloads.tickets_csv),
    path("terminal/fills.csv", downloads.fills_csv),
]
