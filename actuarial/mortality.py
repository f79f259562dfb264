"""Death rates for each cohort: entry [x, age] is for someone aged x at the valuation date."""

import numpy as np

from actuarial.arrays import Floats
from actuarial.errors import Refusal
from actuarial.tables import AGES, Tables
from actuarial.terms.basis import Improvement, LifeTables, Mortality

_AGES = np.arange(AGES)
# The time t at which cohort x reaches each age.
COHORT_TIMES = _AGES[None, :] - _AGES[:, None]


def death_rates(mortality: Mortality, tables: Tables, sex: str, year: int) -> tuple[Floats, Floats]:
    """The rates before the pension starts, and after."""
    active = _listed(mortality.active, tables, sex)
    retired = _listed(mortality.retired, tables, sex)
    improved = _improvement(mortality.improvement, tables, sex, year)
    return _improve(_fill(active, retired), improved), _improve(_fill(retired, active), improved)


def _listed(choice: LifeTables, tables: Tables, sex: str) -> Floats:
    """The table's rate for each true age, or NaN where it has none."""
    name, shift = (
        (choice.male, choice.male_shift) if sex == "M" else (choice.female, choice.female_shift)
    )
    cells = tables[name].cells(sex)
    return np.array([cells.get((age + shift,), np.nan) for age in range(AGES)])


def _fill(own: Floats, other: Floats) -> Floats:
    rates = np.where(np.isnan(own), other, own)
    known = np.flatnonzero(~np.isnan(rates))
    if not known.size:
        raise Refusal("The age shift moves every age off the mortality tables. Correct it.")
    rates[: known[0]] = rates[known[0]]
    rates[known[-1] + 1 :] = 1
    if (gap := np.flatnonzero(np.isnan(rates))).size:
        raise Refusal(
            f"Neither the active nor the retired mortality table covers age {gap[0]}. "
            "Choose tables that meet or overlap."
        )
    return rates


def _improvement(scale: Improvement | None, tables: Tables, sex: str, year: int) -> Floats:
    """The product of (1 - rate) from the year after the base year to the year reached."""
    if scale is None:
        return np.ones((AGES, AGES))
    years = np.arange(scale.base_year, max(scale.base_year, year) + AGES)
    kept = 1 - tables[scale.male if sex == "M" else scale.female].grid(sex, _AGES, years)
    kept[:, 0] = 1
    elapsed = np.maximum(year + COHORT_TIMES - scale.base_year, 0)
    improved: Floats = np.cumprod(kept, axis=1)[_AGES[None, :], elapsed]
    return improved


def _improve(rates: Floats, improved: Floats) -> Floats:
    return np.where(rates < 1, np.minimum(rates * improved, 1), 1)
