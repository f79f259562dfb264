"""The pensions that a policy aims at, before any limit."""

from decimal import Context, Decimal
from functools import cached_property

import numpy as np

from actuarial.arrays import Floats, Ints, Objects, each, objects, only
from actuarial.increases.growth import ONE, UNREAD, ZERO, Growth, Indexes
from actuarial.increases.retiree import Roll
from actuarial.money import exact
from actuarial.terms.policy import PolicyTerms, TargetLine

# As many digits as a float holds. More would only slow the conversion.
_REPORTED = Context(prec=17)


def ratio_on_line(line: TargetLine, salary: Decimal) -> Decimal:
    """Beyond its ends the line is level."""
    low, high = exact(line.low_pay), exact(line.high_pay)
    along = (min(max(salary, low), high) - low) / (high - low)
    return exact(line.low_ratio) + along * (exact(line.high_ratio) - exact(line.low_ratio))


def ratios(part: Objects, whole: Objects) -> Floats:
    """For reporting, so in floats. It is NaN where the whole is not positive."""
    known, found = whole > ZERO, np.full(len(whole), np.nan)
    found[known] = each(_REPORTED.divide, part[known], whole[known])
    return found


class Target:
    """Other income is in the pension's own money: what it would replace of it, after tax."""

    def __init__(
        self, roll: Roll, policy: PolicyTerms, indexes: Indexes, wages: Growth | None
    ) -> None:
        self.roll, self.policy, self.indexes, self.wages = roll, policy, indexes, wages
        self._nothing = np.full(len(roll), ZERO)
        self.savings = self._nothing if policy.savings_growth is None else roll.own_savings
        self.counts, self.pay_counts = np.full(len(roll), ONE), ONE
        if tax := policy.tax:
            self.counts *= (1 - exact(tax.social_security)) / (1 - exact(tax.pension))
            self.pay_counts = (1 - exact(tax.pay)) / (1 - exact(tax.pension))
        if policy.working_lifetime:
            lifetime = exact(policy.working_lifetime)
            self.counts *= each(
                lambda years: ONE if years is None else min(years / lifetime, ONE), roll.service
            )
        self._benefit_from = only(roll.stated != 0, roll.benefit_from, UNREAD)

    def benefit(self, through: int | Ints) -> Objects:
        """SSB * B."""
        growth = self.indexes.social_security
        if growth is None:
            return self._nothing
        return self.roll.stated * growth.since(self._benefit_from, through)

    def saved(self, through: int | Ints) -> Objects:
        return self.savings * self.indexes.savings.since(self.roll.start, through)

    def other_income(self, through: int | Ints) -> Objects:
        income: Objects = self.counts * self.benefit(through)
        return income if self.policy.savings_growth is None else income + self.saved(through)

    @cached_property
    def opening(self) -> Objects:
        """The other income on the day from which growth is measured."""
        return self.other_income(self.roll.day_year - 1)

    @property
    def standard(self) -> Growth:
        """What income, or the pension alone, is to keep up with."""
        if (target := self.policy.target) == "replacement-ratio":
            found = self.wages
        else:
            found = self.indexes.fixed if target == "fixed" else self.indexes.prices
        assert found  # The terms see to it.
        return found

    def growth(self, through: int) -> Objects:
        """C."""
        day = self.roll.day
        if self.policy.simple:
            return self.standard.simply_since(day, through)
        grown = self.standard.since(day, through)
        if self.policy.target == "lesser-of" and self.wages:
            grown = np.minimum(grown, self.wages.since(day, through))
        return grown

    def _on_line(self, line: TargetLine) -> Objects:
        """The income that the target line asks for at retirement."""
        salary = self.roll.salary
        return objects(ratio_on_line(line, pay) * pay * self.pay_counts for pay in salary)

    def line_pension(self, line: TargetLine) -> Objects:
        """The starting pension that would have met the target line."""
        other: Objects = self.counts * self.roll.first_benefit + self.savings
        return self._on_line(line) - other

    def income(self, through: int) -> Objects:
        """The total to be held, as it has grown."""
        roll, line = self.roll, self.policy.target_line
        held: Objects = (roll.pension + self.opening) * self.growth(through)
        if not line:
            return held
        # Until Social Security starts, a pension raised to the line could never come down again.
        lined = roll.day >= roll.benefit_from
        grown = self.standard.since(only(lined, roll.start, UNREAD), through)
        return only(lined, self._on_line(line) * grown, held)

    def at(self, through: int) -> Objects:
        """T at the end of a year. Before the first, it is P."""
        if not self.policy.holds_income:
            return self.roll.pension * self.growth(through)
        if self.policy.method != "exact":
            return self._on_fixed_weights(through)
        target = self.income(through) - self.other_income(through)
        return only(through < self.roll.day_year, self.roll.pension, target)

    def _on_fixed_weights(self, through: int) -> Objects:
        roll, indexes = self.roll, self.indexes
        assert indexes.social_security  # The terms see to it.
        target, opening = roll.pension, roll.day_year - 1
        benefit, saved = self.counts * self.benefit(opening), self.saved(opening)
        for year in range(int(roll.day_year.min()), through + 1):
            moving = (roll.day_year <= year) & (target > 0)
            c = self.standard.change(only(moving, roll.day, UNREAD), year)
            b = indexes.social_security.change(only(moving, self._benefit_from, UNREAD), year)
            gap = saved * (indexes.savings.change(roll.start, year) - c) + benefit * (b - c)
            target = only(moving, target * (1 + c - gap / roll.pension), target)
        return target

    def starting_ratio(self) -> Floats:
        roll = self.roll
        income = roll.first_pension + self.counts * roll.first_benefit + self.savings
        return ratios(income, only(roll.first_known, roll.salary * self.pay_counts, ZERO))

    def savings_growth_needed(self, prices: Growth, granted: Objects, year: int) -> Floats:
        """The level yearly growth of savings that would keep total income's purchasing power."""
        roll = self.roll
        income = (roll.pension + self.opening) * prices.since(roll.day, year)
        short = income - granted - self.counts * self.benefit(year)
        needed = ratios(short, self.saved(roll.day_year - 1))
        years = year - roll.day_year + each(prices.months, roll.day).astype(np.float64) / 12
        return level_rates(needed, years)


def level_rates(growth: Floats, years: Floats) -> Floats:
    """The yearly rate that compounds to each growth, where there is one."""
    growth = np.where((growth > 0) & (years > 0), growth, np.nan)
    found: Floats = growth ** (1 / np.where(years > 0, years, 1)) - 1
    return found
