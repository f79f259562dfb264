"""What a review knows of a retiree, and the day from which it measures them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from actuarial import ledger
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
