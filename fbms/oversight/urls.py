from django.urls import include, path

from fbms.oversight.control import views as control
from fbms.oversight.corrections import views as corrections
from fbms.oversight.reports import views as reports
from fbms.oversight.surveillance import views as surveillance

urlpatterns = [
    path("", control.floor, name="floor"),
    path("orders/", control.open_orders, name="open-orders"),
    path("control/<slug:name>/", control.dialog, name="control"),
    path("alerts/", surveillance.queue, name="alerts"),
    path("alerts/<int:pk>/", surveillance.queue, name="alert"),
    path("trades/<str:reference>/correct/", corrections.correct, name="correct"),
    path("reports/", reports.end_of_day, name="reports"),
    path("reports/clearing.csv", reports.clearing_file, name="clearing-file"),
    path("", include("fbms.oversight.audit.urls")),
]
