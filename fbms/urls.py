from django.urls import include, path

urlpatterns = [
    path("", include("fbms.members.urls")),
    path("", include("fbms.stack.urls")),
    path("", include("fbms.terminal.urls")),
    path("api/", include("fbms.api.urls")),
    path("oversight/", include("fbms.oversight.urls")),
    path("", include("fbms.backoffice.urls")),
]
