from axes.handlers.proxy import AxesProxyHandler
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone
from knox.models import AuthToken

from fbms.celery import app

_ATTEMPTS_KEPT_DAYS = 30


@app.task
def clear_expired() -> None:
    """The trail keeps every sign-in and every token issued."""
    SessionStore.clear_expired()
    AuthToken.objects.filter(expiry__lt=timezone.now()).delete()
    AxesProxyHandler.reset_logs(age_days=_ATTEMPTS_KEPT_DAYS)
