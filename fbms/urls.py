from django.urls import include, path

from fbms.api.health import healthz

urlpatterns = [
    path("", include("fbms.members.urls")),
    path("healthz", healthz),
    path("", include("fbms.terminal.urls")),
    path("api/", include("fbms.api.urls")),
    path("oversight/", include("fbms.oversight.urls")),
    path("cat/", include("fbms.oversight.cat.urls")),
    path("", include("fbms.backoffice.urls")),
]
