from datetime import date
from typing import Any, ClassVar

import numpy as np
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from simple_history.models import HistoricalRecords

from actuarial import series, tables
from actuarial.arrays import Ints
from actuarial.dates import is_month_day
from actuarial.terms.base import Terms
from actuarial.terms.basis import BasisTerms
from actuarial.terms.tier import TierTerms
from jobs.models import Job
from plans.fields import Cents, Day, Weight
from sheets.cells import FIRST_YEAR, LAST_YEAR

YEAR_LIMITS = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]


def rule(name: str, condition: Q, message: str) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=condition, violation_error_message=message)


def validate_month_day(text: str) -> None:
    if not is_month_day(text):
        raise ValidationError("Write a month and a day that every year has, such as 07-01.")


class Record(models.Model):
    """Every change to a record is kept, with who made it."""

    # History is looked up by record, so an index by member would only slow bulk loads.
    history = HistoricalRecords(inherit=True, no_db_index=["member"])

    class Meta:
        abstract = True


class Plan(Record):
    plan_path = "id"

    code = models.SlugField(
        unique=True, help_text="A short name for commands and files, such as city-staff."
    )
    name = models.CharField(max_length=200)
    year_starts = models.CharField(
        "plan year starts",
        max_length=5,
        default="01-01",
        validators=[validate_month_day],
        help_text="Month-day. A plan year is named for the calendar year in which it starts.",
    )
    private = models.BooleanField(
        "a private employer's plan",
        default=True,
        help_text="US law limits increases in a private plan that is under 80% funded.",
    )
    second_approver = models.BooleanField(
        "a second person approves increases",
        default=True,
        help_text="Switch this off only if one person administers the plan.",
    )

    class Meta:
        ordering = ["name", "code"]

    def __str__(self) -> str:
        return self.name

    def tier_places(self, keys: Ints) -> Ints:
        """The position of each of some tiers among the plan's. A blank tier is the first."""
        places = {pk: place for place, pk in enumerate(self.tier_set.values_list("pk", flat=True))}
        return np.array([places.get(key, 0) for key in keys.tolist()], dtype=np.int64)

    def lock(self) -> None:
        """Wait for, then hold off, other loads and ledger postings until the transaction ends."""
        Plan.objects.select_for_update(no_key=True).get(pk=self.pk)


class TermsRecord(Record):
    schema: ClassVar[type[Terms]]

    terms = models.JSONField(editable=False)

    class Meta:
        abstract = True

    @property
    def parsed(self) -> Any:
        return self.schema.parse(self.terms, f"{self._meta.verbose_name} {self}")


class NamedTerms(TermsRecord):
    plan_path = "plan_id"

    plan = models.ForeignKey(Plan, models.PROTECT)
    name = models.CharField(max_length=100)

    class Meta:
        abstract = True
        ordering = ["plan", "name"]
        constraints = [models.UniqueConstraint(fields=["plan", "name"], name="%(class)s_name")]

    def __str__(self) -> str:
        return self.name


class Tier(NamedTerms):
    schema = TierTerms

    position = models.PositiveIntegerField(
        default=1, help_text="Members who are given no tier join the first."
    )

    class Meta(NamedTerms.Meta):
        ordering = ["plan", "position", "pk"]

    def terms_on(self, day: date) -> TierTerms:
        amendment = self.amendments.filter(effective__lte=day).order_by("effective").last()
        terms: TierTerms = (amendment or self).parsed
        return terms

    def versions(self) -> tuple[tuple[date, TierTerms], ...]:
        """Its terms from each day on, oldest first."""
        amended = ((each.effective, each.parsed) for each in self.amendments.order_by("effective"))
        return (date.min, self.parsed), *amended


class Amendment(TermsRecord):
    """A tier's whole terms, from a date on."""

    plan_path = "tier__plan_id"

    schema = TierTerms

    tier = models.ForeignKey(Tier, models.PROTECT, related_name="amendments")
    effective = Day(help_text="These terms apply to all service, in valuations from this date.")

    class Meta:
        ordering = ["tier_id", "effective"]
        constraints = [models.UniqueConstraint(fields=["tier", "effective"], name="amendment_day")]

    def __str__(self) -> str:
        return f"{self.tier}, from {self.effective}"

    @property
    def plan(self) -> Plan:
        return self.tier.plan


class Basis(NamedTerms):
    schema = BasisTerms

    class Meta(NamedTerms.Meta):
        verbose_name_plural = "bases"


class RateTable(Record):
    plan_path = "plan_id"

    plan = models.ForeignKey(Plan, models.PROTECT)
    name = models.CharField(max_length=200)
    kind = models.CharField(
        max_length=20, choices=[(k, k.replace("-", " ").capitalize()) for k in tables.SHAPES]
    )
    # One value, so that a table is checked, and remembered, as a whole.
    content = models.JSONField(editable=False)

    class Meta:
        ordering = ["plan", "kind", "name"]
        constraints = [models.UniqueConstraint(fields=["plan", "kind", "name"], name="table_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def parsed(self) -> tables.Table:
        return tables.Table.model_validate(self.content)


class ExitReason(models.TextChoices):
    RETIRED = "retired"
    WITHDREW = "withdrew"
    DIED = "died"
    DISABLED = "disabled"


class Member(Record):
    plan_path = "plan_id"

    plan = models.ForeignKey(Plan, models.PROTECT)
    identifier = models.CharField("member ID", max_length=64)
    name = models.CharField(max_length=200, blank=True)
    birth_date = Day()
    sex = models.CharField(max_length=1, choices=[("F", "Female"), ("M", "Male")])
    hire_date = Day(null=True, blank=True, help_text="Blank for someone who only holds a pension.")
    exit_date = Day(null=True, blank=True, help_text="The last day worked.")
    exit_reason = models.CharField(max_length=10, choices=ExitReason, blank=True)
    tier = models.ForeignKey(
        Tier, models.PROTECT, null=True, blank=True, help_text="Blank means the plan's first tier."
    )
    group = models.CharField(max_length=100, blank=True, help_text="A department or job class.")
    weight = Weight(default=1, help_text="How many people this record stands for.")
    final_pay = Cents(
        "expected final pay",
        null=True,
        blank=True,
        help_text="At the normal age, for someone whom the plan's pay scale would not fit.",
    )
    social_security = Cents(
        "Social Security benefit",
        null=True,
        blank=True,
        help_text="Yearly, from the member's own statement. It is used in place of an estimate.",
    )

    class Meta:
        ordering = ["plan_id", "identifier"]
        constraints = [
            models.UniqueConstraint(fields=["plan", "identifier"], name="member_identifier"),
            rule("member_sex", Q(sex__in=tables.SEXES), "The sex must be F or M."),
            rule("member_weight", Q(weight__gt=0), "The weight must be above 0."),
            rule(
                "member_hired_after_birth",
                Q(hire_date__isnull=True) | Q(hire_date__gt=F("birth_date")),
                "The hire date must be after the birth date.",
            ),
            rule(
                "member_exit_after_hire",
                Q(exit_date__isnull=True)
                | Q(hire_date__isnull=False, exit_date__gte=F("hire_date")),
                "An exit date needs a hire date on or before it.",
            ),
            rule(
                "member_exit_reason",
                Q(exit_reason="") | Q(exit_date__isnull=False, exit_reason__in=ExitReason.values),
                "An exit reason needs an exit date.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.identifier} {self.name}".strip()

    def clean(self) -> None:
        if self.tier and self.plan_id and self.tier.plan_id != self.plan_id:
            raise ValidationError({"tier": "This tier belongs to another plan."})
        if self.pk and not self.hire_date and self.salary_set.exists():
            raise ValidationError({"hire_date": "A member with salaries needs a hire date."})


class Salary(Record):
    plan_path = "member__plan_id"

    # The unique constraint's index serves look-ups by member.
    member = models.ForeignKey(Member, models.CASCADE, db_index=False)
    year = models.SmallIntegerField("plan year", validators=YEAR_LIMITS)
    amount = Cents("yearly rate of pay")

    class Meta:
        verbose_name_plural = "salaries"
        ordering = ["member_id", "year"]
        constraints = [
            models.UniqueConstraint(fields=["member", "year"], name="salary_year"),
            rule("salary_not_negative", Q(amount__gte=0), "Pay cannot be negative."),
        ]

    def __str__(self) -> str:
        return f"Pay for {self.year}"


class Assets(Record):
    plan_path = "plan_id"

    plan = models.ForeignKey(Plan, models.PROTECT)
    date = Day(help_text="A valuation uses the assets of its own date.")
    market_value = Cents()
    contributions = Cents(null=True, blank=True, help_text="In the year to this date.")
    benefits_paid = Cents(null=True, blank=True, help_text="In the year to this date.")

    class Meta:
        verbose_name = verbose_name_plural = "assets"
        ordering = ["plan", "-date"]
        constraints = [
            models.UniqueConstraint(fields=["plan", "date"], name="assets_date"),
            rule("assets_not_negative", Q(market_value__gte=0), "Assets cannot be negative."),
        ]

    def __str__(self) -> str:
        return f"Assets on {self.date}"


class Series(Record):
    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(
        max_length=5,
        choices=[("level", "Level: an index or an amount"), ("rate", "Rate: each period's change")],
    )
    description = models.CharField(max_length=300, blank=True)
    base = models.CharField(max_length=30, blank=True, help_text="Such as 1982-84=100.")

    class Meta:
        verbose_name = verbose_name_plural = "index series"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def frozen(self) -> series.Series:
        rows = self.figures.order_by("year", "month")
        figures = [
            series.Figure(year, month, value.normalize(), substitute)
            for year, month, value, substitute in rows.values_list(
                "year", "month", "value", "substitute"
            )
        ]
        return series.Series.model_validate(
            {"name": self.name, "kind": self.kind, "figures": figures}
        )


class Figure(Record):
    series = models.ForeignKey(Series, models.CASCADE, related_name="figures")
    year = models.SmallIntegerField(validators=YEAR_LIMITS)
    month = models.SmallIntegerField(default=0)  # 0 is the whole year.
    value = models.DecimalField(max_digits=24, decimal_places=12)
    substitute = models.CharField(
        "substitute, because",
        max_length=300,
        blank=True,
        help_text="Only for a period with no published figure: say where this one comes from. "
        "Every review that uses it shows this note.",
    )
    built_in = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = "index figure"
        ordering = ["series_id", "-year", "-month"]
        constraints = [
            models.UniqueConstraint(fields=["series", "year", "month"], name="figure_period"),
            rule("figure_month", Q(month__range=(0, 12)), "The month must be from 1 to 12."),
            rule("figure_value", Q(value__gt=-1), "A figure must be above -1."),
        ]

    def __str__(self) -> str:
        return f"{self.series} for {self.period}"

    @property
    def period(self) -> str:
        return series.period_name(self.year, self.month)

    @property
    def figure(self) -> str:
        if self.series.kind == "rate":
            return f"{self.value.scaleb(2).normalize():f}%"
        return f"{self.value.normalize():f}"


class Upload(models.Model):
    """A file that is waiting to be confirmed, or the record of who loaded one."""

    plan_path = "plan_id"

    plan = models.ForeignKey(Plan, models.PROTECT, null=True, blank=True)
    kind = models.CharField(max_length=20)
    # Of a series or a table: its name, and its own kind.
    name = models.CharField(max_length=100, blank=True)
    holds = models.CharField(max_length=20, blank=True)
    file_name = models.CharField("file", max_length=255)
    digest = models.TextField(blank=True)
    # Here so that workers need no shared disk. It is dropped once it is loaded.
    content = models.BinaryField(null=True)
    options = models.JSONField(default=dict)
    outcome = models.JSONField(default=dict)
    confirmed = models.BooleanField(default=False)
    # Its latest job. A load at the command line has none.
    job = models.OneToOneField(Job, models.PROTECT, null=True, blank=True)
    created = models.DateTimeField(default=timezone.now)
    loaded = models.DateTimeField(null=True, blank=True)
    loaded_by = models.CharField(max_length=200, blank=True)

    class Meta:
        verbose_name = "file load"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name


class ColumnMatch(models.Model):
    """What staff said that a heading means, remembered for the next file."""

    plan = models.ForeignKey(Plan, models.CASCADE)
    kind = models.CharField(max_length=20)
    heading = models.CharField(max_length=200)
    column = models.CharField(max_length=50, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plan", "kind", "heading"], name="one_match")
        ]

    def __str__(self) -> str:
        return f"{self.heading} is {self.column or 'not used'}"
