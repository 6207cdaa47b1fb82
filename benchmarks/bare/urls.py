from django.db import models
from django.urls import include, path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView


class BareRow(models.Model):
    text = models.TextField()

    class Meta:
        app_label = "stack"
        managed = False

    def __str__(self) -> str:
        return self.text


class BareView(APIView):
    authentication_classes = ()
    permission_classes = ()
    schema = None

    def post(self, request: Request) -> Response:
        return Response({"id": BareRow.objects.create(text=request.data["text"]).pk})


urlpatterns = [path("bare/", BareView.as_view()), path("", include("fbms.urls"))]
