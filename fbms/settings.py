"""Settings, all from the environment. The defaults are for production; see docs/operations.md."""

import os
import secrets
from datetime import timedelta
from pathlib import Path
from typing import Any

import django_stubs_ext
from psycopg.conninfo import conninfo_to_dict

from fbms.backoffice.theme import THEME
from fbms.common import limits, redis_url

django_stubs_ext.monkeypatch()

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the pages inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DATABASE_URL = os.environ.get("DATABASE_URL", "postgresql:///fbms")
REDIS_URL = os.environ.get("REDIS_URL", "redis://localhost")
LANES = int(os.environ.get("FBMS_LANES", "4"))
AWAY_SILENCE_SECONDS = float(os.environ.get("FBMS_AWAY_SILENCE_SECONDS", "60"))
ARCHIVES = os.environ.get("FBMS_ARCHIVES", "")
DATA_DISK = os.environ.get("FBMS_DATA_DISK", "")
CAT_EXCHANGE = os.environ.get("FBMS_CAT_EXCHANGE", "PHLX")
PRACTICE = os.environ.get("FBMS_PRACTICE") == "1"
HTTPS = os.environ.get("FBMS_HTTPS", "1") == "1"

# Only commands that sign nothing run on the throwaway key: the web server insists on a real one.
SECRET_KEY = os.environ.get("FBMS_SECRET_KEY") or secrets.token_urlsafe(50)
ALLOWED_HOSTS = os.environ.get("FBMS_HOSTS", "localhost,127.0.0.1,[::1]").split(",")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 86_400 if HTTPS else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SESSION_COOKIE_AGE = 14 * 3600
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.MESSAGE_BYTES

INSTALLED_APPS = [
    "unfold",
    "unfold.contrib.filters",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "pgtrigger",
    "rest_framework",
    "fbms.members",
    "fbms.listings",
    "fbms.trading",
    "fbms.connections",
    "fbms.api",
    "fbms.terminal",
    "fbms.oversight",
    "fbms.marketops",
    "fbms.backoffice",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fbms.web.middleware.content_security_policy",
    "fbms.web.middleware.RefuseNullCharacters",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "fbms.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = os.environ.get("FBMS_RELOAD_STATIC") == "1"
WHITENOISE_MAX_AGE = 0

TIME_ZONE = "America/New_York"
USE_I18N = False
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_connection: dict[str, Any] = {
    "connect_timeout": 3,
    # After a failover the old server may never say goodbye.
    "tcp_user_timeout": 5000,
    "keepalives_idle": 5,
    "keepalives_interval": 1,
    **conninfo_to_dict(DATABASE_URL),
}
# The pool gives up reconnecting soon and starts afresh on demand, so a long outage leaves no long pause.
_pool = {"min_size": 1, "max_size": 16, "timeout": 4, "reconnect_timeout": 2}
DATABASES = {
    "default": {
        "ENGINE": "fbms.web.postgres",
        "NAME": _connection.pop("dbname", "fbms"),
        "OPTIONS": {**_connection, "pool": _pool},
    }
}
CELERY_BROKER_URL = redis_url.broker_url(REDIS_URL)
CELERY_BROKER_USE_SSL = redis_url.broker_tls(REDIS_URL)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "jobs"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULER = "fbms.marketops.scheduler:Scheduler"
# Seconds between runs. Every task is safe to run twice or late.
JOBS = {
    "fbms.marketops.tasks.note_jobs_running": 1,
    "fbms.listings.tasks.keep_days": 1,
    "fbms.listings.tasks.work_on_chain_files": 5,
    "fbms.marketops.tasks.apply_adjustments": 2,
    "fbms.marketops.tasks.specify_usual_roots": 10,
    "fbms.terminal.tasks.reap_quote_leases": 1,
    "fbms.oversight.tasks.survey_floor": 2,
    "fbms.oversight.tasks.keep_sealed": 2,
    "fbms.members.tasks.clear_expired": 3600,
}

AUTH_USER_MODEL = "members.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 7 * 86_400
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
AXES_FAILURE_LIMIT = limits.SIGN_IN_FAILURES
AXES_COOLOFF_TIME = timedelta(minutes=limits.SIGN_IN_LOCKOUT_MINUTES)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "members/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

REST_KNOX = {"TOKEN_TTL": timedelta(days=limits.TOKEN_DAYS)}
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "knox.auth.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["fbms.api.json.Parser"],
    "DEFAULT_RENDERER_CLASSES": ["fbms.api.json.Renderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fbms.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "FBMS API",
    "DESCRIPTION": "Send commands, and read series, orders, tickets, routes and trades.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": ["fbms.api.schema.add_messages"],
}
UNFOLD = THEME

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "fbms.common.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"fbms": {"level": "INFO"}},
}
