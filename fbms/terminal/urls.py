from django.urls import path

from fbms.terminal import paperwork

urlpatterns = [
    path("terminal/paper/", paperwork.paper, name="paper"),
    path("terminal/tickets.csv", paperwork.tickets_csv),
    path("terminal/fills.csv", paperwork.fills_csv),
]
