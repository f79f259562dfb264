"""A cell: the terms and tables shared by the members of one tier and sex."""

from typing import NamedTuple, get_args

import numpy as np

from actuarial import annuities
from actuarial.arrays import Floats
from actuarial.economy import Economy, accumulate
from actuarial.mortality import death_rates
from actuarial.tables import AGES, Tables, retire_at
from actuarial.terms.basis import BasisTerms
from actuarial.terms.tier import LateCredit, TierTerms

FORMULAS = ("final-average", "career-average", "flat")
FINAL_AVERAGE, CAREER_AVERAGE, FLAT = range(3)
LATE_CREDITS = get_args(LateCredit)
LATE_FULL, LATE_NONE, LATE_SALARY, LATE_SERVICE, LATE_ACTUARIAL, LATE_FLAT, LATE_BOTH = range(7)


class Cell(NamedTuple):
    formula: int
    accrual: float
    years_averaged: int
    normal_age: int
    early_age: int
    early_service: float
    early_reduction: float
    vesting_years: float
    late: int
    late_rate: float
    service_stops_earning: bool
    mid_year_pay: bool
    # By time.
    discount: Floats
    general_pay: Floats
    # By age and completed service.
    merit: Floats
    withdrawal: Floats
    retirement: Floats
    # By age at the valuation date and age reached.
    deaths: Floats
    endowment: Floats
    annuity: Floats
    deferred_annuity: Floats
    late_factor: Floats


def build_cell(tier: TierTerms, basis: BasisTerms, tables: Tables, sex: str, year: int) -> Cell:
    def grid(name: str | None, otherwise: float) -> Floats:
        return tables[name].by_age_and_service(sex) if name else np.full((AGES, AGES), otherwise)

    economy = Economy.of(basis)
    deaths, retired_deaths = death_rates(basis.mortality, tables, sex, year)
    waiting = annuities.endowments(deaths, economy.interest)
    drawing = annuities.endowments(retired_deaths, economy.interest)
    annuity = annuities.life_annuities(
        drawing, payments=tier.payments_per_year, increase=basis.pension_increase
    )
    retirement = (
        tables[basis.retirement]
        if isinstance(basis.retirement, str)
        else retire_at(basis.retirement or tier.normal_age)
    )
    benefit, early = tier.benefit, tier.early
    return Cell(
        formula=FORMULAS.index(benefit.formula),
        accrual=float(benefit.rate or benefit.amount or 0),
        years_averaged=benefit.years or 1,
        normal_age=tier.normal_age,
        early_age=early.age if early else tier.normal_age,
        early_service=float(early.service if early else 0),
        early_reduction=float(early.reduction if early else 0),
        vesting_years=float(tier.vesting_years),
        late=LATE_CREDITS.index(tier.late),
        late_rate=float(tier.late_rate or 0),
        service_stops_earning=basis.attribution == "earning-service"
        and tier.late in ("none", "salary", "actuarial", "flat"),
        mid_year_pay=basis.pay_timing == "mid-year",
        discount=economy.discount,
        general_pay=accumulate(economy.pay_growth),
        merit=grid(basis.merit, 1.0),
        withdrawal=grid(basis.withdrawal, 0.0),
        retirement=retirement.by_age_and_service(sex),
        deaths=deaths,
        endowment=waiting,
        annuity=annuity,
        deferred_annuity=annuities.deferred_annuities(waiting, annuity, tier.normal_age),
        late_factor=annuities.late_factors(drawing, annuity, tier.normal_age),
    )
