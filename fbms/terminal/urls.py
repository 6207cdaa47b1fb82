from django.urls import path

from fbms.terminal import maker, paperwork, views

urlpatterns = [
    path("maker/", maker.page, name="maker"),
    path("maker/positions/<str:underlying>/", maker.positions),
    path("terminal/", views.terminal, name="terminal"),
    path("terminal/paper/", paperwork.paper, name="paper"),
    path("terminal/tickets.csv", paperwork.tickets_csv),
    path("terminal/fills.csv", paperwork.fills_csv),
]
