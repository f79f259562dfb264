"""From a target to the pension granted. docs/reviews.md gives the order."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from actuarial import ledger
from actuarial.increases.growth import ZERO
from actuarial.increases.targets import Target
from actuarial.money import down_to_cent, exact, to_cent

BUDGET, FLOOR = "budget", "purchasing-power floor"


def _years_between(first: date, last: date) -> float:
    months = 12 * (last.year - first.year) + last.month - first.month - (last.day < first.day)
    return months / 12


def _ceilings(
    target: Target, wanted: Decimal, before: Decimal, year: int, effective: date,
    funded_ratio: float | None,
) -> Iterator[tuple[str, Decimal]]:  # fmt: skip
    """Each limit in turn, with the most that it and those before it allow."""
    policy, retiree = target.policy, target.retiree
    if policy.share < 1:
        floor = target.pension if policy.catch_up else before
        yield "share of the need", (wanted := floor + exact(policy.share) * (wanted - floor))
    if policy.cumulative_cap is not None:
        most = target.pension * target.indexes.cumulative_cap.since(target.day, year)
        yield "cumulative cap", (wanted := min(wanted, most))
    if policy.cap is not None:
        yield (
            "yearly cap",
            (wanted := min(wanted, before * (1 + exact(policy.cap)) ** policy.every)),
        )
    if wanted < before * (1 + exact(policy.smallest)):
        yield "smallest increase", (wanted := min(wanted, before))
    if policy.base_amount is not None and before > policy.base_amount:
        yield (
            "base amount",
            (wanted := before + (wanted - before) * exact(policy.base_amount) / before),
        )
    if policy.funded and funded_ratio is not None and funded_ratio < policy.funded.below:
        yield "funded ratio", before + exact(policy.funded.share) * (wanted - before)
    first = max(retiree.start.year, policy.from_year or 0)
    if (year - first + 1) % policy.every:
        yield "not due this year", before
    if policy.waiting_years and _years_between(retiree.start, effective) < policy.waiting_years:
        yield "waiting period", before
    if policy.minimum_age and _years_between(retiree.birth, effective) < policy.minimum_age:
        yield "minimum age", before


def grant(
    target: Target, wanted: Decimal, before: Decimal, year: int, effective: date,
    funded_ratio: float | None,
) -> tuple[Decimal, str]:  # fmt: skip
    """The new pension, and the limit that set it, if one did."""
    after, reason = max(before, to_cent(wanted)), ""
    for limit, most in _ceilings(target, wanted, before, year, effective, funded_ratio):
        if (allowed := max(before, to_cent(most))) < after:
            after, reason = allowed, limit
    share, prices = target.policy.purchasing_power_floor, target.indexes.full_prices
    if share and prices:
        retiree = target.retiree
        worth = ledger.starting_amount(retiree.ledger) * prices.since(retiree.start, year)
        if (least := to_cent(exact(share) * worth)) > after:
            return least, FLOOR
    return after, reason


def fit_budget(
    increases: Sequence[Decimal], weights: Sequence[Decimal], budget: Decimal
) -> tuple[Decimal, list[Decimal]]:
    """The share of every increase that a budget allows, and the increases at that share."""
    cost = sum((each * weight for each, weight in zip(increases, weights, strict=True)), ZERO)
    if cost <= budget:
        return Decimal(1), list(increases)
    # Rounding to the nearest cent could overspend.
    return budget / cost, [down_to_cent(each * budget / cost) for each in increases]
