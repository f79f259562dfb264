"""One member, year by year. The names are those of docs/valuation.md.

x is the age and s the service at time 0, and pay[NOW + t] is the pay in year t.
Service is carried in whole months, so that no threshold turns on a rounding error.
"""

import numpy as np

from actuarial.arrays import Floats, Ints
from actuarial.economy import NOW
from actuarial.engine import cell as terms
from actuarial.engine.cell import Cell
from actuarial.engine.compiled import entry, step
from actuarial.tables import AGES

MEASURES = (
    "pvfb", "pvfs", "ean_liability", "ean_normal_cost", "puc_liability", "puc_normal_cost",
    "uc_liability", "uc_normal_cost", "payroll", "pvfs_first_year",
)  # fmt: skip
PVFB, PVFS, EAN, EAN_COST, PUC, PUC_COST, UC, UC_COST, PAYROLL, FIRST_PAY = range(len(MEASURES))


@step
def pay_scale(cell: Cell, x: int, months: int, t: int) -> float:
    age, service = min(max(x + t, 0), AGES - 1), min(max(months // 12 + t, 0), AGES - 1)
    return float(cell.general_pay[NOW + t] * cell.merit[age, service])


@step
def last_time(cell: Cell, x: int, months: int, start: int) -> int:
    """The time by which everyone has left service."""
    for t in range(start, AGES - 1 - x):
        sure = cell.retirement[x + t, months // 12 + t] == 1
        if sure and eligible(cell, x + t, months + 12 * t):
            return t
    return AGES - 2 - x


@step
def fill_pay(
    cell: Cell, x: int, months: int, times: Ints, amounts: Floats, last: int, pay: Floats
) -> None:
    """Roll the latest salary forward, and fill each missing year from the year after it."""
    row = len(times) - 1
    level = amounts[row] / pay_scale(cell, x, months, times[row])
    for t in range(last, -(months // 12) - 2, -1):
        while row >= 0 and times[row] >= t:
            level = amounts[row] / pay_scale(cell, x, months, times[row])
            row -= 1
        pay[NOW + t] = level * pay_scale(cell, x, months, t)


@step
def eligible(cell: Cell, age: int, served: int) -> bool:
    return age >= cell.normal_age or (age >= cell.early_age and served / 12 >= cell.early_service)


@step
def accrued(cell: Cell, pay: Floats, months: int, t: int) -> float:
    """B(t)."""
    served = months + 12 * t
    if served <= 0:
        return 0.0
    if cell.formula == terms.FLAT:
        return cell.accrual * served / 12
    total = 0.0
    if cell.formula == terms.CAREER_AVERAGE:
        for back in range(1, served // 12 + 1):
            total += pay[NOW + t - back]
        return float(cell.accrual * (total + served % 12 / 12 * pay[NOW + t - served // 12 - 1]))
    years = min(cell.years_averaged, (served + 11) // 12)
    for back in range(1, years + 1):
        total += pay[NOW + t - back]
    return cell.accrual * served / 12 * total / years


@step
def pension(cell: Cell, pay: Floats, x: int, months: int, t: int) -> float:
    """The pension earned by time t, with any credit for working past the normal age."""
    u = cell.normal_age - x
    earned = accrued(cell, pay, months, t)
    if t <= u or months + 12 * u <= 0:
        return earned
    at_normal = accrued(cell, pay, months, u)
    longer = (months + 12 * t) / (months + 12 * u)
    if cell.late == terms.LATE_NONE:
        earned = at_normal
    elif cell.late == terms.LATE_SALARY:
        earned /= longer
    elif cell.late == terms.LATE_SERVICE:
        earned = at_normal * longer
    elif cell.late == terms.LATE_ACTUARIAL:
        earned = at_normal * cell.late_factor[x, x + t]
    elif cell.late == terms.LATE_FLAT:
        earned = at_normal * (1 + cell.late_rate * (t - u))
    elif cell.late == terms.LATE_BOTH:
        earned *= cell.late_factor[x, x + t]
    return max(earned, at_normal)


@step
def add_exit(
    cell: Cell, pay: Floats, x: int, months: int, t: int, worth: float, out: Floats
) -> None:
    """Count an exit at time t. `worth` is its present value for a pension of 1."""
    value = worth * pension(cell, pay, x, months, t)
    out[PVFB] += value
    past, whole, u = months, months + 12 * t, cell.normal_age - x
    earning = t >= 1
    if cell.service_stops_earning and months + 12 * u > 0:
        past, whole, earning = months + 12 * min(0, u), months + 12 * min(t, u), earning and u > 0
    if whole > 0:
        out[PUC] += value * past / whole
        out[PUC_COST] += value * 12 / whole if earning else 0.0
    out[UC] += worth
    out[UC_COST] += worth if t >= 1 else 0.0


@step
def walk(cell: Cell, pay: Floats, x: int, months: int, start: int, last: int, out: Floats) -> None:
    """Follow a member who is in service at time `start`, adding up each way of leaving."""
    out[:] = 0.0
    v, staying = cell.discount, 1.0
    for t in range(start, last + 1):
        age, served = x + t, months + 12 * t
        withdrawal = 0.0
        if eligible(cell, age, served):
            retiring = staying * cell.retirement[age, served // 12]
            if retiring > 0:
                cut = max(0.0, 1 - cell.early_reduction * max(cell.normal_age - age, 0))
                worth = retiring * cut * v[NOW + t] * cell.annuity[x, age]
                add_exit(cell, pay, x, months, t, worth, out)
                staying -= retiring
        else:
            withdrawal = cell.withdrawal[age, served // 12]
        alive = staying * (1 - cell.deaths[x, age])
        remaining = alive * (1 - withdrawal)
        paid = staying * v[NOW + t]
        if cell.mid_year_pay:
            paid = (paid + remaining * v[NOW + t + 1]) / 2
        out[PVFS] += paid * pay[NOW + t]
        if t == 0:
            out[FIRST_PAY] = paid * pay[NOW]
        if withdrawal > 0 and (served + 12) / 12 >= cell.vesting_years:
            worth = alive * withdrawal * v[NOW + t + 1] * cell.deferred_annuity[x, age + 1]
            add_exit(cell, pay, x, months, t + 1, worth, out)
        staying = remaining


@step
def entry_age_rate(cell: Cell, x: int, k: int, pay: Floats, out: Floats) -> float:
    """pvfb / pvfs at entry, for someone with exactly k years of service and a pay of 1 now."""
    last = last_time(cell, x, 12 * k, -k)
    fill_pay(cell, x, 12 * k, np.zeros(1, np.int64), np.ones(1), last, pay)
    walk(cell, pay, x, 12 * k, -k, last, out)
    return float(out[PVFB] / out[PVFS]) if out[PVFS] > 0 else 0.0


@entry
def value_actives(
    cell: Cell, ages: Ints, service: Ints, first: Ints, end: Ints, times: Ints, amounts: Floats
) -> Floats:
    """Each measure for each member, whose salary rows are [first, end) of times and amounts."""
    results = np.zeros((len(ages), len(MEASURES)))
    pay, scratch = np.zeros(NOW + AGES + 1), np.zeros(len(MEASURES))
    rates = np.full((AGES, AGES), np.nan)
    for i in range(len(ages)):
        x, months, out = ages[i], service[i], results[i]
        last = last_time(cell, x, months, 0)
        rows = slice(first[i], end[i])
        fill_pay(cell, x, months, times[rows], amounts[rows], last, pay)
        walk(cell, pay, x, months, 0, last, out)
        today = pension(cell, pay, x, months, 0)
        out[UC] *= today
        out[UC_COST] *= pension(cell, pay, x, months, 1) - today
        out[PAYROLL] = pay[NOW]

        k, part = months // 12, months % 12 / 12
        rate = 0.0
        for years, share in ((k, 1 - part), (k + 1, part)):
            if share > 0:
                if np.isnan(rates[x, years]):
                    rates[x, years] = entry_age_rate(cell, x, years, pay, scratch)
                rate += share * rates[x, years]
        if out[PAYROLL] == 0:
            rate = 0.0
        elif cell.formula == terms.FLAT:
            rate /= out[PAYROLL]
        out[EAN] = out[PVFB] - rate * out[PVFS]
        out[EAN_COST] = rate * out[FIRST_PAY]
    return results
