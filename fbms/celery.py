"""The Celery app. Tasks are in each Django app's `tasks` module."""

from celery import Celery

app = Celery("fbms")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
