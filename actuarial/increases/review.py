"""A year's review: the new pension of each retiree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from actuarial import ledger
from actuarial.errors import Refusal
from actuarial.increases import limits
from actuarial.increases.growth import ONE, Indexes
from actuarial.increases.retiree import Retiree, effective_day, restart
from actuarial.increases.targets import Target
from actuarial.money import EXACT, exact
from actuarial.series import Reader, Series, refuse_missing
from actuarial.terms.policy import PolicyTerms

NO_SOCIAL_SECURITY = "Social Security benefit missing: enter it, or 0 if not covered"
NO_PENSION = "The pension is 0, so there is nothing to increase"
NO_TARGET = "Social Security has outrun the target by more than the whole pension"
NO_SALARY = "Final average salary missing: the target line needs it"
NO_SERVICE = "Years of service missing: the share of Social Security needs them"
LATER = "A correction is dated after this increase would start: add the increase to it by hand"
DIED = "The holder is recorded as dead: enter the pension's end date"


class Line(NamedTuple):
    key: int
    pension_before: Decimal
    pension_after: Decimal
    measured_from: date
    # P, and the other income that counted, on that day.
    pension_then: Decimal
    other_income_then: Decimal | None = None
    growth: Decimal | None = None
    other_income: Decimal | None = None
    target_pension: Decimal | None = None
    model_rate: Decimal | None = None
    period_rate: Decimal | None = None
    level_rate: Decimal | None = None
    ratio_at_retirement: Decimal | None = None
    ratio_held: Decimal | None = None
    ratio_after: Decimal | None = None
    purchasing_power: Decimal | None = None
    savings_growth_needed: Decimal | None = None
    line_pension: Decimal | None = None
    benefit_to_pension: Decimal | None = None
    social_security: Decimal | None = None
    salary: Decimal | None = None
    limited_by: str = ""
    flagged: bool = False
    exception: str = ""


@dataclass(frozen=True)
class Outcome:
    lines: list[Line]
    # The year's change in each index, by its role.
    changes: dict[str, Decimal]
    readers: dict[str, Reader]
    budget_share: Decimal


def review(
    retirees: Sequence[Retiree],
    policy: PolicyTerms,
    series: Mapping[str, Series],
    year: int,
    funded_ratio: float | None = None,
) -> Outcome:
    """All the retirees must have started by the end of the year."""
    if policy.from_year and year < policy.from_year:
        raise Refusal(
            f"The policy measures from {policy.from_year}, so it cannot review {year}. "
            "Choose a later year, or another policy."
        )
    if policy.funded and funded_ratio is None:
        raise Refusal(
            "The policy depends on the funded ratio. Value the plan, with its assets, first."
        )
    with localcontext(EXACT):
        indexes, day = Indexes(policy, series), effective_day(policy, year)
        lines = [_line(each, policy, indexes, year, day, funded_ratio) for each in retirees]
        share = ONE
        if policy.budget is not None:
            increases = [line.pension_after - line.pension_before for line in lines]
            weights = [retiree.weight for retiree in retirees]
            share, increases = limits.fit_budget(increases, weights, exact(policy.budget))
            lines = [
                line
                if line.pension_before + increase == line.pension_after
                else _line(each, policy, indexes, year, day, funded_ratio, increase)
                for each, line, increase in zip(retirees, lines, increases, strict=True)
            ]
        changes = {role: reader.change(year) for role, reader in indexes.readers.items()}
    refuse_missing(*indexes.readers.values())
    return Outcome(lines, changes, indexes.readers, share)


def _exception(target: Target, effective: date) -> str:
    retiree, policy = target.retiree, target.policy
    if retiree.died:
        return DIED
    if any(e.kind == ledger.CORRECTION and e.effective > effective for e in retiree.ledger):
        return LATER
    if target.holds_income and target.stated is None:
        return NO_SOCIAL_SECURITY
    if target.pension == 0:
        return NO_PENSION
    if policy.target_line and not retiree.salary:
        return NO_SALARY
    return NO_SERVICE if policy.working_lifetime and retiree.service is None else ""


def _line(
    retiree: Retiree, policy: PolicyTerms, indexes: Indexes, year: int, effective: date,
    funded_ratio: float | None, budgeted: Decimal | None = None,
) -> Line:  # fmt: skip
    before = ledger.amount_on(retiree.ledger, effective)
    day, pension = restart(retiree, policy, year, effective)
    target = Target(retiree, policy, indexes, day, pension, year)
    ratio = target.starting_ratio()
    if exception := _exception(target, effective):
        return Line(
            retiree.key,
            before,
            before,
            day,
            pension,
            ratio_at_retirement=ratio,
            exception=exception,
        )

    aim, last = target.at(year), target.at(year - 1)
    earlier = last if policy.every == 1 else target.at(year - policy.every)
    period = aim / earlier if earlier > 0 else None
    wanted = aim if policy.catch_up else before * (period or ONE)
    after, reason = limits.grant(target, wanted, before, year, effective, funded_ratio)
    if budgeted is not None:
        after, reason = before + budgeted, limits.BUDGET

    known = target.stated is not None and (not target.stated or indexes.social_security)
    other, salary = target.other_income(year), retiree.salary
    pay = (
        salary * target.wages.since(retiree.start, year)
        if salary and target.wages and known
        else None
    )
    prices, first = indexes.full_prices, ledger.starting_amount(retiree.ledger)
    on_line, lumped = target.line_pension(), policy.every > 1 and period and period > 0
    held = target.income(year) if policy.method != "exact" else aim + other
    return Line(
        key=retiree.key,
        pension_before=before,
        pension_after=after,
        measured_from=day,
        pension_then=pension,
        other_income_then=target.opening if target.holds_income else None,
        growth=target.growth(year),
        other_income=other if target.holds_income else None,
        target_pension=aim,
        model_rate=aim / last - 1 if last > 0 else None,
        period_rate=period - 1 if lumped and period else None,
        level_rate=exact(float(period) ** (1 / policy.every)) - 1 if lumped and period else None,
        ratio_at_retirement=ratio,
        ratio_held=held / (pay * target.pay_counts) if pay else None,
        ratio_after=(after + other) / (pay * target.pay_counts) if pay else None,
        purchasing_power=after / (first * prices.since(retiree.start, year))
        if prices and first
        else None,
        savings_growth_needed=target.savings_growth_needed(after, year),
        line_pension=on_line,
        benefit_to_pension=(retiree.first_benefit or 0) / on_line
        if on_line and on_line > 0
        else None,
        social_security=target.benefit(year) if known else None,
        salary=pay,
        limited_by=reason,
        flagged=after > before * (1 + exact(policy.threshold)),
        exception=NO_TARGET if aim <= 0 and after == before else "",
    )
