from django.urls import path

from fbms.stack import views

urlpatterns = [path("healthz", views.healthz)]
