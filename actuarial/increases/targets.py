"""The pension that a policy aims at for one retiree, before any limit."""

from datetime import date
from decimal import Decimal

from actuarial import ledger
from actuarial.increases.growth import ONE, ZERO, Growth, Indexes
from actuarial.increases.retiree import Retiree
from actuarial.money import exact
from actuarial.terms.policy import PolicyTerms, TargetLine


def ratio_on_line(line: TargetLine, salary: Decimal) -> Decimal:
    """Beyond its ends the line is level."""
    low, high = exact(line.low_pay), exact(line.high_pay)
    along = (min(max(salary, low), high) - low) / (high - low)
    return exact(line.low_ratio) + along * (exact(line.high_ratio) - exact(line.low_ratio))


class Target:
    """Other income is in the pension's own money: what it would replace of it, after tax."""

    def __init__(
        self, retiree: Retiree, policy: PolicyTerms, indexes: Indexes, day: date, pension: Decimal,
        year: int,
    ) -> None:  # fmt: skip
        self.retiree, self.policy, self.indexes = retiree, policy, indexes
        self.day, self.pension = day, pension
        self.wages = indexes.wages(retiree.group)
        self.benefit_from = retiree.benefit_from
        self.stated = retiree.social_security if self.benefit_from.year <= year else ZERO
        self.savings = ZERO if policy.savings_growth is None else retiree.own_savings
        self.counts = self.pay_counts = ONE
        if tax := policy.tax:
            self.counts = (1 - exact(tax.social_security)) / (1 - exact(tax.pension))
            self.pay_counts = (1 - exact(tax.pay)) / (1 - exact(tax.pension))
        if policy.working_lifetime and retiree.service is not None:
            self.counts *= min(retiree.service / exact(policy.working_lifetime), ONE)
        self.holds_income = policy.holds_income
        self._other_incomes: dict[int, Decimal] = {}
        self.opening = self.other_income(day.year - 1) if self.holds_income else ZERO

    def benefit(self, through: int) -> Decimal:
        """SSB * B."""
        growth = self.indexes.social_security
        if not self.stated or growth is None:
            return ZERO
        return self.stated * growth.since(self.benefit_from, through)

    def saved(self, through: int) -> Decimal:
        return self.savings and self.savings * self.indexes.savings.since(
            self.retiree.start, through
        )

    def other_income(self, through: int) -> Decimal:
        if (income := self._other_incomes.get(through)) is None:
            income = self.counts * self.benefit(through)
            if self.savings:
                income += self.saved(through)
            self._other_incomes[through] = income
        return income

    @property
    def standard(self) -> Growth:
        """What income, or the pension alone, is to keep up with."""
        if (target := self.policy.target) == "replacement-ratio":
            found = self.wages
        else:
            found = self.indexes.fixed if target == "fixed" else self.indexes.prices
        assert found  # The terms see to it.
        return found

    def growth(self, through: int) -> Decimal:
        """C."""
        if self.policy.simple:
            return self.standard.simply_since(self.day, through)
        grown = self.standard.since(self.day, through)
        if self.policy.target == "lesser-of" and self.wages:
            return min(grown, self.wages.since(self.day, through))
        return grown

    def line_pension(self) -> Decimal | None:
        """The starting pension that would have met the target line."""
        line = self.policy.target_line
        if not line or not (salary := self.retiree.salary):
            return None
        other = self.counts * (self.retiree.first_benefit or ZERO) + self.savings
        return ratio_on_line(line, salary) * salary * self.pay_counts - other

    def income(self, through: int) -> Decimal:
        """The total to be held, as it has grown."""
        line = self.policy.target_line
        salary = self.retiree.salary if line else None
        # Until Social Security starts, a pension raised to the line could never come down again.
        if line and salary and self.wages and self.day >= self.benefit_from:
            grown = salary * self.wages.since(self.retiree.start, through)
            return ratio_on_line(line, salary) * grown * self.pay_counts
        return (self.pension + self.opening) * self.growth(through)

    def at(self, through: int) -> Decimal:
        """T at the end of a year. Before the first, it is P."""
        if through < self.day.year:
            return self.pension
        if not self.holds_income:
            return self.pension * self.growth(through)
        if self.policy.method == "exact":
            return self.income(through) - self.other_income(through)
        opening, target = self.day.year - 1, self.pension
        benefit, saved = self.counts * self.benefit(opening), self.saved(opening)
        for year in range(self.day.year, through + 1):
            c = self.standard.change(self.day, year)
            gap = saved * (self.indexes.savings.change(self.retiree.start, year) - c)
            if benefit and (growth := self.indexes.social_security):
                gap += benefit * (growth.change(self.benefit_from, year) - c)
            target *= 1 + c - gap / self.pension
            if target <= 0:
                break
        return target

    def starting_ratio(self) -> Decimal | None:
        salary, benefit = self.retiree.salary, self.retiree.first_benefit
        if not salary or benefit is None:
            return None
        other = self.counts * benefit + self.savings
        return (ledger.starting_amount(self.retiree.ledger) + other) / (salary * self.pay_counts)

    def savings_growth_needed(self, granted: Decimal, year: int) -> Decimal | None:
        """The level yearly growth of savings that would keep total income's purchasing power."""
        prices, opening = self.indexes.full_prices, self.day.year - 1
        if not self.savings or prices is None:
            return None
        income = (self.pension + self.other_income(opening)) * prices.since(self.day, year)
        needed = (income - granted - self.counts * self.benefit(year)) / self.saved(opening)
        years = year - self.day.year + prices.months(self.day) / 12
        return exact(float(needed) ** (1 / years)) - 1 if needed > 0 and years else None
