import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Crowd",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, unique=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Firm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="Marks the firm's orders in the journal, so it cannot be changed later.",
                        max_length=12,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]+\\Z", "Use capital letters and digits."
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "clearing",
                    models.CharField(
                        max_length=5,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{3,5}\\Z", "Give 3 to 5 digits.")
                        ],
                        verbose_name="OCC clearing number",
                    ),
                ),
                (
                    "max_quantity",
                    models.PositiveIntegerField(blank=True, null=True, verbose_name="size limit per order"),
                ),
                (
                    "max_premium_cents",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, verbose_name="premium limit per order"
                    ),
                ),
                ("stopped", models.BooleanField(default=False, help_text="A stopped firm can only cancel.")),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        help_text="Also a market maker's name in the crowd.",
                        max_length=40,
                        unique=True,
                        validators=[django.contrib.auth.validators.ASCIIUsernameValidator()],
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("broker", "Floor broker"),
                            ("clerk", "Clerk"),
                            ("maker", "Market maker"),
                            ("router", "Router"),
                            ("supervisor", "Supervisor"),
                            ("admin", "Admin"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "badge",
                    models.CharField(blank=True, help_text="A floor broker's badge number.", max_length=8),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                ("crowds", models.ManyToManyField(blank=True, related_name="users", to="members.crowd")),
                (
                    "firm",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="members.firm",
                    ),
                ),
            ],
            options={
                "ordering": ["username"],
                "constraints": [
                    models.UniqueConstraint(
                        models.F("badge"),
                        condition=models.Q(("badge", ""), _negated=True),
                        name="one_user_per_badge",
                        violation_error_message="Another user has this badge.",
                    )
                ],
            },
        ),
    ]
