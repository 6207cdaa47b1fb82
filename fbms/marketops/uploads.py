"""Chain files uploaded in the admin: kept, read by a worker, previewed, then confirmed."""

import logging
import re
import zlib
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import F

from fbms.chains import Chain, ChainError, Column, by_cause, read_chain
from fbms.listings.models import SeriesImport
from fbms.marketops import importing
from fbms.marketops.classes import first_live_expiry
from fbms.marketops.planning import Plan, plan_import
from fbms.marketops.sole_worker import sole_worker
from fbms.members.models import Crowd
from fbms.trail.recording import record

logger = logging.getLogger(__name__)

Status = SeriesImport.Status
UNCONFIRMED = (Status.UNREADABLE, Status.PREVIEWED)

_ROWS_SHOWN = 200
_CAUSES_SHOWN = 1_000
# A file that kills its worker, by its memory say, must not do so for ever.
_READ_ATTEMPTS = 3
_READER_FAULT = "The reader failed on this file. Save it as plain CSV, or split it, and upload it again."
# The reader's messages name the command's flags. The page has fields instead.
_PAGE_WORDS = {
    r" \(--[a-z][^()]*\)": " below",
    r"--underlying overrides it": "you can name another below",
}


def keep(name: str, data: bytes, actor: str) -> SeriesImport:
    upload = SeriesImport.objects.create(name=name, actor=actor, compressed=zlib.compress(data, level=1))
    record(actor, "uploaded", f"chain file {name}", after={"bytes": len(data)})
    return upload


def read_again(pk: int, day_first: bool | None, underlying: str, answers: dict[str, dict[str, str]]) -> None:
    SeriesImport.objects.filter(pk=pk, status__in=UNCONFIRMED).update(
        status=Status.READING, read_attempts=0, day_first=day_first, underlying=underlying, answers=answers
    )


def leaves_doubt(upload: SeriesImport) -> bool:
    """Whether the reader asked something, or was told something."""
    said = " ".join([upload.message, *upload.preview.get("notes", ())])
    asked = any(words in said for words in _PAGE_WORDS.values())
    return asked or upload.day_first is not None or bool(upload.underlying) or any(upload.answers.values())


def discard(upload: SeriesImport, actor: str) -> None:
    deleted, _ = SeriesImport.objects.filter(pk=upload.pk, status__in=UNCONFIRMED).delete()
    if deleted:
        record(actor, "discarded", f"chain file {upload.name}")


def read_uploads() -> None:
    unread = SeriesImport.objects.filter(status=Status.READING).order_by("pk")
    if unread.exists():
        with sole_worker("reading") as mine:
            while mine and (upload := unread.first()):
                unread.filter(pk=upload.pk).update(read_attempts=F("read_attempts") + 1)
                unread.filter(pk=upload.pk).update(**_read(upload))


@transaction.atomic
def confirm(pk: int, actor: str, crowd: Crowd | None, increments: str = "") -> None:
    """Confirming twice does nothing more."""
    upload = SeriesImport.objects.select_for_update().filter(pk=pk, status=Status.PREVIEWED).first()
    if upload is None:
        return
    if upload.preview["bad"]["count"]:
        raise importing.NotImported("The file has bad rows, so nothing was imported.")
    upload.increments = increments or upload.increments
    importing.commit(upload, actor, crowd)


def _read(upload: SeriesImport) -> dict[str, Any]:
    """The fields to store."""
    if upload.read_attempts >= _READ_ATTEMPTS:
        return _unreadable(_READER_FAULT)
    data = zlib.decompress(upload.compressed)
    try:
        chain = read_chain(
            data, upload.name, day_first=upload.day_first, underlying=upload.underlying, **upload.answers
        )
    except ChainError as error:
        return _unreadable(str(error), error.columns)
    except Exception:
        logger.exception("Chain file %d cannot be read", upload.pk)
        return _unreadable(_READER_FAULT)
    plan = plan_import(chain)
    preview = _preview(chain, plan)
    preview["all_expired"] = plan.why_all_expired(upload.name)
    found: dict[str, Any] = {"preview": preview, "symbols_by_class": plan.symbols_by_class()}
    found["increments"] = plan.likely_increments()
    return {"status": Status.PREVIEWED, "message": "", "to_list": preview["new"]["count"], **found}


def _unreadable(message: str, columns: Sequence[Column] = ()) -> dict[str, Any]:
    return {"status": Status.UNREADABLE, "message": _for_the_page(message), "preview": {"columns": columns}}


def _preview(chain: Chain, plan: Plan) -> dict[str, Any]:
    causes = by_cause(plan.problems)
    bad = [{"line": each.where, "text": each.reason, "count": len(each.lines)} for each in causes]
    preview = {
        "bad": {"count": sum(len(each.lines) for each in causes), "rows": bad[:_CAUSES_SHOWN]},
        "notes": [*map(_for_the_page, chain.notes)],
        "columns": chain.columns,
        "adjusted": chain.adjusted,
        "unit": chain.unit,
        "classes": [
            {"underlying": underlying, "first_live": first_live_expiry(underlying).isoformat()}
            | {kind: len(rows) for kind, rows in vars(each).items()}
            for underlying, each in plan.classes.items()
        ],
    }
    for kind in ("new", "known", "expired"):
        rows = plan.rows(kind)
        shown = [
            {"line": row.line, "symbol": row.contract.symbol, "text": str(row.contract)}
            for row in rows[:_ROWS_SHOWN]
        ]
        preview[kind] = {"count": len(rows), "rows": shown}
    return preview


def _for_the_page(message: str) -> str:
    for flags, words in _PAGE_WORDS.items():
        message = re.sub(flags, words, message)
    return message
