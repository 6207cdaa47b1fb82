from django.urls import path

from fbms.oversight.cat import details, files

urlpatterns = [
    path("", files.page, name="cat"),
    path("file/", files.download, name="cat-file"),
    path("accounts/", details.accounts, name="cat-accounts"),
    path("order/", details.order, name="cat-order"),
]
