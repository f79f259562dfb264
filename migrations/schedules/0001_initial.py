import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import plans.fields
import schedules.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0001_initial"),
        ("plans", "0001_initial"),
        ("retirees", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalSchedule",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=True)),
                (
                    "first_year",
                    models.SmallIntegerField(
                        default=schedules.models.this_year,
                        help_text="Any run that is due from this year on, and has not been made, is caught up.",
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                    ),
                ),
                (
                    "salaries",
                    models.CharField(
                        choices=[
                            ("coming", "The year that is starting"),
                            ("past", "The year just ended"),
                        ],
                        default="coming",
                        max_length=10,
                        verbose_name="the census is in once there are salaries for",
                    ),
                ),
                (
                    "review_day",
                    models.CharField(
                        default="11-01",
                        help_text="Month-day, in the year reviewed. Social Security's figures appear in October.",
                        max_length=5,
                        validators=[plans.fields.validate_month_day],
                        verbose_name="draft the review on",
                    ),
                ),
                (
                    "funded_ratio_below",
                    models.FloatField(
                        blank=True, null=True, verbose_name="alert if the funded ratio is below"
                    ),
                ),
                (
                    "contribution_above",
                    models.FloatField(
                        blank=True,
                        help_text="As a share of pay.",
                        null=True,
                        verbose_name="alert if the contribution is above",
                    ),
                ),
                (
                    "ratio_fall",
                    models.FloatField(
                        blank=True,
                        help_text="In points, from last year's review or from the ratio that is to be held.",
                        null=True,
                        verbose_name="alert if the replacement ratio falls by",
                    ),
                ),
                (
                    "increase_above",
                    models.FloatField(
                        blank=True,
                        null=True,
                        verbose_name="alert if a review raises pensions by over",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField()),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "basis",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="The plan is valued on this at the start of each plan year. Blank for never.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.basis",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.plan",
                    ),
                ),
                (
                    "policy",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Each year's review is drafted on this, and never approved by itself.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="retirees.policy",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical schedule",
                "verbose_name_plural": "historical schedules",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=True)),
                (
                    "first_year",
                    models.SmallIntegerField(
                        default=schedules.models.this_year,
                        help_text="Any run that is due from this year on, and has not been made, is caught up.",
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                    ),
                ),
                (
                    "salaries",
                    models.CharField(
                        choices=[
                            ("coming", "The year that is starting"),
                            ("past", "The year just ended"),
                        ],
                        default="coming",
                        max_length=10,
                        verbose_name="the census is in once there are salaries for",
                    ),
                ),
                (
                    "review_day",
                    models.CharField(
                        default="11-01",
                        help_text="Month-day, in the year reviewed. Social Security's figures appear in October.",
                        max_length=5,
                        validators=[plans.fields.validate_month_day],
                        verbose_name="draft the review on",
                    ),
                ),
                (
                    "funded_ratio_below",
                    models.FloatField(
                        blank=True, null=True, verbose_name="alert if the funded ratio is below"
                    ),
                ),
                (
                    "contribution_above",
                    models.FloatField(
                        blank=True,
                        help_text="As a share of pay.",
                        null=True,
                        verbose_name="alert if the contribution is above",
                    ),
                ),
                (
                    "ratio_fall",
                    models.FloatField(
                        blank=True,
                        help_text="In points, from last year's review or from the ratio that is to be held.",
                        null=True,
                        verbose_name="alert if the replacement ratio falls by",
                    ),
                ),
                (
                    "increase_above",
                    models.FloatField(
                        blank=True,
                        null=True,
                        verbose_name="alert if a review raises pensions by over",
                    ),
                ),
                (
                    "basis",
                    models.ForeignKey(
                        blank=True,
                        help_text="The plan is valued on this at the start of each plan year. Blank for never.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="plans.basis",
                    ),
                ),
                (
                    "plan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="plans.plan"
                    ),
                ),
                (
                    "policy",
                    models.ForeignKey(
                        blank=True,
                        help_text="Each year's review is drafted on this, and never approved by itself.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="retirees.policy",
                    ),
                ),
                (
                    "recipients",
                    models.ManyToManyField(
                        blank=True,
                        help_text="They are emailed each notice.",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["plan"],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                ("text", models.TextField()),
                ("url", models.CharField(blank=True, max_length=200)),
                ("alert", models.BooleanField(default=False)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("emailed", models.BooleanField(default=False)),
                ("dismissed", models.BooleanField(default=False)),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [models.UniqueConstraint(fields=("plan", "key"), name="notice_key")],
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("valuation", "Valuation"), ("review", "Review")], max_length=10
                    ),
                ),
                ("year", models.SmallIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("started", "Started"),
                            ("failed", "Failed"),
                            ("done", "Done"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("waiting_for", models.TextField(blank=True)),
                ("records_version", models.CharField(blank=True, max_length=200)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="jobs.job",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="runs",
                        to="schedules.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["-year", "kind"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("schedule", "kind", "year"), name="one_run_a_year"
                    )
                ],
            },
        ),
    ]
