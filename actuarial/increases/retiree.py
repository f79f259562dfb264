"""What a review knows of a retiree, and the day from which it measures them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Self

import numpy as np

from actuarial import ledger
from actuarial.arrays import Columns, Flags, Ints, Objects, objects, only
from actuarial.dates import on_day
from actuarial.increases.growth import ONE, ZERO
from actuarial.terms.policy import PolicyTerms


class Retiree(NamedTuple):
    key: int
    start: date
    ledger: Sequence[ledger.Entry]
    social_security: Decimal | None
    social_security_from: date | None = None
    final_average_salary: Decimal | None = None
    own_savings: Decimal = ZERO
    birth: date = date.min
    service: Decimal | None = None
    group: str = ""
    weight: Decimal = ONE
    # For a survivor: the member's ratio, from which a missing salary is scaled.
    inherited_ratio: Decimal | None = None
    died: bool = False

    @property
    def benefit_from(self) -> date:
        day = self.social_security_from
        return day if day and day > self.start else self.start

    @property
    def first_benefit(self) -> Decimal | None:
        """The Social Security that was being paid when the pension began."""
        return self.social_security if self.benefit_from == self.start else ZERO

    @property
    def salary(self) -> Decimal | None:
        """S. A survivor has no pay, so takes the amount that keeps the member's ratio."""
        if self.final_average_salary or not self.inherited_ratio:
            return self.final_average_salary or None
        income = ledger.starting_amount(self.ledger) + (self.first_benefit or ZERO)
        return income / self.inherited_ratio or None

    @property
    def starting_ratio(self) -> Decimal | None:
        """R, before tax and without savings."""
        if not self.salary or self.first_benefit is None:
            return None
        return (ledger.starting_amount(self.ledger) + self.first_benefit) / self.salary


def effective_day(policy: PolicyTerms, year: int) -> date:
    return on_day(year + 1, policy.effective)


def restart(
    retiree: Retiree, policy: PolicyTerms, year: int, effective: date
) -> tuple[date, Decimal]:
    """The day from which growth is measured, and the pension P on that day."""
    restarts = []
    benefit_from = retiree.benefit_from
    if retiree.start < benefit_from and benefit_from.year <= year and policy.holds_income:
        restarts.append(benefit_from)
    if policy.from_year and retiree.start.year < policy.from_year:
        restarts.append(date(policy.from_year, 1, 1))
    day = as_of = max(restarts) if restarts else retiree.start
    corrected = [
        entry.effective
        for entry in retiree.ledger
        if entry.kind == ledger.CORRECTION and day <= entry.effective <= effective
    ]
    if corrected:
        # From the start of its year, or a cent put right in December would cost a year's increase.
        as_of = max(corrected)
        day = max(day, date(min(as_of.year, year), 1, 1))
    elif not restarts:
        return day, ledger.starting_amount(retiree.ledger)
    return day, ledger.amount_before_review(retiree.ledger, as_of, day.year)


@dataclass(frozen=True)
class Roll(Columns):
    """Retirees as columns, so that each step of a review is one pass. A blank amount is 0."""

    start: Objects
    birth: Objects
    first_pension: Objects
    # The pension that the review would raise.
    before: Objects
    # The day from which growth is measured, its year, and P.
    day: Objects
    day_year: Ints
    pension: Objects
    benefit_from: Objects
    # Social Security as stated, once it has started, and as it was when the pension began.
    stated: Objects
    stated_known: Flags
    first_benefit: Objects
    first_known: Flags
    salary: Objects
    own_savings: Objects
    service: Objects

    @classmethod
    def call(cls, retirees: Sequence[Retiree], policy: PolicyTerms, year: int) -> Self:
        effective = effective_day(policy, year)
        restarts = [restart(each, policy, year, effective) for each in retirees]
        benefit_from = objects(each.benefit_from for each in retirees)
        start = objects(each.start for each in retirees)
        benefit = objects(each.social_security or ZERO for each in retirees)
        known = np.array([each.social_security is not None for each in retirees], dtype=bool)
        started, at_once = benefit_from <= date(year, 12, 31), benefit_from == start
        return cls(
            start=start,
            birth=objects(each.birth for each in retirees),
            first_pension=objects(ledger.starting_amount(each.ledger) for each in retirees),
            before=objects(ledger.amount_on(each.ledger, effective) for each in retirees),
            day=objects(day for day, _ in restarts),
            day_year=np.array([day.year for day, _ in restarts], dtype=np.int64),
            pension=objects(pension for _, pension in restarts),
            benefit_from=benefit_from,
            stated=only(started, benefit, ZERO),
            stated_known=known | ~started,
            first_benefit=only(at_once, benefit, ZERO),
            first_known=known | ~at_once,
            salary=objects(each.salary or ZERO for each in retirees),
            own_savings=objects(each.own_savings for each in retirees),
            service=objects(each.service for each in retirees),
        )
