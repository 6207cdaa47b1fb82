"""Lets a command such as `verify` use a floor's data, whether or not the floor is running."""

import atexit
import os
from contextlib import ExitStack
from pathlib import Path

import django
from django.core.management import call_command

from fbms.stack.folder import DEFAULT_DEMO, DEFAULT_FLOOR, DataFolder, StackError
from fbms.stack.servers import note_data_disk, start_servers


def attach(data: Path | None, upgrade: bool = False) -> None:
    """With `upgrade`, a floor that is not running is brought up to this release, as starting it would."""
    is_ours = False
    if folder := chosen_folder(data):
        if not folder.exists:
            raise StackError(f"There is no floor in {folder.path}. Name its folder with --data.")
        saved = folder.saved_environment()
        os.environ.update(saved)
        if is_ours := folder.claim():
            cleanup = ExitStack()
            atexit.register(cleanup.close)
            # The folder may have been moved or copied since its embedded servers' addresses were saved.
            for name in saved.get("FBMS_EMBEDDED", "").split():
                del os.environ[name]
            start_servers(folder, cleanup)
        else:
            note_data_disk(folder)
    django.setup()
    if upgrade and is_ours:
        call_command("migrate", verbosity=0, skip_checks=True)


def chosen_folder(data: Path | None) -> DataFolder | None:
    """With no folder given: none if `DATABASE_URL` is set, or else the default folder last used."""
    if data or os.environ.get("DATABASE_URL"):
        return DataFolder(data) if data else None
    folders = [folder for path in (DEFAULT_FLOOR, DEFAULT_DEMO) if (folder := DataFolder(path)).exists]
    return max(folders, key=lambda folder: folder.last_started, default=DataFolder(DEFAULT_FLOOR))
