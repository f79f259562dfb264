"""The yearly increase that holds a replacement ratio. The names are those of docs/reviews.md.

This is in exact decimals, not arrays of floats, because its result is paid to the cent.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from math import prod
from typing import NamedTuple

from actuarial import ledger
from actuarial.dates import on_day
from actuarial.errors import Refusal
from actuarial.money import EXACT, exact, to_cent
from actuarial.series import Reader, Series, refuse_missing
from actuarial.terms.policy import PolicyTerms

ZERO, ONE = Decimal(0), Decimal(1)

NO_SOCIAL_SECURITY = "Social Security benefit missing: enter it, or 0 if not covered"
NO_PENSION = "The pension is 0, so there is nothing to increase"
NO_TARGET = "Social Security has outrun wages by more than the whole pension"
DIED = "The holder is recorded as dead: enter the pension's end date"


class Retiree(NamedTuple):
    key: int
    start: date
    ledger: Sequence[ledger.Entry]
    social_security: Decimal | None
    social_security_from: date | None = None
    final_average_salary: Decimal | None = None
    # For a survivor: the member's ratio, from which a missing salary is scaled.
    inherited_ratio: Decimal | None = None
    died: bool = False


class Line(NamedTuple):
    key: int
    pension_before: Decimal
    pension_after: Decimal
    target_pension: Decimal | None = None
    model_rate: Decimal | None = None
    ratio_at_retirement: Decimal | None = None
    ratio_held: Decimal | None = None
    ratio_after: Decimal | None = None
    measured_from: date | None = None
    social_security: Decimal | None = None
    salary: Decimal | None = None
    capped: bool = False
    flagged: bool = False
    exception: str = ""


@dataclass(frozen=True)
class Outcome:
    lines: list[Line]
    social_security_change: Decimal
    wage_change: Decimal
    readers: tuple[Reader, ...]


def effective_day(policy: PolicyTerms, year: int) -> date:
    return on_day(year + 1, policy.effective)


def review(
    retirees: Sequence[Retiree], policy: PolicyTerms, series: Mapping[str, Series], year: int
) -> Outcome:
    """The new pension of each retiree. All must have started by the end of the year."""
    if policy.from_year and year < policy.from_year:
        raise Refusal(
            f"The policy measures from {policy.from_year}, so it cannot review {year}. "
            "Choose a later year, or another policy."
        )
    with localcontext(EXACT):
        readers = [Reader(series[i.series], i) for i in (policy.social_security, policy.wages)]
        benefits = _Growth(readers[0], policy, year, dated=readers[0].has_dated_changes)
        wages = _Growth(readers[1], policy, year, dated=False)
        lines = [_line(retiree, policy, year, benefits, wages) for retiree in retirees]
        outcome = Outcome(lines, readers[0].change(year), readers[1].change(year), tuple(readers))
    refuse_missing(*readers)
    return outcome


def starting_ratio(retiree: Retiree) -> Decimal | None:
    """R: what the pension and Social Security replaced of final pay, when the pension began."""
    benefit = retiree.social_security if _paid_from(retiree) == retiree.start else ZERO
    if not retiree.final_average_salary:
        return retiree.inherited_ratio
    if benefit is None:
        return None
    return (ledger.starting_amount(retiree.ledger) + benefit) / retiree.final_average_salary


class _Growth:
    """An index from a given day to the end of the review's year. Many retirees share a day."""

    def __init__(self, reader: Reader, policy: PolicyTerms, year: int, *, dated: bool) -> None:
        self._reader, self._policy, self._year, self._dated = reader, policy, year, dated
        self.change = cache(self._change)
        self.since = cache(self._since)

    def _change(self, day: date, year: int) -> Decimal:
        if year > day.year:
            return self._reader.change(year)
        if self._dated:
            return self._reader.change(year, after_month=day.month)
        months = 12 - day.month + (day.day == 1)
        if months < 12 and self._policy.first_year != "prorate":
            months = 12 if self._policy.first_year == "full" else 0
        return self._reader.change(year) * months / 12 if months else ZERO

    def _since(self, day: date, through: int) -> Decimal:
        return prod((1 + self.change(day, y) for y in range(day.year, through + 1)), start=ONE)


def _paid_from(retiree: Retiree) -> date:
    return max(retiree.start, retiree.social_security_from or retiree.start)


def _restart(retiree: Retiree, policy: PolicyTerms, year: int) -> tuple[date, Decimal]:
    """The day from which growth is measured, and the pension P on that day."""
    restarts = []
    if retiree.start < _paid_from(retiree) <= date(year, 12, 31):
        restarts.append(_paid_from(retiree))
    if policy.from_year and retiree.start.year < policy.from_year:
        restarts.append(date(policy.from_year, 1, 1))
    day = as_of = max(restarts, default=retiree.start)
    corrected = [
        entry.effective
        for entry in retiree.ledger
        if entry.kind == ledger.CORRECTION and day <= entry.effective <= effective_day(policy, year)
    ]
    if corrected:
        # From the start of its year, or a cent put right in December would cost a year's increase.
        as_of = max(corrected)
        day = max(day, date(min(as_of.year, year), 1, 1))
    elif not restarts:
        return day, ledger.starting_amount(retiree.ledger)
    return day, ledger.amount_before_review(retiree.ledger, as_of, day.year)


def _line(
    retiree: Retiree, policy: PolicyTerms, year: int, benefits: _Growth, wages: _Growth
) -> Line:
    before = ledger.amount_on(retiree.ledger, effective_day(policy, year))
    day, pension = _restart(retiree, policy, year)
    paid_from = _paid_from(retiree)
    stated = retiree.social_security if paid_from.year <= year else ZERO
    ratio = starting_ratio(retiree)
    line = Line(retiree.key, before, before, ratio_at_retirement=ratio, measured_from=day)
    if retiree.died:
        return line._replace(exception=DIED)
    if stated is None:
        return line._replace(exception=NO_SOCIAL_SECURITY)
    if pension == 0:
        return line._replace(exception=NO_PENSION)

    def benefit(through: int) -> Decimal:
        return stated * benefits.since(paid_from, through) if stated else ZERO

    opening = benefit(day.year - 1)
    if policy.method == "exact":
        last, target = (
            (pension + opening) * wages.since(day, y) - benefit(y) for y in (year - 1, year)
        )
    else:
        last = target = pension
        for y in range(day.year, year + 1):
            b, c = benefits.change(paid_from, y) if stated else ZERO, wages.change(day, y)
            last, target = target, target * (1 + c - opening / pension * (b - c))
            if target <= 0:
                break

    wanted = to_cent(target)
    allowed = (
        wanted if policy.cap is None else min(wanted, to_cent(before * (1 + exact(policy.cap))))
    )
    after = max(before, allowed)
    salary = _salary(retiree)
    if salary:
        salary *= wages.since(retiree.start, year)
    return line._replace(
        pension_after=after,
        target_pension=target,
        model_rate=target / last - 1 if last > 0 else None,
        ratio_held=(pension + opening) * wages.since(day, year) / salary if salary else None,
        ratio_after=(after + benefit(year)) / salary if salary else None,
        social_security=benefit(year),
        salary=salary,
        capped=wanted > after,
        flagged=after > before * (1 + exact(policy.threshold)),
        exception=NO_TARGET if target <= 0 else "",
    )


def _salary(retiree: Retiree) -> Decimal | None:
    """S. A survivor has no pay, so takes the amount that keeps the member's ratio."""
    if retiree.final_average_salary or not retiree.inherited_ratio:
        return retiree.final_average_salary or None
    benefit = retiree.social_security if _paid_from(retiree) == retiree.start else ZERO
    return (ledger.starting_amount(retiree.ledger) + (benefit or ZERO)) / retiree.inherited_ratio
