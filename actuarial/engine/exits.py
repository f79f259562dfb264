"""What each way of leaving pays, and what that is worth when the member leaves."""

from math import ceil, inf
from typing import NamedTuple

from actuarial.economy import NOW
from actuarial.engine.accrual import at_half
from actuarial.engine.compiled import step
from actuarial.engine.records import (
    DISABLED,
    LONGEST_SERVICE,
    LUMP,
    PENSION,
    SURVIVOR,
    Cell,
    Formula,
    Life,
)
from actuarial.tables import AGES


class Award(NamedTuple):
    """A share of the pension earned, worth `annuity` for each 1 a year, and a sum besides."""

    stream: int
    # The age at which it starts, or 0 for at once.
    starts: int
    share: float
    annuity: float
    lump_sum: float
    # The bounds on the yearly amount.
    least: float
    most: float


@step
def yearly(award: Award, earned: float, served: float = 1.0) -> float:
    """A minimum is earned over the whole service, of which `served` is the share so far."""
    return min(max(award.share * earned, award.least * served), award.most)


@step
def worth(award: Award, earned: float) -> float:
    return yearly(award, earned) * award.annuity + award.lump_sum


@step
def with_sum(award: Award, extra: float) -> Award:
    stream, starts, share, annuity, lump_sum, least, most = award
    return Award(stream, starts, share, annuity, lump_sum + extra, least, most)


@step
def better(first: Award, second: Award, earned: float) -> Award:
    return second if worth(second, earned) > worth(first, earned) else first


@step
def cash(amount: float) -> Award:
    return Award(LUMP, 0, 0.0, 0.0, amount, 0.0, inf)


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
def meets(cell: Cell, rule: int, age: int, served: int) -> bool:
    """Age and service are in months."""
    if age / 12 < cell.rule_age[rule] or served / 12 < cell.rule_service[rule]:
        return False
    return bool((age + served) / 12 >= cell.rule_points[rule])


def may_retire(cell: Cell, age: int, served: int) -> bool:
    return any(meets(cell, rule, age, served) for rule in range(cell.rules))


@step
def early_factor(cell: Cell, age: int, served: int) -> float:
    """The best factor among the rules that are met, in a straight line between birthdays."""
    best, service = 0.0, min(served // 12, LONGEST_SERVICE)
    for rule in range(cell.rules):
        if meets(cell, rule, age, served):
            lower = cell.rule_factor[rule, age // 12, service]
            upper = cell.rule_factor[rule, (age + 11) // 12, service]
            best = max(best, lower + (upper - lower) * (age % 12) / 12)
    return best


@step
def irs_limit(cell: Cell, life: Life, h: int, starts: int) -> float:
    if not cell.limited:
        return inf
    limit = float(cell.dollar_limit[NOW + h // 2] * cell.limit_factor[life.x, starts])
    if cell.held_to_pay:
        limit = min(limit, at_half(life.best_three, h))
    return limit * min(max((life.months + 6 * h) / 120, 0.1), 1.0)


@step
def retirement_award(cell: Cell, life: Life, h: int, share: float) -> Award:
    most = irs_limit(cell, life, h, life.x + h // 2)
    return Award(PENSION, 0, share, immediate(cell, life, PENSION, h), 0.0, cell.minimum, most)


@step
def on_retiring(cell: Cell, life: Life, h: int, earned: float) -> Award:
    share = 1.0
    if h < 2 * life.unreduced:
        share = early_factor(cell, 12 * life.x + 6 * h, life.months + 6 * h)
    return better(retirement_award(cell, life, h, share), cash(account(cell, life, h)), earned)


@step
def deferred_award(cell: Cell, life: Life, h: int) -> Award:
    served, age = life.months + 6 * h, life.x + h // 2
    starts = first_age(cell, served, cell.unreduced_rules if cell.defer_to_unreduced else 0)
    kept, most = cell.vested[served], irs_limit(cell, life, h, max(starts, age))
    if starts <= age:
        starts, annuity = 0, immediate(cell, life, PENSION, h)
    else:
        annuity = deferred(cell, life, PENSION, h, starts)
    return Award(PENSION, starts, kept, annuity, 0.0, kept * cell.minimum, most)


@step
def projected(formula: Formula, life: Life, which: int, h: int, served: int) -> float:
    """What a formula would give on today's pay, with more service."""
    now = formula.accrual[life.months + 6 * h]
    amount = life.own[which, 2 * NOW + h] * (formula.accrual[served] / now if now > 0 else 1.0)
    return float(min(amount, life.own_most[which, 2 * NOW + h]))


@step
def on_withdrawing(cell: Cell, life: Life, h: int, earned: float) -> Award:
    return better(deferred_award(cell, life, h), cash(account(cell, life, h)), earned)


@step
def on_disablement(cell: Cell, life: Life, h: int, earned: float) -> Award:
    served = life.months + 6 * h
    if served / 12 < cell.disability_service:
        if h >= 2 * life.eligible:
            return on_retiring(cell, life, h, earned)
        return on_withdrawing(cell, life, h, earned)
    share, at_normal = cell.disability_share, life.months + 12 * (cell.normal_age - life.x)
    if cell.disability_projects and at_normal > served and earned > 0:
        full = projected(cell.formula, life, 0, h, at_normal)
        if cell.has_floor:
            full = max(full, projected(cell.floor, life, 1, h, at_normal))
        share *= max(full / earned, 1.0)
    least = max(cell.minimum, cell.disability_pay_share * life.pay[NOW + (h - 1) // 2])
    award = Award(DISABLED, 0, share, immediate(cell, life, DISABLED, h), 0.0, least, inf)
    return better(award, cash(account(cell, life, h)), earned)


@step
def death_sum(cell: Cell, life: Life, h: int, earned: float) -> Award:
    """What is paid at once on a death, where no spouse takes a pension."""
    if (life.months + 6 * h) / 12 < cell.death_service:
        return cash(account(cell, life, h))
    on_pay = min(cell.death_pay_multiple * life.pay[NOW + (h - 1) // 2], cell.death_pay_cap)
    fixed = cash(max(on_pay, cell.death_account_multiple * account(cell, life, h)))
    return better(fixed, Award(LUMP, 0, cell.death_pension_multiple, 1.0, 0.0, 0.0, inf), earned)


@step
def spouses_pension(cell: Cell, life: Life, h: int, earned: float) -> Award:
    """A share of what the member would have drawn, from when they could first have retired."""
    served, age = life.months + 6 * h, life.x + h // 2
    if served / 12 < cell.death_service:
        return cash(0.0)
    if h >= 2 * life.eligible:
        starts, share = 0, early_factor(cell, 12 * life.x + 6 * h, served)
        annuity = immediate(cell, life, SURVIVOR, h)
    elif cell.survivor_if_vested:
        age = starts = min(max(first_age(cell, served, cell.rules), age + 1), AGES - 1)
        cut = 1.0 if age >= cell.normal_age else early_factor(cell, 12 * age, served)
        share, annuity = cell.vested[served] * cut, deferred(cell, life, SURVIVOR, h, starts)
    else:
        return cash(0.0)
    share *= cell.survivor_share * cell.survivor_factor[life.x, age]
    return Award(SURVIVOR, starts, share, annuity, 0.0, 0.0, inf)
