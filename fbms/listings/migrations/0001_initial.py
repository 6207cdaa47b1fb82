import datetime
import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="SeriesImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("actor", models.CharField(max_length=40, verbose_name="by")),
                ("created_at", models.DateTimeField(auto_now_add=True, verbose_name="uploaded")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("reading", "Reading"),
                            ("unreadable", "Unreadable"),
                            ("previewed", "Previewed"),
                            ("listing", "Listing"),
                            ("listed", "Listed"),
                            ("failed", "Failed"),
                        ],
                        default="reading",
                        max_length=10,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                ("compressed", models.BinaryField(default=b"")),
                ("day_first", models.BooleanField(null=True)),
                ("underlying", models.CharField(blank=True, max_length=6)),
                ("read_attempts", models.PositiveSmallIntegerField(default=0)),
                ("preview", models.JSONField(default=dict)),
                ("symbols_by_class", models.JSONField(default=dict)),
                ("listed", models.PositiveIntegerField(default=0, verbose_name="series listed")),
                ("to_list", models.PositiveIntegerField(default=0)),
            ],
            options={
                "verbose_name": "chain file",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="DayHours",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(unique=True)),
                (
                    "closed",
                    models.BooleanField(
                        default=False, help_text="No trading on this day, whatever the times say."
                    ),
                ),
                ("opens", models.TimeField(default=datetime.time(9, 30), help_text="Eastern time.")),
                ("closes", models.TimeField(default=datetime.time(16, 0), help_text="Eastern time.")),
                ("reason", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "verbose_name": "day's hours",
                "verbose_name_plural": "days' hours",
                "ordering": ["-date"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("opens__lt", models.F("closes"))),
                        name="opens_before_it_closes",
                        violation_error_message="The day must open before it closes.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="OptionClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "underlying",
                    models.CharField(
                        max_length=6,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z][A-Z0-9]{0,5}\\Z",
                                "Use up to 6 capital letters and digits, a letter first.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                (
                    "follows_calendar",
                    models.BooleanField(
                        default=True,
                        help_text="Starts, opens and ends its day by itself. Otherwise someone sends each command.",
                    ),
                ),
                (
                    "crowd",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="classes",
                        to="members.crowd",
                    ),
                ),
            ],
            options={
                "verbose_name": "class",
                "verbose_name_plural": "classes",
                "ordering": ["underlying"],
            },
        ),
        migrations.CreateModel(
            name="Root",
            fields=[
                (
                    "name",
                    models.CharField(
                        max_length=6,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z][A-Z0-9]{0,5}\\Z",
                                "Use up to 6 capital letters and digits, a letter first.",
                            )
                        ],
                    ),
                ),
                (
                    "option_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="roots",
                        to="listings.optionclass",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("symbol", models.TextField(primary_key=True, serialize=False)),
                ("underlying", models.TextField()),
                ("root", models.TextField()),
                ("expiry", models.DateField()),
                ("right", models.TextField(choices=[("C", "Call"), ("P", "Put")])),
                ("strike_mills", models.BigIntegerField()),
                ("listed", models.BooleanField()),
            ],
            options={
                "verbose_name_plural": "series",
                "indexes": [models.Index(fields=["underlying", "expiry"], name="series_by_expiry")],
            },
        ),
    ]
