"""Annuities for each cohort: entry [x, age] is valued at that age, for someone now aged x."""

import numpy as np

from actuarial.arrays import Floats
from actuarial.economy import NOW
from actuarial.mortality import COHORT_TIMES
from actuarial.tables import AGES


def endowments(deaths: Floats, interest: Floats) -> Floats:
    """The value at each age of 1 paid a year later to those then alive."""
    return (1 - deaths) / (1 + interest[NOW + COHORT_TIMES])


def life_annuities(endowment: Floats, *, payments: int, increase: float) -> Floats:
    """The value of 1 a year for life, paid in advance in instalments and rising yearly.

    With E the one-year endowment: a = 1 - (m - 1) / (2m) * (1 - E) + (1 + j) * E * next year's a.
    """
    lateness = (payments - 1) / (2 * payments)
    annuity = np.zeros((AGES, AGES + 1))
    for age in reversed(range(AGES)):
        kept = endowment[:, age]
        annuity[:, age] = 1 - lateness * (1 - kept) + (1 + increase) * kept * annuity[:, age + 1]
    return np.ascontiguousarray(annuity[:, :AGES])


def deferred_annuities(endowment: Floats, annuity: Floats, start_age: int) -> Floats:
    """The value of an annuity that starts at `start_age`, or at once for anyone older."""
    deferred = annuity.copy()
    for age in reversed(range(start_age)):
        deferred[:, age] = endowment[:, age] * deferred[:, age + 1]
    return deferred


def late_factors(endowment: Floats, annuity: Floats, normal_age: int) -> Floats:
    """What a pension due at the normal age must be multiplied by to start later, at equal value."""
    factors = np.ones((AGES, AGES))
    waited = np.cumprod(endowment[:, normal_age:-1], axis=1) * annuity[:, normal_age + 1 :]
    np.divide(annuity[:, [normal_age]], waited, out=factors[:, normal_age + 1 :], where=waited > 0)
    return factors
