"""What each way of leaving pays, and what that is worth when the member leaves."""

from math import ceil
from typing import NamedTuple

from actuarial.economy import NOW
from actuarial.engine.accrual import at_half
from actuarial.engine.compiled import step
from actuarial.engine.records import DISABLED, LONGEST_SERVICE, LUMP, PENSION, SURVIVOR, Cell, Life
from actuarial.tables import AGES


class Award(NamedTuple):
    """A share of the pension earned, worth `annuity` for each 1 a year, and a sum besides."""

    stream: int
    # The age at which it starts, or 0 for at once.
    starts: int
    share: float
    annuity: float
    lump_sum: float


@step
def worth(award: Award, earned: float) -> float:
    return award.share * earned * award.annuity + award.lump_sum


@step
def better(first: Award, second: Award, earned: float) -> Award:
    return second if worth(second, earned) > worth(first, earned) else first


@step
def cash(amount: float) -> Award:
    return Award(LUMP, 0, 0.0, 0.0, amount)


@step
def account(cell: Cell, life: Life, h: int) -> float:
    return at_half(life.account, h) if cell.contribution_rate else 0.0


@step
def immediate(cell: Cell, life: Life, stream: int, h: int) -> float:
    x = life.x
    return (
        float(cell.annuity[stream, x, x + h // 2] + cell.annuity[stream, x, x + (h + 1) // 2]) / 2
    )


@step
def deferred(cell: Cell, life: Life, stream: int, h: int, starts: int) -> float:
    """The value at half-year h of 1 a year from a later age."""
    x, before, after = life.x, life.x + h // 2, life.x + (h + 1) // 2
    if stream == PENSION and starts == cell.normal_age:
        return float(cell.deferred_annuity[x, before] + cell.deferred_annuity[x, after]) / 2
    value = later = float(cell.annuity[stream, x, starts])
    for age in range(starts - 1, before - 1, -1):
        later = value
        value *= cell.endowment[x, age] if stream == PENSION else cell.spouse_endowment[x, age]
    return value if before == after else (value + later) / 2


@step
def first_age(cell: Cell, served: int, rules: int) -> int:
    """The youngest age at which a leaver's service meets one of the first so many rules."""
    first = cell.normal_age
    for rule in range(rules):
        if served / 12 >= cell.rule_service[rule]:
            first = min(first, ceil(max(cell.rule_age[rule], cell.rule_points[rule] - served / 12)))
    return first


@step
def early_factor(cell: Cell, half_age: int, served: int) -> float:
    """The best factor among the rules that are met."""
    best, service = 0.0, min(served // 12, LONGEST_SERVICE)
    for rule in range(cell.rules):
        age = half_age / 2
        met = age >= cell.rule_age[rule] and served / 12 >= cell.rule_service[rule]
        if met and age + served / 12 >= cell.rule_points[rule]:
            lower = cell.rule_factor[rule, half_age // 2, service]
            best = max(best, (lower + cell.rule_factor[rule, (half_age + 1) // 2, service]) / 2)
    return best


@step
def bounded(cell: Cell, life: Life, h: int, starts: int, share: float, earned: float) -> float:
    """The share of the pension earned that is paid, after the minimum and the IRS limit."""
    if earned <= 0 or not (cell.limited or cell.minimum):
        return share
    paid = max(share * earned, cell.minimum)
    if cell.limited:
        limit = cell.dollar_limit[NOW + h // 2] * cell.limit_factor[life.x, starts]
        if cell.held_to_pay:
            limit = min(limit, at_half(life.best_three, h))
        paid = min(paid, limit * min(max((life.months + 6 * h) / 120, 0.1), 1.0))
    return paid / earned


@step
def on_retiring(cell: Cell, life: Life, h: int, earned: float) -> Award:
    share = 1.0
    if h < 2 * life.unreduced:
        share = early_factor(cell, 2 * life.x + h, life.months + 6 * h)
    share = bounded(cell, life, h, life.x + h // 2, share, earned)
    award = Award(PENSION, 0, share, immediate(cell, life, PENSION, h), 0.0)
    return better(award, cash(account(cell, life, h)), earned)


@step
def on_withdrawing(cell: Cell, life: Life, h: int, earned: float) -> Award:
    served, refund = life.months + 6 * h, cash(account(cell, life, h))
    if cell.vested[served] == 0:
        return refund
    starts = first_age(cell, served, cell.unreduced_rules if cell.defer_to_unreduced else 0)
    age = life.x + h // 2
    share = cell.vested[served] * bounded(cell, life, h, max(starts, age), 1.0, earned)
    if starts <= age:
        return better(
            Award(PENSION, 0, share, immediate(cell, life, PENSION, h), 0.0), refund, earned
        )
    annuity = deferred(cell, life, PENSION, h, starts)
    return better(Award(PENSION, starts, share, annuity, 0.0), refund, earned)


@step
def on_disablement(cell: Cell, life: Life, h: int, earned: float) -> Award:
    served = life.months + 6 * h
    if served / 12 < cell.disability_service or earned <= 0:
        if h >= 2 * life.eligible:
            return on_retiring(cell, life, h, earned)
        return on_withdrawing(cell, life, h, earned)
    share = cell.disability_share
    at_normal = life.months + 12 * (cell.normal_age - life.x)
    if cell.disability_projects and at_normal > served and cell.formula.accrual[served] > 0:
        share *= cell.formula.accrual[at_normal] / cell.formula.accrual[served]
    least = max(cell.minimum, cell.disability_pay_share * life.pay[NOW + (h - 1) // 2])
    award = Award(DISABLED, 0, max(share, least / earned), immediate(cell, life, DISABLED, h), 0.0)
    return better(award, cash(account(cell, life, h)), earned)


@step
def death_sum(cell: Cell, life: Life, h: int, earned: float) -> Award:
    """What is paid at once on a death, where no spouse takes a pension."""
    if (life.months + 6 * h) / 12 < cell.death_service:
        return cash(account(cell, life, h))
    on_pay = min(cell.death_pay_multiple * life.pay[NOW + (h - 1) // 2], cell.death_pay_cap)
    fixed = cash(max(on_pay, cell.death_account_multiple * account(cell, life, h)))
    return better(fixed, Award(LUMP, 0, cell.death_pension_multiple, 1.0, 0.0), earned)


@step
def spouses_pension(cell: Cell, life: Life, h: int, earned: float) -> Award:
    """A share of what the member would have drawn, from when they could first have retired."""
    served, age = life.months + 6 * h, life.x + h // 2
    if served / 12 < cell.death_service:
        return cash(0.0)
    if h >= 2 * life.eligible:
        starts, share = 0, early_factor(cell, 2 * life.x + h, served)
        annuity = immediate(cell, life, SURVIVOR, h)
    elif cell.survivor_if_vested:
        age = starts = min(max(first_age(cell, served, cell.rules), age + 1), AGES - 1)
        cut = 1.0 if age >= cell.normal_age else early_factor(cell, 2 * age, served)
        share, annuity = cell.vested[served] * cut, deferred(cell, life, SURVIVOR, h, starts)
    else:
        return cash(0.0)
    share *= cell.survivor_share * cell.survivor_factor[life.x, age]
    return Award(SURVIVOR, starts, share, annuity, 0.0)
