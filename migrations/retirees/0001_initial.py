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
        ("plans", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalPension",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("start_date", plans.fields.Day()),
                (
                    "end_date",
                    plans.fields.Day(
                        blank=True,
                        help_text="The last day for which it is due: usually the death.",
                        null=True,
                    ),
                ),
                (
                    "social_security",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, when the pension starts. 0 means not covered. Blank means not known, and holds up increases.",
                        null=True,
                        verbose_name="Social Security benefit",
                    ),
                ),
                (
                    "social_security_estimated",
                    models.BooleanField(default=False, verbose_name="that benefit is an estimate"),
                ),
                (
                    "social_security_from",
                    plans.fields.Day(
                        blank=True,
                        help_text="Only if it starts after the pension. The benefit above is then as of this day.",
                        null=True,
                        verbose_name="Social Security starts",
                    ),
                ),
                (
                    "final_average_salary",
                    plans.fields.Cents(
                        blank=True,
                        help_text="The pay that the replacement ratio is measured against.",
                        null=True,
                    ),
                ),
                (
                    "own_savings",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, at the start.",
                        null=True,
                        verbose_name="income from own savings",
                    ),
                ),
                (
                    "service",
                    models.FloatField(
                        blank=True,
                        help_text="Only if the holder's hire and exit dates do not give it.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="years of service",
                    ),
                ),
                (
                    "form",
                    models.CharField(
                        default="life",
                        help_text="life, joint-50 (the survivor's percentage) or certain-10 (years guaranteed).",
                        max_length=40,
                        verbose_name="form of payment",
                    ),
                ),
                (
                    "disabled",
                    models.BooleanField(default=False, verbose_name="a disability pension"),
                ),
                ("spouse_birth_date", plans.fields.Day(blank=True, null=True)),
                (
                    "weight",
                    plans.fields.Weight(
                        blank=True,
                        help_text="How many people it stands for, if not as its holder does.",
                        null=True,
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
                (
                    "survivor_of",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For a survivor's pension: the member who died.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="plans.member",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical pension",
                "verbose_name_plural": "historical pensions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPolicy",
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
                "verbose_name": "historical increase policy",
                "verbose_name_plural": "historical increase policies",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Pension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", plans.fields.Day()),
                (
                    "end_date",
                    plans.fields.Day(
                        blank=True,
                        help_text="The last day for which it is due: usually the death.",
                        null=True,
                    ),
                ),
                (
                    "social_security",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, when the pension starts. 0 means not covered. Blank means not known, and holds up increases.",
                        null=True,
                        verbose_name="Social Security benefit",
                    ),
                ),
                (
                    "social_security_estimated",
                    models.BooleanField(default=False, verbose_name="that benefit is an estimate"),
                ),
                (
                    "social_security_from",
                    plans.fields.Day(
                        blank=True,
                        help_text="Only if it starts after the pension. The benefit above is then as of this day.",
                        null=True,
                        verbose_name="Social Security starts",
                    ),
                ),
                (
                    "final_average_salary",
                    plans.fields.Cents(
                        blank=True,
                        help_text="The pay that the replacement ratio is measured against.",
                        null=True,
                    ),
                ),
                (
                    "own_savings",
                    plans.fields.Cents(
                        blank=True,
                        help_text="Yearly, at the start.",
                        null=True,
                        verbose_name="income from own savings",
                    ),
                ),
                (
                    "service",
                    models.FloatField(
                        blank=True,
                        help_text="Only if the holder's hire and exit dates do not give it.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="years of service",
                    ),
                ),
                (
                    "form",
                    models.CharField(
                        default="life",
                        help_text="life, joint-50 (the survivor's percentage) or certain-10 (years guaranteed).",
                        max_length=40,
                        verbose_name="form of payment",
                    ),
                ),
                (
                    "disabled",
                    models.BooleanField(default=False, verbose_name="a disability pension"),
                ),
                ("spouse_birth_date", plans.fields.Day(blank=True, null=True)),
                (
                    "weight",
                    plans.fields.Weight(
                        blank=True,
                        help_text="How many people it stands for, if not as its holder does.",
                        null=True,
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pensions",
                        to="plans.member",
                    ),
                ),
                (
                    "survivor_of",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a survivor's pension: the member who died.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="survivor_pensions",
                        to="plans.member",
                    ),
                ),
            ],
            options={
                "ordering": ["member_id", "start_date"],
            },
        ),
        migrations.CreateModel(
            name="Policy",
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
                "verbose_name": "increase policy",
                "verbose_name_plural": "increase policies",
                "ordering": ["plan", "name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Replay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_year", models.SmallIntegerField()),
                ("last_year", models.SmallIntegerField()),
                ("budget", plans.fields.Cents(blank=True, null=True)),
                (
                    "job",
                    models.OneToOneField(
                        editable=False, on_delete=django.db.models.deletion.PROTECT, to="jobs.job"
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
                ("policies", models.ManyToManyField(to="retirees.policy")),
            ],
            options={
                "verbose_name": "policy comparison",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.SmallIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("draft", "Draft"),
                            ("replaced", "Replaced"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("reversed", "Reversed"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("decided_by", models.CharField(blank=True, max_length=200)),
                ("decided", models.DateTimeField(blank=True, null=True)),
                ("reversed_by", models.CharField(blank=True, max_length=200)),
                ("reason", models.TextField(blank=True)),
                (
                    "decider",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(
                        editable=False, on_delete=django.db.models.deletion.PROTECT, to="jobs.job"
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="plans.plan"),
                ),
                (
                    "policy",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="retirees.policy"
                    ),
                ),
            ],
            options={
                "ordering": ["-year", "-pk"],
                "permissions": [("approve_review", "Can approve review")],
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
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
                        choices=[
                            ("start", "Starting amount"),
                            ("stated", "Amount on record"),
                            ("increase", "Yearly increase"),
                            ("correction", "Correction"),
                            ("reversal", "Increase reversed"),
                            ("carried", "Earlier correction, carried forward"),
                        ],
                        max_length=10,
                    ),
                ),
                ("effective", plans.fields.Day()),
                ("amount", plans.fields.Cents(verbose_name="yearly pension")),
                ("change", plans.fields.Cents()),
                ("review_year", models.SmallIntegerField(blank=True, null=True)),
                ("turn", models.SmallIntegerField(default=0)),
                ("reason", models.TextField(blank=True)),
                ("from_file", models.BooleanField(default=False)),
                ("posted_by", models.CharField(max_length=200)),
                ("posted", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "pension",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger",
                        to="retirees.pension",
                    ),
                ),
                (
                    "review",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="retirees.review",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "ledger entries",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.UniqueConstraint(
                fields=("member", "start_date"), name="pension_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.CheckConstraint(
                condition=models.Q(("weight__isnull", True), ("weight__gt", 0), _connector="OR"),
                name="pension_weight",
                violation_error_message="The weight must be above 0.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("social_security_from__isnull", True),
                    ("social_security_from__gte", models.F("start_date")),
                    _connector="OR",
                ),
                name="pension_social_security_from",
                violation_error_message="If Social Security started first, leave its date blank and give the benefit as of the pension's start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("social_security__isnull", True), ("social_security__gte", 0), _connector="OR"
                ),
                name="pension_social_security_not_negative",
                violation_error_message="An amount cannot be negative.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("final_average_salary__isnull", True),
                    ("final_average_salary__gte", 0),
                    _connector="OR",
                ),
                name="pension_final_average_salary_not_negative",
                violation_error_message="An amount cannot be negative.",
            ),
        ),
        migrations.AddConstraint(
            model_name="pension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("own_savings__isnull", True), ("own_savings__gte", 0), _connector="OR"
                ),
                name="pension_own_savings_not_negative",
                violation_error_message="An amount cannot be negative.",
            ),
        ),
        migrations.AddConstraint(
            model_name="policy",
            constraint=models.UniqueConstraint(fields=("plan", "name"), name="policy_name"),
        ),
        migrations.AddConstraint(
            model_name="review",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["draft", "approved"])),
                fields=("plan", "year"),
                name="one_live_review_a_year",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gte", 0)),
                name="ledger_not_negative",
                violation_error_message="A pension cannot be negative.",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "increase"), _negated=True),
                    models.Q(
                        ("change__gt", 0), ("review__isnull", False), ("review_year__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="ledger_increase_is_a_reviewed_rise",
                violation_error_message="An increase comes from a review, and raises the pension.",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["increase", "reversal"])),
                fields=("pension", "review_year", "turn"),
                name="one_increase_a_year",
            ),
        ),
    ]
