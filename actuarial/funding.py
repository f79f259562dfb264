"""From liabilities and assets to a contribution."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from actuarial.economy import NOW, Economy
from actuarial.terms.basis import BasisTerms, Method

_PREFIXES = {"entry-age": "ean", "projected-unit": "puc", "unit-credit": "uc"}


@dataclass(frozen=True)
class Funding:
    """Yearly amounts are valued at the start of the year. None means that assets are needed."""

    method: str
    assets: float | None
    liability: float | None
    funded_ratio: float | None
    unfunded_liability: float | None
    normal_cost: float | None
    normal_cost_rate: float | None
    amortization: float | None
    contribution: float | None
    contribution_rate: float | None


def fund_all(
    totals: Mapping[str, float], assets: float | None, basis: BasisTerms
) -> dict[str, Funding]:
    return {method: fund(method, totals, assets, basis) for method in get_args(Method)}


def fund(
    method: str, totals: Mapping[str, float], assets: float | None, basis: BasisTerms
) -> Funding:
    pay = totals["pvfs_first_year"]
    liability: float | None
    normal_cost: float | None
    if method in _PREFIXES:
        liability = measured_against = totals[f"{_PREFIXES[method]}_liability"]
        normal_cost = totals[f"{_PREFIXES[method]}_normal_cost"]
    else:
        # The aggregate method's own funded ratio is always 100%, which says nothing.
        measured_against = totals["ean_liability"]
        if totals["pvfs"] == 0:
            # With no pay to spread it over, all that is unfunded is amortized.
            liability, normal_cost = totals["pvfb"], 0.0
        elif assets is None:
            liability = normal_cost = None
        else:
            liability, normal_cost = assets, (totals["pvfb"] - assets) / totals["pvfs"] * pay
    unfunded = amortization = contribution = None
    if assets is not None and liability is not None and normal_cost is not None:
        unfunded = liability - assets
        amortization = unfunded / amortization_factor(basis)
        contribution = max(0.0, normal_cost + amortization)
    return Funding(
        method=method,
        assets=assets,
        liability=liability,
        funded_ratio=ratio(assets, measured_against),
        unfunded_liability=unfunded,
        normal_cost=normal_cost,
        normal_cost_rate=ratio(normal_cost, pay),
        amortization=amortization,
        contribution=contribution,
        contribution_rate=ratio(contribution, pay),
    )


def amortization_factor(basis: BasisTerms) -> float:
    """The present value of 1 a year, in advance, over the amortization period."""
    return float(Economy.of(basis).discount[NOW : NOW + basis.amortization.years].sum())


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None
