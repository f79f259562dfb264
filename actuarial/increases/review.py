"""A year's review: the new pension of each retiree."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from actuarial import ledger
from actuarial.arrays import Arrays, Flags, Objects, objects, only
from actuarial.errors import Refusal
from actuarial.increases import limits
from actuarial.increases.growth import ONE, UNREAD, ZERO, Indexes
from actuarial.increases.retiree import Retiree, Roll, effective_day
from actuarial.increases.targets import Target, level_rates, ratios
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
    growth: float | None = None
    other_income: Decimal | None = None
    target_pension: Decimal | None = None
    model_rate: float | None = None
    period_rate: float | None = None
    level_rate: float | None = None
    ratio_at_retirement: float | None = None
    ratio_held: float | None = None
    ratio_after: float | None = None
    purchasing_power: float | None = None
    savings_growth_needed: float | None = None
    line_pension: Decimal | None = None
    benefit_to_pension: float | None = None
    social_security: Decimal | None = None
    salary: Decimal | None = None
    limited_by: str = ""
    flagged: bool = False
    exception: str = ""


@dataclass(frozen=True)
class Outcome:
    # Each field of a line. A rate that is not known is NaN, and an amount None.
    columns: Arrays
    # The year's change in each index, by its role.
    changes: dict[str, Decimal]
    readers: dict[str, Reader]
    budget_share: Decimal

    def listed(self, name: str) -> list[Any]:
        column = self.columns[name]
        found: list[Any] = (
            only(~np.isnan(column), column) if column.dtype == np.float64 else column
        ).tolist()
        return found

    @cached_property
    def lines(self) -> list[Line]:
        return [Line(*row) for row in zip(*map(self.listed, Line._fields), strict=True)]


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
        indexes, roll = Indexes(policy, series), Roll.call(retirees, policy, year)
        columns = _unraised(retirees, Target(roll, policy, indexes, None), year)
        parts = list(_targets(retirees, roll, policy, indexes, columns["exception"] == ""))
        for which, target in parts:
            _fill(columns, which, _raised(target, year, funded_ratio))
        share = ONE if policy.budget is None else _cut(columns, retirees, exact(policy.budget))
        for which, target in parts:
            _fill(columns, which, _measured(target, columns["pension_after"][which], year))
            unraised = which & (columns["pension_after"] == roll.before)
            columns["exception"][only(unraised, columns["target_pension"], 1) <= 0] = NO_TARGET
        changes = {role: reader.change(year) for role, reader in indexes.readers.items()}
    refuse_missing(*indexes.readers.values())
    return Outcome(columns, changes, indexes.readers, share)


def _fill(columns: Arrays, which: Flags, found: Arrays) -> None:
    for name, values in found.items():
        columns[name][which] = values


def _unraised(retirees: Sequence[Retiree], everyone: Target, year: int) -> Arrays:
    """The lines as an exception leaves them."""
    roll, size = everyone.roll, len(retirees)
    blanks = {
        name: np.full(size, np.nan if kind == float | None else None)
        for name, kind in Line.__annotations__.items()
    }
    return blanks | {
        "key": np.array([retiree.key for retiree in retirees], dtype=np.int64),
        "pension_before": roll.before,
        "pension_after": roll.before.copy(),
        "measured_from": roll.day,
        "pension_then": roll.pension,
        "ratio_at_retirement": everyone.starting_ratio(),
        "limited_by": np.full(size, "", object),
        "flagged": np.zeros(size, bool),
        "exception": _exceptions(retirees, roll, everyone.policy, year),
    }


def _exceptions(retirees: Sequence[Retiree], roll: Roll, policy: PolicyTerms, year: int) -> Objects:
    day = effective_day(policy, year)

    def corrected_later(book: Sequence[ledger.Entry]) -> bool:
        return book[-1].effective > day and any(
            entry.kind == ledger.CORRECTION and entry.effective > day for entry in book
        )

    faults: dict[str, Any] = {
        DIED: [retiree.died for retiree in retirees],
        LATER: [corrected_later(retiree.ledger) for retiree in retirees],
        NO_SOCIAL_SECURITY: policy.holds_income & ~roll.stated_known,
        NO_PENSION: roll.pension == 0,
        NO_SALARY: bool(policy.target_line) & (roll.salary == 0),
        NO_SERVICE: [bool(policy.working_lifetime) and years is None for years in roll.service],
    }
    found = np.full(len(roll), "", object)
    for message, faulty in reversed(faults.items()):
        found[np.array(faulty, dtype=bool)] = message
    return found


def _targets(
    retirees: Sequence[Retiree], roll: Roll, policy: PolicyTerms, indexes: Indexes, due: Flags
) -> Iterator[tuple[Flags, Target]]:
    """A target for each set of retirees who share a wage index."""
    wages = objects(indexes.wages(retiree.group) for retiree in retirees)
    for growth in dict.fromkeys(wages[due]):
        which = due & (wages == growth)
        yield which, Target(roll.take(which), policy, indexes, growth)


def _raised(target: Target, year: int, funded_ratio: float | None) -> Arrays:
    policy, before = target.policy, target.roll.before
    aim, last = target.at(year), target.at(year - 1)
    earlier = last if policy.every == 1 else target.at(year - policy.every)
    wanted = aim
    if not policy.catch_up:
        wanted = before * (only(earlier > 0, aim, ONE) / only(earlier > 0, earlier, ONE))
    after, reasons = limits.grant(target, wanted, year, funded_ratio)
    found = {"pension_after": after, "limited_by": reasons, "target_pension": aim}
    found["model_rate"] = ratios(aim - last, last)
    if policy.every > 1:
        period = ratios(aim, earlier)
        found["period_rate"] = np.where(period > 0, period - 1, np.nan)
        found["level_rate"] = level_rates(period, np.full(len(period), policy.every))
    return found


def _cut(columns: Arrays, retirees: Sequence[Retiree], budget: Decimal) -> Decimal:
    """Scale the increases down to a budget. Gives the share of each that is left."""
    wanted = columns["pension_after"] - columns["pension_before"]
    share, allowed = limits.fit_budget(wanted, objects(each.weight for each in retirees), budget)
    columns["pension_after"] = columns["pension_before"] + allowed
    columns["limited_by"][allowed != wanted] = limits.BUDGET
    return share


def _measured(target: Target, after: Objects, year: int) -> Arrays:
    """What explains each pension, and where it leaves its holder."""
    roll, policy, indexes = target.roll, target.policy, target.indexes
    known = roll.stated_known & ((roll.stated == 0) | bool(indexes.social_security))
    other = target.other_income(year)
    found = {
        "growth": target.growth(year).astype(np.float64),
        "social_security": only(known, target.benefit(year)),
        "flagged": after > roll.before * (1 + exact(policy.threshold)),
    }
    if policy.holds_income:
        found |= {"other_income_then": target.opening, "other_income": other}
    if target.wages:
        paid = known & (roll.salary != 0)
        pay = roll.salary * target.wages.since(only(paid, roll.start, UNREAD), year)
        counted = only(paid, pay * target.pay_counts, ZERO)
        held = target.income(year) if policy.holds_income else target.at(year) + other
        found["salary"] = only(paid, pay)
        found["ratio_held"] = ratios(held, counted)
        found["ratio_after"] = ratios(after + other, counted)
    if prices := indexes.full_prices:
        worth = roll.first_pension * prices.since(roll.start, year)
        found["purchasing_power"] = ratios(after, worth)
        if policy.savings_growth is not None:
            found["savings_growth_needed"] = target.savings_growth_needed(prices, after, year)
    if policy.target_line:
        found["line_pension"] = target.line_pension(policy.target_line)
        found["benefit_to_pension"] = ratios(roll.first_benefit, found["line_pension"])
    return found
