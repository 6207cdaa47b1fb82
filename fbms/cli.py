"""The `fbms` command."""

import os
import sys
from importlib import import_module

# These start without Django: they need no database, or they choose which one to use.
_STANDALONE = {
    "replay": "fbms.replay",
    "import_series": "fbms.listings.import_series",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fbms.settings")
    name = sys.argv[1] if len(sys.argv) > 1 else ""
    if name in _STANDALONE:
        sys.exit(import_module(_STANDALONE[name]).main(sys.argv[2:]))
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)
