"""Keeps what archived orders paid. There is a row for each, so the ledger takes one hash for each span."""

from django.db import connection, transaction

from fbms.common import clock
from fbms.posttrade.averages import keep_costs
from fbms.trading.models import Archive

COSTS_BY_SPAN = """
SELECT underlying || ' through row ' || through AS span, encode(sha256(
    string_agg(sha256(convert_to(cost || ' ' || key, 'UTF8')), '' ORDER BY key COLLATE "C")
), 'hex') AS hash FROM oversight_archivedcost GROUP BY underlying, through
"""
_ENTER = f"""
INSERT INTO oversight_ledgerentry (kind, key, facts, at)
SELECT 'costs', span, to_jsonb(r)::text, %s FROM ({COSTS_BY_SPAN}) r
WHERE span = ANY(%s) AND NOT EXISTS (SELECT FROM oversight_ledgerentry WHERE kind = 'costs' AND key = span)
"""


@transaction.atomic
def keep_and_enter_costs(archive: Archive) -> None:
    spans = [*archive.spans.all()]
    for span in spans:
        keep_costs(span)
    with connection.cursor() as cursor:
        cursor.execute(
            _ENTER, [clock.now(), [f"{each.underlying} through row {each.through}" for each in spans]]
        )
