"""Room on the database's disk, where `FBMS_DATA_DISK` says which that is."""

import os

from django.conf import settings

MIB = 1 << 20
# PostgreSQL stops dead when it cannot write its log. This much is left for that, and for cancels and halts.
RESERVE_BYTES = 64 * MIB
_WARNING_BYTES = (2 * RESERVE_BYTES, 5120 * MIB)
FULL = "The database's disk is full. Orders and quotes are not taken until there is room."


def free_bytes() -> int | None:
    return room[0] if (room := _room()) else None


def is_full() -> bool:
    return bool((room := _room()) and room[0] < RESERVE_BYTES)


def is_low() -> bool:
    """Under a tenth is free, within bounds that suit both a small disk and a huge one."""
    least, most = _WARNING_BYTES
    return bool((room := _room()) and room[0] < min(max(room[1] // 10, least), most))


def _room() -> tuple[int, int] | None:
    """Free, and in all."""
    try:
        disk = os.statvfs(settings.DATA_DISK) if settings.DATA_DISK else None
    except OSError:
        return None
    return disk and (disk.f_bavail * disk.f_frsize, disk.f_blocks * disk.f_frsize)
