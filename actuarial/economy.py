"""Interest and pay growth, year by year. Entry NOW + t of each array is year t."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from actuarial.arrays import Floats
from actuarial.errors import Refusal
from actuarial.tables import AGES
from actuarial.terms.basis import BasisTerms, Graded

NOW = AGES
TIMES = np.arange(-NOW, AGES + 1)


def by_year(rate: Graded) -> Floats:
    """current + (ultimate - current) * t / years while grading; ultimate in every other year."""
    rates = np.full(len(TIMES), rate.ultimate, dtype=np.float64)
    if rate.current is not None and rate.years:
        steps = np.arange(rate.years) / rate.years
        rates[NOW : NOW + rate.years] = rate.current + (rate.ultimate - rate.current) * steps
    return rates


def accumulate(rates: Floats) -> Floats:
    """What 1 at time 0 grows to by each time, or grew from."""
    grown = np.ones(len(TIMES))
    grown[NOW + 1 :] = np.cumprod(1 + rates[NOW:-1])
    grown[NOW - 1 :: -1] = 1 / np.cumprod(1 + rates[NOW - 1 :: -1])
    return grown


@dataclass(frozen=True)
class Economy:
    interest: Floats
    pay_growth: Floats

    @classmethod
    def of(cls, basis: BasisTerms) -> Self:
        return cls(
            interest=_built(basis, basis.interest, basis.real_return),
            pay_growth=_built(basis, basis.salary, basis.productivity),
        )

    @property
    def discount(self) -> Floats:
        """v(t)."""
        return 1 / accumulate(self.interest)


def _built(basis: BasisTerms, direct: Graded | None, margin: Graded | None) -> Floats:
    if direct is not None:
        return by_year(direct)
    assert basis.inflation and margin  # The terms allow no other case.  # noqa: PT018
    prices, above = by_year(basis.inflation), by_year(margin)
    rates = prices + above + (prices * above if basis.combine == "compound" else 0)
    if rates.min() <= -1:
        raise Refusal("Inflation and the margin above it add up to -100% or less. Correct them.")
    return rates
