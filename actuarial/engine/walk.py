"""One member, year by year, adding up each way of leaving."""

from math import isnan
from typing import Any

from numpy.typing import NDArray

from actuarial.arrays import Floats, Ints
from actuarial.economy import NOW
from actuarial.engine import accrual, exits
from actuarial.engine.compiled import step
from actuarial.engine.exits import Award
from actuarial.engine.records import (
    BY_CAUSE,
    DEATH,
    DISABILITY,
    EAN,
    EAN_COST,
    FIRST_PAY,
    LUMP,
    OWN,
    PAYROLL,
    PUC,
    PUC_COST,
    PVFB,
    PVFS,
    RETIREMENT,
    UC,
    UC_COST,
    WITHDRAWAL,
    Cell,
    Life,
    Member,
    Trace,
)
from actuarial.tables import AGES

Records = NDArray[Any]


@step
def note_start(cell: Cell, life: Life, stream: int, starts: int, h: int, value: float) -> None:
    """Keep when a present value starts to be paid, for the expected payments."""
    x = life.x
    if starts:
        cell.starting[stream, x, starts] += life.weight * value
    else:
        cell.starting[stream, x, x + h // 2] += life.weight * value / 2
        cell.starting[stream, x, x + (h + 1) // 2] += life.weight * value / 2


@step
def add_exit(
    cell: Cell, life: Life, member: Member, rows: Records,
    cause: int, h: int, chance: float, earned: float, award: Award,
) -> float:  # fmt: skip
    """Count an exit at half-year h under every cost method. Gives its present value."""
    discounted = chance * float(cell.discount[2 * NOW + h])
    each_unit, lump_sum = discounted * award.annuity, discounted * award.lump_sum
    value = each_unit * exits.yearly(award, earned) + lump_sum
    out = member.measures
    out[PVFB] += value
    if life.weight == 0 or (value == 0 and each_unit * award.share == 0):
        return value
    out[BY_CAUSE + cause] += value

    # Service now, at the exit, and in the coming year. Only service that earns a pension counts.
    past, whole, coming = life.months, life.months + 6 * h, 6 * min(h, 2)
    u = 12 * (cell.normal_age - life.x)
    if cell.service_stops_earning and life.months + u > 0:
        past, whole = life.months + min(0, u), life.months + min(6 * h, u)
        coming = coming if u > 0 else 0
    past_share, coming_share = (past / whole, coming / whole) if whole > 0 else (0.0, 0.0)
    today = exits.yearly(award, life.so_far[0], past_share)
    next_year = exits.yearly(award, life.so_far[min(h, 2)], past_share + coming_share)
    uc = each_unit * today + lump_sum * past_share
    uc_cost = each_unit * (next_year - today) + lump_sum * coming_share
    out[PUC] += value * past_share
    out[PUC_COST] += value * coming_share
    out[UC] += uc
    out[UC_COST] += uc_cost

    note_start(cell, life, award.stream, award.starts, h, value - lump_sum)
    if lump_sum:
        note_start(cell, life, LUMP, 0, h, lump_sum)
    if len(rows):
        row = rows[life.traced]
        life.traced += 1
        row.cause, row.half, row.stream, row.starts = cause, h, award.stream, award.starts
        row.chance, row.earned, row.pension = chance, earned, exits.yearly(award, earned)
        row.annuity, row.lump_sum = award.annuity, award.lump_sum
        row.discount, row.value = cell.discount[2 * NOW + h], value
        row.puc_liability, row.puc_normal_cost = value * past_share, value * coming_share
        row.uc_liability, row.uc_normal_cost = uc, uc_cost
    return value


@step
def leave(
    cell: Cell, life: Life, member: Member, rows: Records, cause: int, t: int, h: int, chance: float
) -> None:
    """Count those who leave by one cause in year t."""
    earned, value, alone = accrual.pension(cell, life, h), 0.0, chance
    lump_sum = exits.account(cell, life, h)
    if cause == RETIREMENT:
        award = exits.on_retiring(cell, life, h, earned)
    elif cause == WITHDRAWAL:
        award = exits.on_withdrawing(cell, life, h, earned)
    elif cause == DISABILITY:
        award = exits.on_disablement(cell, life, h, earned)
    else:
        award = exits.death_sum(cell, life, h, earned)
        extra = cell.death_lump_sum if (life.months + 6 * h) / 12 >= cell.death_service else 0.0
        lump_sum = exits.worth(award, earned) + extra
        if cell.survivor_share:
            spouse = exits.spouses_pension(cell, life, h, earned)
            if exits.worth(spouse, earned) > exits.worth(award, earned):
                spouse = exits.with_sum(spouse, extra)
                alone = chance * (1 - cell.married)
                value = add_exit(cell, life, member, rows, cause, h, chance - alone, earned, spouse)
        award = exits.with_sum(award, extra)
    value += add_exit(cell, life, member, rows, cause, h, alone, earned, award)
    if t == 0 and life.weight:
        member.chance[cause], member.value[cause], member.lump_sum[cause] = chance, value, lump_sum


@step
def walk(cell: Cell, life: Life, member: Member, start: int, rows: Records, trace: Trace) -> None:
    """Follow someone who is in service at time `start`."""
    out, staying = member.measures, 1.0
    for measure in range(len(out)):
        out[measure] = 0.0
    pays_on_death = cell.death_service < AGES or cell.contribution_rate > 0
    for t in range(start, life.last + 1):
        age, served, h = life.x + t, life.months + 12 * t, 2 * t
        service, at_start, to_the_end, withdrawal = served // 12, staying, 0.0, 0.0
        if len(rows):
            trace.in_service[NOW + t] = staying
        if t >= life.eligible:
            rate = accrual.retirement_rate(cell, life, t)
            # A retirement that is certain falls on the birthday, whatever the timing.
            half = cell.retirement_half if rate < 1 else 0
            if rate > 0:
                leave(cell, life, member, rows, RETIREMENT, t, h + half, staying * rate)
            to_the_end = staying * rate if half == 2 else 0.0
            staying *= 1 - rate
            at_start = at_start if half else staying
        else:
            withdrawal = cell.withdrawal[age, service]
        if cell.withdrawal_half == 0 and withdrawal > 0:
            leave(cell, life, member, rows, WITHDRAWAL, t, h, staying * withdrawal)
            at_start = staying = staying * (1 - withdrawal)
            withdrawal = 0.0

        dying = staying * cell.deaths[life.x, age]
        disabled = (staying - dying) * cell.disability[age, service]
        leaving = (staying - dying - disabled) * withdrawal
        staying -= dying + disabled + leaving
        if dying > 0 and (pays_on_death or t == 0):
            leave(cell, life, member, rows, DEATH, t, h + cell.death_half, dying)
        if disabled > 0:
            leave(cell, life, member, rows, DISABILITY, t, h + cell.death_half, disabled)
        if leaving > 0 and (cell.vested[served + 12] > 0 or cell.contribution_rate > 0 or t == 0):
            leave(cell, life, member, rows, WITHDRAWAL, t, h + cell.withdrawal_half, leaving)

        paid = at_start * cell.discount[2 * NOW + h]
        if cell.mid_year_pay:
            paid = (paid + (staying + to_the_end) * cell.discount[2 * NOW + h + 2]) / 2
        paid *= life.pay[NOW + t]
        out[PVFS] += paid
        if t == 0:
            out[FIRST_PAY] = paid
        if len(rows):
            trace.pay_value[NOW + t] = paid


@step
def entry_age_rate(
    cell: Cell, life: Life, like: Member, years: int, pay: float, final_pay: float,
    rows: Records, trace: Trace,
) -> float:  # fmt: skip
    """pvfb / pvfs at entry, for someone of this age and pay with exactly these years of service."""
    if cell.proportional_to_pay and isnan(final_pay):
        if not isnan(cell.entry_rates[life.x, years]):
            return float(cell.entry_rates[life.x, years])
        pay = 1.0
    life.months, life.weight = 12 * years, 0.0
    accrual.set_times(cell, life, -years)
    for t in range(life.hired - 1, max(life.last, 0) + 1):
        life.pay[NOW + t] = (
            pay * accrual.pay_scale(cell, life, t) / accrual.pay_scale(cell, life, 0)
        )
    accrual.adjust_pay(cell, life, final_pay)
    accrual.accrue(cell, life)
    walk(cell, life, like, -years, rows[:0], trace)
    rate = float(like.measures[PVFB] / like.measures[PVFS]) if like.measures[PVFS] > 0 else 0.0
    if isnan(final_pay):
        cell.entry_rates[life.x, years] = rate
    return rate


@step
def value_member(
    cell: Cell, life: Life, entrant: Life, member: Member, like: Member,
    times: Ints, amounts: Floats, rows: Records, trace: Trace,
) -> None:  # fmt: skip
    for each in (life, entrant):
        each.x, each.birth_year = member.x, member.birth_year
        each.social_security = member.social_security
    life.months, life.weight = member.months, member.weight
    accrual.set_times(cell, life, 0)
    accrual.fill_pay(cell, life, times, amounts, member.first_row, member.end_row)
    pay = life.pay[NOW]
    accrual.adjust_pay(cell, life, member.final_pay)
    accrual.accrue(cell, life)
    for h in range(3):
        life.so_far[h] = accrual.pension(cell, life, h)
    walk(cell, life, member, 0, rows, trace)
    member.above_pay = life.earned[2 * (NOW + life.last)] > life.pay[NOW + life.last - 1] > 0

    years, part, rate = member.months // 12, member.months % 12 / 12, 0.0
    for k, share in ((years, 1 - part), (years + 1, part)):
        if share > 0 and pay > 0:
            rate += share * entry_age_rate(
                cell, entrant, like, k, pay, member.final_pay, rows, trace
            )
    out = member.measures
    member.entry_rate, member.accrued = rate, life.so_far[0]
    out[PAYROLL] = life.pay[NOW]
    out[OWN] = cell.contribution_rate * out[FIRST_PAY]
    out[EAN] = out[PVFB] - rate * out[PVFS]
    out[EAN_COST] = rate * out[FIRST_PAY]
