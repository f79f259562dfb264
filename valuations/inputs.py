"""Reading what a valuation needs from the records. Call these inside one snapshot."""

from collections.abc import Iterator
from datetime import date

import numpy as np
from django.db.models import BigIntegerField, Case, Max, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce

from actuarial.census import Census, Pensions, People, Salaries
from actuarial.errors import Refusal
from actuarial.valuation import Setup
from plans.lookup import tables_for
from plans.models import Assets, Basis, ExitReason, Member, Plan, Salary, Tier
from retirees.ledger import amount_on
from retirees.models import Pension
from store.bulk import DAY, read_columns

CHUNK = 25_000


def read_setup(basis: Basis, day: date) -> Setup:
    plan, terms = Plan.objects.get(pk=basis.plan_id), Basis.objects.get(pk=basis.pk).parsed
    tiers = tuple((tier.name, tier.parsed) for tier in Tier.objects.filter(plan=plan))
    if not tiers:
        raise Refusal(f"Plan {plan.code} has no benefit terms. Add a tier.")
    assets = Assets.objects.filter(plan=plan, date=day).first()
    return Setup(
        date=day,
        year_starts=plan.year_starts,
        tiers=tiers,
        basis=terms,
        tables=tables_for(plan, terms, *(tier for _, tier in tiers)),
        assets=float(assets.market_value) if assets else None,
    )


def read_census(plan: Plan, setup: Setup, size: int = CHUNK) -> Iterator[Census]:
    """Everyone on the plan's records, a chunk at a time, so that memory stays flat."""
    tiers = {pk: place for place, pk in enumerate(plan.tier_set.values_list("pk", flat=True))}
    members, after = Member.objects.filter(plan=plan).order_by("pk"), 0
    while len(people := _people(members.filter(pk__gt=after)[:size], tiers)):
        chunk = Q(member__plan=plan, member__gt=after, member__lte=int(people.key[-1]))
        yield Census(people, _salaries(chunk, setup), _pensions(chunk, setup.date))
        after = int(people.key[-1])


def _people(members: QuerySet[Member], tiers: dict[int, int]) -> People:
    columns = read_columns(
        members,
        key=("pk", np.int64),
        member_id=("identifier", str),
        sex=("sex", str),
        birth=("birth_date", DAY),
        hire=("hire_date", DAY),
        exit=("exit_date", DAY),
        exit_reason=("exit_reason", str),
        tier=(Coalesce("tier", 0, output_field=BigIntegerField()), np.int64),
        group=("group", str),
        weight=("weight", np.float64),
    )
    places = [tiers.get(tier, 0) for tier in columns["tier"].tolist()]
    columns["tier"] = np.array(places, dtype=np.int64)
    return People(**columns)


def _salaries(chunk: Q, setup: Setup) -> Salaries:
    in_service = Q(member__exit_date=None) | Q(member__exit_date__gte=setup.date)
    columns = read_columns(
        Salary.objects.filter(chunk, in_service, year__lte=setup.year).order_by(
            "member_id", "year"
        ),
        person=("member", np.int64),
        year=("year", np.int64),
        amount=("amount", np.float64),
    )
    columns["amount"] /= 100
    return Salaries(**columns)


def _pensions(chunk: Q, day: date) -> Pensions:
    ended = Pension.objects.filter(member=OuterRef("survivor_of")).order_by().values("member")
    death = Case(
        When(survivor_of=None, then=None),
        When(survivor_of__exit_reason=ExitReason.DIED, then="survivor_of__exit_date"),
        default=Subquery(ended.annotate(last=Max("end_date")).values("last")),
    )
    columns = read_columns(
        Pension.objects.filter(chunk).order_by("member_id", "start_date"),
        person=("member", np.int64),
        start=("start_date", DAY),
        end=("end_date", DAY),
        survivor=(Coalesce("survivor_of", 0, output_field=BigIntegerField()), bool),
        death=(death, DAY),
        amount=(amount_on(day), np.float64),
        weight=(Coalesce("weight", "member__weight"), np.float64),
    )
    # With no death on record, a survivor's pension counts once it is being paid.
    since = np.fmin(columns.pop("death") + 1, columns["start"])
    counts_from = np.where(columns.pop("survivor"), since, np.datetime64("NaT", "D"))
    return Pensions(**columns | {"amount": columns["amount"] / 100, "counts_from": counts_from})
