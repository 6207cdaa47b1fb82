from django.db import migrations, models
from django.db.models.functions import Trim, Upper

# Splits and crosses keep these only in their events.
_INDEX_THE_NAMES = """
CREATE FUNCTION accounts_named(state text) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE COST 2000 AS $$
    SELECT ARRAY(
        SELECT upper(btrim(account #>> '{}')) FROM unnest(ARRAY[
            '$.parts[*].account',
            '$ ? (@.side == "buy").stands.buyer.account',
            '$ ? (@.side == "sell").stands.seller.account'
        ]::jsonpath[]) path, jsonb_path_query(state::jsonb, path) account
    )
$$;
CREATE INDEX amendment_by_account ON trading_amendment USING gin (accounts_named(state)) WITH (fastupdate = off);

CREATE FUNCTION tickets_named(state text) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE COST 2000 AS $$
    SELECT ARRAY(SELECT ticket #>> '{}' FROM jsonb_path_query(state::jsonb, 'strict $.**.ticket') ticket)
$$;
CREATE INDEX cross_by_ticket ON trading_cross USING gin (tickets_named(state)) WITH (fastupdate = off);
"""


def _by_account(model, column, time, name):
    index = models.Index(Upper(Trim(column)), models.F(time), condition=~models.Q(**{column: ""}), name=name)
    return migrations.AddIndex(model, index)


class Migration(migrations.Migration):
    dependencies = [("trading", "0009_index_clients_trades")]

    operations = [
        _by_account("order", "account", "received_at", "order_by_account"),
        _by_account("ticket", "account", "received_at", "ticket_by_account"),
        _by_account("trade", "buy_account", "at", "trade_by_buy_account"),
        _by_account("trade", "sell_account", "at", "trade_by_sell_account"),
        migrations.AddIndex(
            "journalentry",
            models.Index(fields=["day", "firm"], condition=~models.Q(refused=""), name="journal_refusals_by_day"),
        ),
        migrations.RunSQL([_INDEX_THE_NAMES], "DROP FUNCTION accounts_named, tickets_named CASCADE"),
    ]
