import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Auction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("kind", models.TextField()),
                ("symbol", models.TextField()),
                ("volume", models.BigIntegerField()),
                ("interrupted", models.BooleanField()),
            ],
        ),
        migrations.CreateModel(
            name="BookState",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "symbol", "number", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("symbol", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("depth", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Checkpoint",
            fields=[
                ("underlying", models.TextField(primary_key=True, serialize=False)),
                ("number", models.BigIntegerField()),
                ("version", models.SmallIntegerField()),
                ("rules", models.SmallIntegerField()),
                ("data", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Condition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("kind", models.TextField()),
                ("key", models.TextField()),
                ("live", models.BooleanField()),
            ],
        ),
        migrations.CreateModel(
            name="Cross",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("key", models.TextField()),
                ("first_number", models.BigIntegerField()),
                ("received_at", models.BigIntegerField()),
                ("firm", models.TextField()),
                ("symbol", models.TextField()),
                ("status", models.TextField()),
                ("live", models.BooleanField()),
                ("kind", models.TextField()),
                ("ticket", models.TextField()),
                ("sender", models.TextField()),
            ],
            options={
                "verbose_name_plural": "crosses",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="JournalEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("kind", models.TextField()),
                ("firm", models.TextField()),
                ("sender", models.TextField()),
                ("refused", models.TextField()),
                ("request_key", models.TextField()),
                ("request_hash", models.TextField()),
                ("command", models.TextField()),
                ("events", models.TextField()),
                ("rules", models.SmallIntegerField()),
                ("hash", models.TextField()),
            ],
            options={
                "verbose_name_plural": "journal",
            },
        ),
        migrations.CreateModel(
            name="LaneBeat",
            fields=[
                ("lane", models.SmallIntegerField(primary_key=True, serialize=False)),
                ("at", models.BigIntegerField()),
                ("worker", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Mention",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key",
                        "underlying",
                        "number",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("key", models.TextField()),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("key", models.TextField()),
                ("first_number", models.BigIntegerField()),
                ("received_at", models.BigIntegerField()),
                ("firm", models.TextField()),
                ("symbol", models.TextField()),
                ("status", models.TextField()),
                ("live", models.BooleanField()),
                ("sender", models.TextField()),
                ("origin", models.TextField()),
                ("account", models.TextField()),
                ("side", models.TextField()),
                ("ticket", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("key", models.TextField()),
                ("first_number", models.BigIntegerField()),
                ("received_at", models.BigIntegerField()),
                ("firm", models.TextField()),
                ("symbol", models.TextField()),
                ("status", models.TextField()),
                ("live", models.BooleanField()),
                ("order", models.TextField()),
                ("market", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Ticket",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("key", models.TextField()),
                ("first_number", models.BigIntegerField()),
                ("received_at", models.BigIntegerField()),
                ("firm", models.TextField()),
                ("symbol", models.TextField()),
                ("status", models.TextField()),
                ("live", models.BooleanField()),
                ("sender", models.TextField()),
                ("origin", models.TextField()),
                ("account", models.TextField()),
                ("side", models.TextField()),
                ("broker", models.TextField()),
                ("paper", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("reference", models.TextField()),
                ("leg", models.SmallIntegerField()),
                ("symbol", models.TextField()),
                ("quantity", models.BigIntegerField()),
                ("price", models.BigIntegerField()),
                ("venue", models.TextField()),
                ("market", models.TextField()),
                ("cross", models.TextField()),
                ("buy_key", models.TextField()),
                ("buy_firm", models.TextField()),
                ("buy_sender", models.TextField()),
                ("buy_origin", models.TextField()),
                ("buy_account", models.TextField()),
                ("sell_key", models.TextField()),
                ("sell_firm", models.TextField()),
                ("sell_sender", models.TextField()),
                ("sell_origin", models.TextField()),
                ("sell_account", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("number", models.BigIntegerField()),
                ("at", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                ("reference", models.TextField()),
                ("kind", models.TextField()),
                ("side", models.TextField()),
                ("firm", models.TextField()),
            ],
            options={
                "indexes": [models.Index(fields=["reference"], name="amendment_by_trade")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="amendment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'Rows of % are never changed or removed', TG_TABLE_NAME;",
                    hash="13a898bed52641beaa2933f8fca61ecbc8e155a9",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_6130d",
                    table="trading_amendment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(fields=["at"], name="auction_by_time"),
        ),
        migrations.AddConstraint(
            model_name="condition",
            constraint=models.UniqueConstraint(fields=("underlying", "kind", "key"), name="one_condition"),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(fields=["firm", "id"], name="cross_by_firm"),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(fields=["received_at"], name="cross_by_time"),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(fields=["day", "underlying", "id"], name="cross_by_day"),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(fields=["underlying", "symbol", "received_at"], name="cross_by_series"),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(
                condition=models.Q(("symbol__startswith", "+")),
                fields=["underlying", "received_at"],
                name="cross_complex",
            ),
        ),
        migrations.AddIndex(
            model_name="cross",
            index=models.Index(
                condition=models.Q(("live", True)), fields=["underlying", "firm"], name="cross_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="cross",
            constraint=models.UniqueConstraint(fields=("key", "underlying"), name="one_cross"),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(fields=["underlying", "at"], name="journal_by_time"),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(("refused", ""), _negated=True), fields=["at"], name="journal_refusals"
            ),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(("refused", "away_crossed")),
                fields=["day"],
                name="journal_refused_openings",
            ),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(
                    ("firm", ""),
                    models.Q(("sender", "(system)"), _negated=True),
                    models.Q(("kind__in", ["away", "stock", "route_result"]), _negated=True),
                ),
                fields=["at"],
                name="journal_by_staff",
            ),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(("kind__in", ["start_day", "end_day", "restore"])),
                fields=["underlying", "kind", "number"],
                name="journal_milestones",
            ),
        ),
        migrations.AddConstraint(
            model_name="journalentry",
            constraint=models.UniqueConstraint(fields=("underlying", "number"), name="one_writer"),
        ),
        migrations.AddConstraint(
            model_name="journalentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("request_key", ""), _negated=True),
                fields=("request_key",),
                name="one_answer",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="journalentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'Rows of % are never changed or removed', TG_TABLE_NAME;",
                    hash="a7e780aae7a33ad64f6242eddbbfcd53b29b9af4",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_e7234",
                    table="trading_journalentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["firm", "id"], name="order_by_firm"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["received_at"], name="order_by_time"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["day", "underlying", "id"], name="order_by_day"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["underlying", "symbol", "received_at"], name="order_by_series"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("symbol__startswith", "+")),
                fields=["underlying", "received_at"],
                name="order_complex",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("live", True)), fields=["underlying", "firm"], name="order_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("key", "underlying"), name="one_order"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["firm", "id"], name="route_by_firm"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["received_at"], name="route_by_time"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["day", "underlying", "id"], name="route_by_day"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(fields=["underlying", "symbol", "received_at"], name="route_by_series"),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(
                condition=models.Q(("symbol__startswith", "+")),
                fields=["underlying", "received_at"],
                name="route_complex",
            ),
        ),
        migrations.AddIndex(
            model_name="route",
            index=models.Index(
                condition=models.Q(("live", True)), fields=["underlying", "firm"], name="route_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="route",
            constraint=models.UniqueConstraint(fields=("key", "underlying"), name="one_route"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(fields=["firm", "id"], name="ticket_by_firm"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(fields=["received_at"], name="ticket_by_time"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(fields=["day", "underlying", "id"], name="ticket_by_day"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(fields=["underlying", "symbol", "received_at"], name="ticket_by_series"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(
                condition=models.Q(("symbol__startswith", "+")),
                fields=["underlying", "received_at"],
                name="ticket_complex",
            ),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(
                condition=models.Q(("live", True)), fields=["underlying", "firm"], name="ticket_live"
            ),
        ),
        migrations.AddConstraint(
            model_name="ticket",
            constraint=models.UniqueConstraint(fields=("key", "underlying"), name="one_ticket"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["underlying", "id"], name="trade_by_class"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buy_firm", "id"], name="trade_by_buyer"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["sell_firm", "id"], name="trade_by_seller"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["at"], name="trade_by_time"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["symbol", "at"], name="trade_by_series"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["day", "id"], name="trade_by_day"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(fields=("reference", "leg"), name="one_trade"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'Rows of % are never changed or removed', TG_TABLE_NAME;",
                    hash="d1842d0b74b7606a38299aef083f2c01e4fcb9e9",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_8f4ed",
                    table="trading_trade",
                    when="BEFORE",
                ),
            ),
        ),
    ]
