"""Whom the embedded servers run as. PostgreSQL refuses root, and neither server needs it."""

import os
import pwd
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Account:
    """With no ids, it is whoever runs us."""

    ids: tuple[int, int] | None = None

    @staticmethod
    def for_cluster(cluster: Path) -> "Account":
        """Under root, the cluster's owner, so that a user's floor stays theirs; or else `nobody`."""
        if os.geteuid() != 0:
            return Account()
        if cluster.exists() and (owner := cluster.stat()).st_uid != 0:
            return Account((owner.st_uid, owner.st_gid))
        nobody = pwd.getpwnam("nobody")
        return Account((nobody.pw_uid, nobody.pw_gid))

    @property
    def options(self) -> dict[str, Any]:
        """For `subprocess`."""
        options: dict[str, Any] = {"env": {"PATH": os.defpath, "LC_ALL": "C"}}
        if self.ids:
            options |= {"user": self.ids[0], "group": self.ids[1], "extra_groups": []}
        return options

    def take(self, folder: Path) -> None:
        """Makes one of our folders this account's. The folder itself goes last, as the mark of being done."""
        if self.ids and folder.stat().st_uid != self.ids[0]:
            for path in (*folder.rglob("*"), folder):
                os.chown(path, *self.ids, follow_symlinks=False)


def open_to_others(path: Path) -> bool:
    """Whether other users may pass through as much of the path as exists."""
    return all(each.stat().st_mode & stat.S_IXOTH for each in (path, *path.parents) if each.exists())
