from django.db import migrations, models

_MERGE_THE_COUNTS = """
WITH gone AS (DELETE FROM oversight_accountday WHERE account <> upper(btrim(account)) RETURNING *)
INSERT INTO oversight_accountday AS kept (firm, account, day, underlying, orders)
SELECT firm, upper(btrim(account)), day, underlying, sum(orders) FROM gone GROUP BY 1, 2, 3, 4
ON CONFLICT (firm, account, day, underlying) DO UPDATE SET orders = kept.orders + excluded.orders
"""


class Migration(migrations.Migration):
    dependencies = [("oversight", "0003_ledger")]

    operations = [
        migrations.AddIndex("alert", models.Index(fields=["subject"], name="alerts_by_subject")),
        migrations.AddIndex("alert", models.Index(fields=["trade"], name="alerts_by_trade")),
        migrations.RunSQL(_MERGE_THE_COUNTS, migrations.RunSQL.noop),
    ]
