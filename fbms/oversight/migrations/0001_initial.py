import django.core.serializers.json
import django.db.models.deletion
import fbms.common.clock
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="AccountDay",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "firm",
                        "account",
                        "day",
                        "underlying",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("firm", models.TextField()),
                ("account", models.TextField()),
                ("day", models.DateField()),
                ("underlying", models.TextField()),
                ("orders", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="AwaitedClearing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("reference", models.TextField()),
                ("side", models.TextField()),
                ("due_at", models.BigIntegerField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Malfunction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                ("reason", models.CharField(max_length=200)),
                ("declared_by", models.TextField()),
                ("declared_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="MarkedSeries",
            fields=[
                ("symbol", models.TextField(primary_key=True, serialize=False)),
                ("underlying", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="SurveyCursor",
            fields=[
                ("underlying", models.TextField(primary_key=True, serialize=False)),
                ("number", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("requested_by", models.TextField()),
                ("requested_at", models.BigIntegerField(default=fbms.common.clock.now)),
                ("underlying", models.TextField(blank=True, help_text="Empty for every class.")),
                ("against", models.TextField(blank=True, help_text="An earlier export of closing hashes.")),
                ("reports", models.JSONField(default=list)),
                ("heard_at", models.BigIntegerField(default=fbms.common.clock.now)),
                ("finished_at", models.BigIntegerField(null=True)),
                ("error", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.TextField()),
                ("key", models.TextField()),
                ("message", models.TextField()),
                ("underlying", models.TextField(blank=True)),
                ("firm", models.TextField(blank=True)),
                (
                    "subject",
                    models.TextField(blank=True, help_text="The order, ticket or cross, by its full id."),
                ),
                ("trade", models.TextField(blank=True, help_text="The trade's reference.")),
                (
                    "happened_at",
                    models.DateTimeField(
                        blank=True, help_text="Kept if a malfunction may excuse it.", null=True
                    ),
                ),
                ("raised_at", models.DateTimeField(auto_now_add=True)),
                ("assigned_to", models.TextField(blank=True)),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("closed_at", None)), fields=["id"], name="alerts_open"),
                    models.Index(
                        condition=models.Q(("happened_at__isnull", False)),
                        fields=["happened_at"],
                        name="alerts_excusable",
                    ),
                ],
                "constraints": [models.UniqueConstraint(fields=("kind", "key"), name="one_alert")],
            },
        ),
        migrations.CreateModel(
            name="AlertNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField(blank=True)),
                ("author", models.TextField()),
                ("text", models.TextField()),
                ("written_at", models.DateTimeField(auto_now_add=True)),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notes",
                        to="oversight.alert",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="SnapshotTaken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("underlying", models.TextField()),
                ("ticket", models.TextField()),
                ("firm", models.TextField()),
                ("broker", models.TextField()),
                ("day", models.DateField()),
                ("at", models.BigIntegerField()),
                ("used", models.BooleanField(null=True)),
            ],
            options={
                "indexes": [
                    models.Index(fields=["ticket", "id"], name="snapshot_by_ticket"),
                    models.Index(fields=["broker", "day"], name="snapshot_by_broker"),
                    models.Index(
                        condition=models.Q(("used", None)), fields=["at"], name="snapshot_undecided"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="TrailEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.BigIntegerField(default=fbms.common.clock.now)),
                ("actor", models.TextField()),
                ("action", models.TextField()),
                ("subject", models.TextField()),
                (
                    "before",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True),
                ),
                (
                    "after",
                    models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True),
                ),
            ],
            options={
                "verbose_name_plural": "trail",
                "indexes": [models.Index(fields=["at"], name="trail_by_time")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trailentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'Rows of % are never changed or removed', TG_TABLE_NAME;",
                    hash="513e007ecbaf64d636f248e59b7fc0ffc0ff1706",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_63fad",
                    table="oversight_trailentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="alertnote",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True), fields=("alert", "key"), name="one_note"
            ),
        ),
    ]
