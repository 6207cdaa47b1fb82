from typing import Any

from django.apps import AppConfig
from django.db import transaction
from django.db.models.signals import m2m_changed, post_delete, post_save


class TradingConfig(AppConfig):
    name = "fbms.trading"

    def ready(self) -> None:
        from fbms.members.models import User
        from fbms.trading.directory import SOURCES

        for model in SOURCES:
            post_save.connect(_forget_directory, model)
            post_delete.connect(_forget_directory, model)
        m2m_changed.connect(_forget_directory, User.crowds.through)


def _forget_directory(**_: Any) -> None:
    from fbms.trading import directory

    transaction.on_commit(directory.forget)
