"""The totals of a review, its cost, and what its approver should know."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from operator import attrgetter, mul
from typing import Any

import numpy as np

from actuarial import ledger
from actuarial.increases.retiree import Retiree, effective_day
from actuarial.increases.review import Line, Outcome
from actuarial.money import to_cent
from actuarial.series import Reader, period_name
from actuarial.totals import head_count
from retirees.inputs import Setup
from retirees.valuing import Prices

# Internal Revenue Code 436(c).
LEAST_FUNDED = 0.8
Pairs = Sequence[tuple[Retiree, Line]]


def summarize(
    setup: Setup,
    retirees: Sequence[Retiree],
    outcome: Outcome,
    prices: Prices | None,
    private: bool,
) -> dict[str, Any]:
    pairs = list(zip(retirees, outcome.lines, strict=True))
    before, after = _total(pairs, "pension_before"), _total(pairs, "pension_after")
    cost = _cost(pairs, after - before, prices)
    changes = {role: float(change) for role, change in outcome.changes.items()}
    warnings = [*setup.policy.cautions(), *_warnings(setup, retirees, outcome)]
    if private and after > before and (cost["funded_ratio_after"] or 1) < LEAST_FUNDED:
        warnings.append(
            f"The plan would be {cost['funded_ratio_after']:.1%} funded. A private plan under 80% "
            "may not be amended to raise benefits unless they are paid for (Internal Revenue Code "
            "436). Ask the actuary, whose certified ratio is the one that counts."
        )
    return {
        "effective": effective_day(setup.policy, setup.year).isoformat(),
        "retirees": _people(pairs),
        "increased": _people(p for p in pairs if p[1].pension_after > p[1].pension_before),
        "flagged": _people(p for p in pairs if p[1].flagged),
        "exceptions": _people(p for p in pairs if p[1].exception),
        "total_before": str(before),
        "total_after": str(after),
        "ratio_held": _mean(pairs, "ratio_held", "salary"),
        "ratio_after": _mean(pairs, "ratio_after", "salary"),
        "purchasing_power": _mean(pairs, "purchasing_power", "pension_after"),
        "social_security_change": changes.get("Social Security"),
        "wage_change": changes.get("Wages"),
        "price_change": changes.get("Prices"),
        "indexes": [
            {"role": role, "change": changes[role], "series": reader.series.name}
            | {"figures": _figures_of_year(reader, setup.year)}
            for role, reader in outcome.readers.items()
        ],
        "figures_used": sorted(
            {
                (reader.series.name, figure.year, figure.month, f"{figure.value:f}")
                for reader in outcome.readers.values()
                for figure in reader.used
            }
        ),
        "by_pay": _bands(pairs, _pay_bands(pairs)),
        "by_year": _bands(pairs, _year_bands(pairs, setup.year)),
        "budget_share": float(outcome.budget_share),
        "cost": cost,
        "warnings": warnings,
    }


def _people(pairs: Iterable[tuple[Retiree, Line]]) -> float:
    return head_count(float(sum([retiree.weight for retiree, _ in pairs])))


def _total(pairs: Pairs, name: str) -> Decimal:
    amount = attrgetter(name)
    return to_cent(sum([amount(line) * each.weight for each, line in pairs], Decimal(0)))


def _mean(pairs: Pairs, name: str, by: str) -> float | None:
    value, size = attrgetter(name), attrgetter(by)
    values = [each for _, line in pairs if (each := value(line))]
    weights = [size(line) * retiree.weight for retiree, line in pairs if value(line)]
    whole = sum(weights)
    return float(sum(map(mul, values, weights)) / whole) if whole else None


def _figures_of_year(reader: Reader, year: int) -> str:
    alone = Reader(reader.series, reader.index)
    alone.change(year)
    style = "%" if reader.series.kind == "rate" else ",f"
    return "; ".join(
        f"{period_name(y, month)}: {value:{style}}{' (substitute)' * bool(why)}"
        for y, month, value, why in sorted(alone.used)
    )


def _pay_bands(pairs: Pairs) -> list[tuple[int, str]]:
    """Fifths of the retirees, by final pay grown to today."""
    pay = np.array([float(line.salary or "nan") for _, line in pairs])
    known = pay[~np.isnan(pay)]
    edges = np.unique(np.quantile(known, [0.2, 0.4, 0.6, 0.8]).round(-2)) if known.size else known
    names = [f"${low:,.0f} to ${high:,.0f}" for low, high in zip([0, *edges], edges, strict=False)]
    names += [f"${edges[-1]:,.0f} and over" if edges.size else "", "Not known"]
    places = np.where(np.isnan(pay), len(edges) + 1, np.searchsorted(edges, pay, side="right"))
    return [(place, names[place]) for place in places.tolist()]


def _year_bands(pairs: Pairs, year: int) -> list[tuple[int, str]]:
    """Single years for the last five, and five at a time before."""

    @cache
    def band(start: int) -> tuple[int, str]:
        last = year - (year - start) // 5 * 5
        return (start, str(start)) if last == year else (last, f"{last - 4} to {last}")

    return [band(retiree.start.year) for retiree, _ in pairs]


def _bands(pairs: Pairs, bands: list[tuple[int, str]]) -> list[dict[str, Any]]:
    grouped = defaultdict(list)
    for pair, band in zip(pairs, bands, strict=True):
        grouped[band].append(pair)
    rows = []
    for (_, name), alike in sorted(grouped.items(), key=lambda item: item[0]):
        before = _total(alike, "pension_before")
        added = _total(alike, "pension_after") - before
        rows.append(
            {
                "band": name,
                "retirees": _people(alike),
                "before": float(before),
                "added": float(added),
            }
            | {"increase": float(added / before) if before else None}
        )
    return rows


def _cost(pairs: Pairs, cash: Decimal, prices: Prices | None) -> dict[str, Any]:
    cost: dict[str, Any] = {"cash": float(cash)}
    cost |= dict.fromkeys(("present_value", "funded_ratio_before", "funded_ratio_after"))
    if prices is None:
        return cost
    worth = [(float(r.weight) * prices.annuities.get(r.key, 0), line) for r, line in pairs]
    value = sum(each * float(line.pension_after - line.pension_before) for each, line in worth)
    assumed = prices.assumed_increase * sum(
        each * float(line.pension_before) for each, line in worth
    )
    if prices.assets is not None and prices.liability:
        cost["funded_ratio_before"] = prices.assets / prices.liability
        cost["funded_ratio_after"] = prices.assets / (prices.liability + value - assumed)
    about = {"basis": prices.basis, "valued_on": prices.valued_on.isoformat()}
    return cost | about | {"present_value": value, "assumed": assumed}


def _warnings(setup: Setup, retirees: Sequence[Retiree], outcome: Outcome) -> Iterator[str]:
    day = effective_day(setup.policy, setup.year)
    yield from dict.fromkeys(
        f"{reader.series.name} for {period_name(figure.year, figure.month)} is a substitute, "
        f"{figure.value:f}: {figure.substitute}"
        for reader in outcome.readers.values()
        for figure in sorted(reader.used)
        if figure.substitute
    )
    if not retirees:
        yield f"No pension had started by the end of the year and was paid on {day}."
    adopted = date(setup.policy.from_year, 1, 1) if setup.policy.from_year else date.max
    stated = [
        (r, entry)
        for r in retirees
        for entry in r.ledger
        if entry.kind == ledger.STATED and not entry.review_year
    ]
    if behind := sum(retiree.start < adopted < entry.effective <= day for retiree, entry in stated):
        yield (
            f"Amounts on record from after {adopted}: {behind:,}. The policy measures from the "
            "amount on that day, so these may get no increase. If they were already paid then, "
            "date them from that day or before."
        )
    if later := sum(each.ledger[-1].effective > day and len(each.ledger) > 1 for each in retirees):
        yield (
            f"Pensions with an amount on record from after {day}: {later:,}. That amount stands, "
            "so this review's increase lasts only until then."
        )
