"""For a program that runs its own floor, and uses the ORM on its database."""

import os
import secrets

import django
from django.conf import settings

from fbms.stack.folder import DataFolder


def point_django_at(data):
    """Before the floor has started: its sockets' addresses follow from its folder."""
    os.environ.update(
        DataFolder(data).embedded_urls(),
        DJANGO_SETTINGS_MODULE="fbms.settings",
        FBMS_HTTPS="0",
        FBMS_SECRET_KEY=secrets.token_urlsafe(50),
    )
    django.setup()
    # The floor's processes give up after seconds. This one only watches, and may be starved by them.
    settings.DATABASES["default"]["OPTIONS"]["pool"]["timeout"] = 60


def leave_database():
    from django.db import connection

    connection.close()
    connection.close_pool()
