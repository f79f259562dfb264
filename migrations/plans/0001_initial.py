import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import plans.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("jobs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Member",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(max_length=64, verbose_name="member ID")),
                ("name", models.CharField(blank=True, max_length=200)),
                ("birth_date", plans.fields.Day()),
                ("sex", models.CharField(choices=[("F", "Female"), ("M", "Male")], max_length=1)),
                (
                    "hire_date",
                    plans.fields.Day(
                        blank=True,
                        help_text="Blank for someone who only holds a pension.",
                        null=True,
                    ),
                ),
                (
                    "exit_date",
                    plans.fields.Day(blank=True, help_text="The last day worked.", null=True),
                ),
                (
                    "exit_reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("retired", "Retired"),
                            ("withdrew", "Withdrew"),
                            ("died", "Died"),
                            ("disabled", "Disabled"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "group",
                    models.CharField(
                        blank=True, help_text="A department or job class.", max_length=100
                    ),
                ),
                (
                    "weight",
                    plans.fields.Weight(
                        default=1, help_text="How many people this record stands for."
                    ),
                ),
                (
                    "final_pay",
                    plans.fields.Cents(
                        blank=True,
                        help_text="At the normal age, for someone whom the plan's pay scale would not fit.",
                        null=True,
                        verbose_name="expected final pay",
                    ),
                ),
                (
                    "social_security",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, from the member's own statement. It is used in place of an estimate.",
                        null=True,
                        verbose_name="Social Security benefit",
                    ),
                ),
            ],
            options={
                "ordering": ["plan_id", "identifier"],
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.SlugField(
                        help_text="A short name for commands and files, such as city-staff.",
                        unique=True,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "year_starts",
                    models.CharField(
                        default="01-01",
                        help_text="Month-day. A plan year is named for the calendar year in which it starts.",
                        max_length=5,
                        validators=[plans.fields.validate_month_day],
                        verbose_name="plan year starts",
                    ),
                ),
                (
                    "private",
                    models.BooleanField(
                        default=True,
                        help_text="US law limits increases in a private plan that is under 80% funded.",
                        verbose_name="a private employer's plan",
                    ),
                ),
                (
                    "second_approver",
                    models.BooleanField(
                        default=True,
                        help_text="Switch this off only if one person administers the plan.",
                        verbose_name="a second person approves increases",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "code"],
            },
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("level", "Level: an index or an amount"),
                            ("rate", "Rate: each period's change"),
                        ],
                        max_length=5,
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300)),
                (
                    "base",
                    models.CharField(blank=True, help_text="Such as 1982-84=100.", max_length=30),
                ),
            ],
            options={
                "verbose_name": "index series",
                "verbose_name_plural": "index series",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPlan",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.SlugField(
                        help_text="A short name for commands and files, such as city-staff."
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "year_starts",
                    models.CharField(
                        default="01-01",
                        help_text="Month-day. A plan year is named for the calendar year in which it starts.",
                        max_length=5,
                        validators=[plans.fields.validate_month_day],
                        verbose_name="plan year starts",
                    ),
                ),
                (
                    "private",
                    models.BooleanField(
                        default=True,
                        help_text="US law limits increases in a private plan that is under 80% funded.",
                        verbose_name="a private employer's plan",
                    ),
                ),
                (
                    "second_approver",
                    models.BooleanField(
                        default=True,
                        help_text="Switch this off only if one person administers the plan.",
                        verbose_name="a second person approves increases",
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical plan",
                "verbose_name_plural": "historical plans",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeries",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(db_index=True, max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("level", "Level: an index or an amount"),
                            ("rate", "Rate: each period's change"),
                        ],
                        max_length=5,
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300)),
                (
                    "base",
                    models.CharField(blank=True, help_text="Such as 1982-84=100.", max_length=30),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index series",
                "verbose_name_plural": "historical index series",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSalary",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "year",
                    models.SmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                        verbose_name="plan year",
                    ),
                ),
                ("amount", plans.fields.Cents(verbose_name="yearly rate of pay")),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.member",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical salary",
                "verbose_name_plural": "historical salaries",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AddField(
            model_name="member",
            name="plan",
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
        ),
        migrations.CreateModel(
            name="HistoricalTier",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("terms", models.JSONField(editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "position",
                    models.PositiveIntegerField(
                        default=1, help_text="Members who are given no tier join the first."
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
            ],
            options={
                "verbose_name": "historical tier",
                "verbose_name_plural": "historical tiers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRateTable",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("merit", "Merit"),
                            ("withdrawal", "Withdrawal"),
                            ("retirement", "Retirement"),
                            ("early-retirement", "Early retirement"),
                            ("disability", "Disability"),
                            ("factor", "Factor"),
                            ("mortality", "Mortality"),
                            ("improvement", "Improvement"),
                        ],
                        max_length=20,
                    ),
                ),
                ("content", models.JSONField(editable=False)),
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
            ],
            options={
                "verbose_name": "historical rate table",
                "verbose_name_plural": "historical rate tables",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalBasis",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("terms", models.JSONField(editable=False)),
                ("name", models.CharField(max_length=100)),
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
            ],
            options={
                "verbose_name": "historical basis",
                "verbose_name_plural": "historical bases",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAssets",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "date",
                    plans.fields.Day(help_text="A valuation uses the assets of its own date."),
                ),
                ("market_value", plans.fields.Cents()),
                (
                    "contributions",
                    plans.fields.Cents(
                        blank=True, help_text="In the year to this date.", null=True
                    ),
                ),
                (
                    "benefits_paid",
                    plans.fields.Cents(
                        blank=True, help_text="In the year to this date.", null=True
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
            ],
            options={
                "verbose_name": "historical assets",
                "verbose_name_plural": "historical assets",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalFigure",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "year",
                    models.SmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ]
                    ),
                ),
                ("month", models.SmallIntegerField(default=0)),
                ("value", models.DecimalField(decimal_places=12, max_digits=24)),
                (
                    "substitute",
                    models.CharField(
                        blank=True,
                        help_text="Only for a period with no published figure: say where this one comes from. Every review that uses it shows this note.",
                        max_length=300,
                        verbose_name="substitute, because",
                    ),
                ),
                ("built_in", models.BooleanField(default=False, editable=False)),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.series",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index figure",
                "verbose_name_plural": "historical index figures",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Tier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("terms", models.JSONField(editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "position",
                    models.PositiveIntegerField(
                        default=1, help_text="Members who are given no tier join the first."
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
            ],
            options={
                "ordering": ["plan", "position", "pk"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="member",
            name="tier",
            field=models.ForeignKey(
                blank=True,
                help_text="Blank means the plan's first tier.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="plans.tier",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalMember",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("identifier", models.CharField(max_length=64, verbose_name="member ID")),
                ("name", models.CharField(blank=True, max_length=200)),
                ("birth_date", plans.fields.Day()),
                ("sex", models.CharField(choices=[("F", "Female"), ("M", "Male")], max_length=1)),
                (
                    "hire_date",
                    plans.fields.Day(
                        blank=True,
                        help_text="Blank for someone who only holds a pension.",
                        null=True,
                    ),
                ),
                (
                    "exit_date",
                    plans.fields.Day(blank=True, help_text="The last day worked.", null=True),
                ),
                (
                    "exit_reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("retired", "Retired"),
                            ("withdrew", "Withdrew"),
                            ("died", "Died"),
                            ("disabled", "Disabled"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "group",
                    models.CharField(
                        blank=True, help_text="A department or job class.", max_length=100
                    ),
                ),
                (
                    "weight",
                    plans.fields.Weight(
                        default=1, help_text="How many people this record stands for."
                    ),
                ),
                (
                    "final_pay",
                    plans.fields.Cents(
                        blank=True,
                        help_text="At the normal age, for someone whom the plan's pay scale would not fit.",
                        null=True,
                        verbose_name="expected final pay",
                    ),
                ),
                (
                    "social_security",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, from the member's own statement. It is used in place of an estimate.",
                        null=True,
                        verbose_name="Social Security benefit",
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
                    "tier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Blank means the plan's first tier.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.tier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical member",
                "verbose_name_plural": "historical members",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAmendment",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("terms", models.JSONField(editable=False)),
                (
                    "effective",
                    plans.fields.Day(
                        help_text="These terms apply to all service, in valuations from this date."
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.tier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical amendment",
                "verbose_name_plural": "historical amendments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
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
                ("terms", models.JSONField(editable=False)),
                (
                    "effective",
                    plans.fields.Day(
                        help_text="These terms apply to all service, in valuations from this date."
                    ),
                ),
                (
                    "tier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="plans.tier",
                    ),
                ),
            ],
            options={
                "ordering": ["tier_id", "effective"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("name", models.CharField(blank=True, max_length=100)),
                ("holds", models.CharField(blank=True, max_length=20)),
                ("file_name", models.CharField(max_length=255, verbose_name="file")),
                ("digest", models.TextField(blank=True)),
                ("content", models.BinaryField(null=True)),
                ("options", models.JSONField(default=dict)),
                ("outcome", models.JSONField(default=dict)),
                ("confirmed", models.BooleanField(default=False)),
                ("created", models.DateTimeField(default=django.utils.timezone.now)),
                ("loaded", models.DateTimeField(blank=True, null=True)),
                ("loaded_by", models.CharField(blank=True, max_length=200)),
                (
                    "job",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="jobs.job",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="plans.plan",
                    ),
                ),
            ],
            options={
                "verbose_name": "file load",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ColumnMatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("heading", models.CharField(max_length=200)),
                ("column", models.CharField(blank=True, max_length=50)),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="plans.plan"),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("plan", "kind", "heading"), name="one_match")
                ],
            },
        ),
        migrations.CreateModel(
            name="Basis",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("terms", models.JSONField(editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
            ],
            options={
                "verbose_name_plural": "bases",
                "ordering": ["plan", "name"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("plan", "name"), name="basis_name")
                ],
            },
        ),
        migrations.CreateModel(
            name="Assets",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "date",
                    plans.fields.Day(help_text="A valuation uses the assets of its own date."),
                ),
                ("market_value", plans.fields.Cents()),
                (
                    "contributions",
                    plans.fields.Cents(
                        blank=True, help_text="In the year to this date.", null=True
                    ),
                ),
                (
                    "benefits_paid",
                    plans.fields.Cents(
                        blank=True, help_text="In the year to this date.", null=True
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
            ],
            options={
                "verbose_name": "assets",
                "verbose_name_plural": "assets",
                "ordering": ["plan", "-date"],
                "constraints": [
                    models.UniqueConstraint(fields=("plan", "date"), name="assets_date"),
                    models.CheckConstraint(
                        condition=models.Q(("market_value__gte", 0)),
                        name="assets_not_negative",
                        violation_error_message="Assets cannot be negative.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RateTable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("merit", "Merit"),
                            ("withdrawal", "Withdrawal"),
                            ("retirement", "Retirement"),
                            ("early-retirement", "Early retirement"),
                            ("disability", "Disability"),
                            ("factor", "Factor"),
                            ("mortality", "Mortality"),
                            ("improvement", "Improvement"),
                        ],
                        max_length=20,
                    ),
                ),
                ("content", models.JSONField(editable=False)),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
            ],
            options={
                "ordering": ["plan", "kind", "name"],
                "constraints": [
                    models.UniqueConstraint(fields=("plan", "kind", "name"), name="table_name")
                ],
            },
        ),
        migrations.CreateModel(
            name="Salary",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "year",
                    models.SmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ],
                        verbose_name="plan year",
                    ),
                ),
                ("amount", plans.fields.Cents(verbose_name="yearly rate of pay")),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to="plans.member",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "salaries",
                "ordering": ["member_id", "year"],
                "constraints": [
                    models.UniqueConstraint(fields=("member", "year"), name="salary_year"),
                    models.CheckConstraint(
                        condition=models.Q(("amount__gte", 0)),
                        name="salary_not_negative",
                        violation_error_message="Pay cannot be negative.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Figure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "year",
                    models.SmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1800),
                            django.core.validators.MaxValueValidator(2200),
                        ]
                    ),
                ),
                ("month", models.SmallIntegerField(default=0)),
                ("value", models.DecimalField(decimal_places=12, max_digits=24)),
                (
                    "substitute",
                    models.CharField(
                        blank=True,
                        help_text="Only for a period with no published figure: say where this one comes from. Every review that uses it shows this note.",
                        max_length=300,
                        verbose_name="substitute, because",
                    ),
                ),
                ("built_in", models.BooleanField(default=False, editable=False)),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="figures",
                        to="plans.series",
                    ),
                ),
            ],
            options={
                "verbose_name": "index figure",
                "ordering": ["series_id", "-year", "-month"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("series", "year", "month"), name="figure_period"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("month__range", (0, 12))),
                        name="figure_month",
                        violation_error_message="The month must be from 1 to 12.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("value__gt", -1)),
                        name="figure_value",
                        violation_error_message="A figure must be above -1.",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="tier",
            constraint=models.UniqueConstraint(fields=("plan", "name"), name="tier_name"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(
                fields=("plan", "identifier"), name="member_identifier"
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(("sex__in", ("M", "F"))),
                name="member_sex",
                violation_error_message="The sex must be F or M.",
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(("weight__gt", 0)),
                name="member_weight",
                violation_error_message="The weight must be above 0.",
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("hire_date__isnull", True),
                    ("hire_date__gt", models.F("birth_date")),
                    _connector="OR",
                ),
                name="member_hired_after_birth",
                violation_error_message="The hire date must be after the birth date.",
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("exit_date__isnull", True),
                    models.Q(
                        ("exit_date__gte", models.F("hire_date")), ("hire_date__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="member_exit_after_hire",
                violation_error_message="An exit date needs a hire date on or before it.",
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("exit_reason", ""),
                    models.Q(
                        ("exit_date__isnull", False),
                        ("exit_reason__in", ["retired", "withdrew", "died", "disabled"]),
                    ),
                    _connector="OR",
                ),
                name="member_exit_reason",
                violation_error_message="An exit reason needs an exit date.",
            ),
        ),
        migrations.AddConstraint(
            model_name="amendment",
            constraint=models.UniqueConstraint(fields=("tier", "effective"), name="amendment_day"),
        ),
    ]
