"""One person's Social Security retirement benefit, under present law."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import floor

import numpy as np

from actuarial.economy import NOW, TIMES, Economy, flat
from actuarial.engine import social_security as formulas
from actuarial.engine.records import Law
from actuarial.errors import Refusal
from actuarial.law import INCREASES, fill_law
from actuarial.series import Series

FIRST_ELIGIBILITY = 1979
_NO_GROWTH = Economy(flat(0), flat(0), flat(0), flat(0), flat(0))


@dataclass(frozen=True)
class Benefit:
    """Monthly amounts."""

    average_earnings: int
    at_eligibility: Decimal
    at_claim: Decimal
    benefit: int

    @property
    def yearly(self) -> int:
        return 12 * self.benefit


def law_in(year: int, series: Mapping[str, Series], economy: Economy = _NO_GROWTH) -> Law:
    """With time 0 in a year: every figure on record, projected beyond that by `economy`."""
    law = Law.blank()
    fill_law(law, series, economy, year, date.max.year)
    return law


def covered_compensation(birth_year: int, table_year: int, series: Mapping[str, Series]) -> int:
    return int(formulas.covered_compensation(law_in(table_year, series), birth_year, 0))


def full_age_months(birth_year: int) -> int:
    """20 CFR 404.409."""
    return 65 * 12 + 2 * min(max(birth_year - 1937, 0), 6) + 2 * min(max(birth_year - 1954, 0), 6)


def delay_credit(birth_year: int) -> Fraction:
    """For each month of delay (20 CFR 404.313): 3% a year, rising by half-points to 8%."""
    return Fraction(6 + min(max((birth_year - 1923) // 2, 0), 10), 200 * 12)


def retirement_benefit(
    birth: date,
    claim: date,
    earnings: Mapping[int, float],
    series: Mapping[str, Series],
    economy: Economy = _NO_GROWTH,
) -> Benefit:
    """The benefit from the month of `claim`, on the earnings of the years before it."""
    # In law an age is reached on the eve of the birthday.
    born = birth - timedelta(1)
    age = 12 * (claim.year - born.year) + claim.month - born.month
    if age < 62 * 12:
        raise Refusal("Social Security cannot start before age 62. Choose a later month.")
    if born.year + 62 < FIRST_ELIGIBILITY or age > 12 * 110:
        raise Refusal("Present law does not cover this birth date. Record the benefit instead.")
    law, eligible = law_in(claim.year, series, economy), born.year + 62 - claim.year
    by_time = np.array([earnings.get(claim.year + t, 0) for t in TIMES.tolist()], dtype=float)
    monthly = formulas.average_monthly_earnings(law, by_time, born.year, eligible, 0, np.zeros(NOW))
    first = formulas.primary_amount(law, monthly, eligible)
    risen = any(
        figure.year == claim.year and figure.month <= claim.month
        for figure in series[INCREASES].figures
    )
    primary = Decimal(f"{formulas.with_increases(law, first, eligible, int(risen)):.2f}")
    late = min(age, 70 * 12) - full_age_months(born.year)
    # 20 CFR 404.410: 5/9 of 1% for each of the first 36 months early, and 5/12 of 1% after.
    change = (
        late * delay_credit(born.year)
        if late >= 0
        else -Fraction(min(-late, 36), 180) - Fraction(max(-late - 36, 0), 240)
    )
    return Benefit(
        int(monthly), Decimal(f"{first:.2f}"), primary, floor(Fraction(primary) * (1 + change))
    )


def filled_earnings(
    salaries: Mapping[int, float], birth: date, series: Mapping[str, Series]
) -> dict[int, float]:
    """A salary history, with each missing year from age 22 filled backward by the wage index."""
    last = max(salaries)
    wages, filled = law_in(last, series).wages, dict(salaries)
    for year in range(last - 1, max(birth.year + 22, formulas.FIRST_YEAR) - 1, -1):
        at = NOW + year - last
        filled.setdefault(year, filled[year + 1] * wages[at] / wages[at + 1])
    return filled
