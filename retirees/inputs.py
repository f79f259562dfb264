"""All that a review reads, frozen."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from math import isnan
from typing import Self

import numpy as np
from django.db.models import BigIntegerField, Q, Value
from django.db.models.functions import Coalesce
from pydantic import BaseModel

from actuarial import dates, ledger
from actuarial.arrays import Arrays
from actuarial.census import Census, Pensions, People, Salaries
from actuarial.increases.growth import ZERO
from actuarial.increases.retiree import Retiree, effective_day
from actuarial.money import exact, from_cents
from actuarial.series import Series
from actuarial.terms.policy import PolicyTerms
from plans.models import ExitReason, Plan
from retirees import valuing
from retirees.indexes import series_of
from retirees.models import LedgerEntry, Pension, Policy
from store.bulk import DAY, read_columns

BLANK = -1


class Setup(BaseModel):
    year: int
    policy: PolicyTerms
    series: dict[str, Series]
    funded_ratio: float | None = None


@dataclass(frozen=True)
class Inputs:
    setup: Setup
    # The pensions in payment, with those of the members whom their holders survive.
    arrays: Arrays

    @classmethod
    def read(cls, policy: Policy, year: int, **changes: object) -> Self:
        terms: PolicyTerms = Policy.objects.get(pk=policy.pk).parsed.model_copy(update=changes)
        everyone = Pension.objects.filter(member__plan=policy.plan_id)
        covered = everyone.filter(covers(terms, year))
        pensions = everyone.filter(
            covers(terms, year) | Q(member__in=covered.values("survivor_of"))
        ).order_by("pk")
        entries = LedgerEntry.objects.filter(pension__in=pensions.order_by())
        optional = {
            name: (Coalesce(name, BLANK, output_field=BigIntegerField()), np.int64)
            for name in ("social_security", "final_average_salary", "own_savings", "survivor_of")
        }
        arrays = read_columns(
            pensions,
            key=("pk", np.int64),
            member=("member", np.int64),
            member_id=("member__identifier", str),
            start=("start_date", DAY),
            end=("end_date", DAY),
            social_security_from=("social_security_from", DAY),
            birth=("member__birth_date", DAY),
            group=("member__group", str),
            service=("service", np.float64),
            hire=("member__hire_date", DAY),
            exit=("member__exit_date", DAY),
            exit_reason=("member__exit_reason", str),
            weight=(Coalesce("weight", "member__weight"), np.float64),
            sex=("member__sex", str),
            tier=(Coalesce("member__tier", 0, output_field=BigIntegerField()), np.int64),
            form=("form", str),
            spouse_birth=("spouse_birth_date", DAY),
            disabled=("disabled", bool),
            **optional,
        ) | read_columns(
            entries,
            entry_pension=("pension", np.int64),
            entry_kind=("kind", str),
            entry_effective=("effective", DAY),
            entry_amount=("amount", np.int64),
            entry_year=(Coalesce("review_year", Value(0)), np.int64),
        )
        funded = (
            valuing.funded_ratio(policy.plan, effective_day(terms, year)) if terms.funded else None
        )
        series = series_of(terms, policy.plan)
        return cls(Setup(year=year, policy=terms, series=series, funded_ratio=funded), arrays)

    def fingerprints(self) -> dict[str, str]:
        """A digest of each thing that must not change between a draft and its approval."""
        setup, records = self.setup, hashlib.sha256()
        for name, array in sorted(self.arrays.items()):
            records.update(name.encode() + array.tobytes())
        read = [
            [
                figure
                for figure in setup.series[i.source].figures
                if figure.year <= setup.year - i.lag
            ]
            for i in setup.policy.indexes.values()
        ]
        return {
            "the policy": _digest(setup.policy.model_dump_json(exclude_defaults=True)),
            "an index figure": _digest(repr(read)),
            "the funded ratio": repr(setup.funded_ratio),
            "a pension or a death": records.hexdigest(),
        }

    def prices(self, plan: Plan) -> valuing.Prices | None:
        """What 1 a year more of each pension would cost."""
        column, size = self.arrays, len(self.arrays["key"])
        own = {name: column[name] for name in ("sex", "birth", "group")}
        terms = {name: column[name] for name in ("key", "start", "form", "spouse_birth")}
        left_disabled = (column["exit_reason"] == ExitReason.DISABLED) & (column["survivor_of"] < 0)
        census = Census(
            People.of(size, tier=plan.tier_places(column["tier"]), **own),
            Salaries.of(0),
            Pensions.of(
                size, person=np.arange(size), disabled=column["disabled"] | left_disabled, **terms
            ),
        )
        return valuing.prices(plan, effective_day(self.setup.policy, self.setup.year), census)

    def retirees(self) -> Iterator[tuple[int, Retiree]]:
        """Each pension that the review covers, with its place in the arrays."""
        arrays = self.arrays
        column = cache(lambda name: arrays[name].tolist())

        def money(name: str) -> list[Decimal | None]:
            return [None if cents == BLANK else from_cents(cents) for cents in column(name)]

        entries = defaultdict(list)
        for pension, kind, effective, amount, review in zip(
            *(column(f"entry_{name}") for name in ("pension", "kind", "effective")),
            money("entry_amount"),
            column("entry_year"),
            strict=True,
        ):
            entries[pension].append(ledger.Entry(kind, effective, amount, review or None))
        year, day = self.setup.year, effective_day(self.setup.policy, self.setup.year)
        hire, left = arrays["hire"], arrays["exit"]
        served = np.where(
            np.isnat(left), np.nan, dates.completed_months(hire, np.add(left, dates.ONE_DAY)) / 12
        )
        service = np.where(np.isnan(arrays["service"]), served, arrays["service"])
        fields = {
            "ledger": (ledger.in_order(entries[key]) for key in column("key")),
            "social_security": money("social_security"),
            "final_average_salary": money("final_average_salary"),
            "own_savings": (amount or ZERO for amount in money("own_savings")),
            "service": (None if isnan(years) else exact(years) for years in service.tolist()),
            "weight": map(exact, column("weight")),
            "inherited_ratio": [None] * len(left),
            "died": (
                (arrays["exit_reason"] == ExitReason.DIED) & (left < np.datetime64(day))
            ).tolist(),
        }
        given = (fields[name] if name in fields else column(name) for name in Retiree._fields)
        everyone = list(map(Retiree._make, zip(*given, strict=True)))
        own = {
            member: retiree
            for member, retiree, dead in zip(
                column("member"), everyone, column("survivor_of"), strict=True
            )
            if dead == BLANK
        }
        for i, retiree in enumerate(everyone):
            if retiree.start.year <= year and (column("end")[i] or day) >= day:
                if dead := own.get(column("survivor_of")[i]):
                    retiree = retiree._replace(
                        inherited_ratio=dead.starting_ratio,
                        service=retiree.service or dead.service,
                        group=retiree.group or dead.group,
                    )
                yield i, retiree


def covers(policy: PolicyTerms, year: int) -> Q:
    """Pensions that have started by the year's end, and are in payment when it takes effect."""
    day = effective_day(policy, year)
    return Q(start_date__lte=date(year, 12, 31)) & (Q(end_date=None) | Q(end_date__gte=day))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
