"""A plan's stored results, over the years."""

from dataclasses import dataclass
from typing import Any, Self

from plans.models import Basis, Plan
from retirees import results as review_results
from retirees.models import Review, Status
from sheets.writing import Heading, Listing
from valuations import results
from valuations.models import Valuation

VALUATIONS = [
    Heading("date", "Date", "date"),
    Heading("basis", "Basis"),
    Heading("active", "Active", "number"),
    Heading("retired", "Retired", "number"),
    *(
        h
        for h in results.FUNDING
        if h.key not in ("amortization", "normal_cost", "market_value", "employer_contribution")
    ),
]
REVIEWS = [
    Heading("year", "Year", "whole"),
    Heading("status", "Status"),
    Heading("retirees", "Pensions", "number"),
    Heading("total_after", "Yearly total", "money"),
    Heading("increase", "Increase", "rate"),
    Heading("social_security_change", "Social Security", "rate"),
    Heading("wage_change", "Wages", "rate"),
    Heading("ratio_held", "Ratio held", "rate"),
    Heading("ratio_after", "Replacement ratio", "rate"),
]


@dataclass(frozen=True)
class Trend:
    """The newest valuation for each date and basis, and each year's approved or draft review."""

    valuations: list[dict[str, Any]]
    reviews: list[dict[str, Any]]

    @classmethod
    def of(cls, plan: Plan, basis: Basis | None = None) -> Self:
        done = Valuation.objects.originals().filter(plan=plan)
        done = (done.filter(basis=basis) if basis else done).select_related("plan", "basis", "job")
        newest = {(each.date, each.basis_id): each for each in done.order_by("date", "pk")}
        reviews = Review.objects.filter(plan=plan, status__in=[Status.APPROVED, Status.DRAFT])
        return cls(
            [
                {key: figures[key] for key in ("id", "date", "basis")}
                | figures["members"]
                | figures["totals"]
                | figures["funding"]
                for figures in results.figures_of(list(newest.values()))
            ],
            review_results.figures_of(
                list(reviews.select_related("plan", "policy", "job").order_by("year"))
            ),
        )

    def listings(self) -> list[Listing]:
        return [
            Listing.of("Valuations", VALUATIONS, self.valuations),
            Listing.of("Yearly reviews", REVIEWS, self.reviews),
        ]


def usual_basis(plan: Plan) -> Basis | None:
    """The basis that has been valued on the most dates; of equals, the one used last."""
    dates: dict[Basis, set[object]] = {}
    done = Valuation.objects.originals().filter(plan=plan).select_related("basis")
    for valuation in done.order_by("-pk"):
        dates.setdefault(valuation.basis, set()).add(valuation.date)
    return max(dates, key=lambda basis: len(dates[basis]), default=None)


def official_valuations(plan: Plan) -> list[Valuation]:
    """One for each date, oldest first: the newest on the usual basis, or else the newest."""
    usual = usual_basis(plan)
    done = Valuation.objects.originals().filter(plan=plan).select_related("plan", "basis", "job")
    ranked = sorted(done, key=lambda each: (each.date, each.basis == usual, each.pk))
    return list({each.date: each for each in ranked}.values())
