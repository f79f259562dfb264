"""The trend's charts and tables."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse

from pages.blocks import Block, Chart, Charts, Note, Table
from valuations.trend import Trend


def _lines(rows: Sequence[dict[str, Any]], **keys: str) -> dict[str, Sequence[float | None]]:
    return {label: [row[key] for row in rows] for key, label in keys.items()}


def trend_blocks(trend: Trend) -> list[Block]:
    valued, reviewed = trend.valuations, trend.reviews
    if not valued and not reviewed:
        return [Note("There is no trend yet. Each valuation and review adds a point to it.")]
    runs = [reverse("admin:valuations_valuation_change", args=[row["id"]]) for row in valued]
    reviews = [reverse("admin:retirees_review_change", args=[row["id"]]) for row in reviewed]
    charts = []
    if valued:
        dates = [row["date"].isoformat() for row in valued]
        if len({day[4:] for day in dates}) == 1:
            dates = [day[:4] for day in dates]
        costs = _lines(valued, contribution_rate="Contribution", normal_cost_rate="Normal cost")
        charts += [
            Chart(
                "Liability and assets",
                "money",
                dates,
                _lines(valued, liability="Liability", assets="Assets"),
                "What the pensions earned so far are worth, and what is set aside for them.",
                urls=runs,
            ),
            Chart(
                "Funded ratio",
                "rate",
                dates,
                _lines(valued, funded_ratio="Funded ratio"),
                "Assets as a share of the liability. A date with no assets on record is blank.",
                urls=runs,
            ),
            Chart(
                "Cost, as a share of pay",
                "rate",
                dates,
                costs,
                "The contribution is the normal cost and a payment on the unfunded liability.",
                urls=runs,
            ),
        ]
    if reviewed:
        years = [f"{row['year']}{' draft' if row['status'] == 'draft' else ''}" for row in reviewed]
        charts.append(
            Chart(
                "Replacement ratio",
                "rate",
                years,
                _lines(reviewed, ratio_after="After the increase", ratio_held="Ratio held"),
                "Pension and Social Security, over final pay grown with wages. Each retiree's "
                "ratio is held, so the average moves as people retire and die.",
                urls=reviews,
            )
        )
    valuations_table, reviews_table = trend.listings()
    return [
        Charts(charts),
        Table(valuations_table, urls=runs, empty="No valuation has been run."),
        Table(reviews_table, urls=reviews, empty="No review has been drafted."),
    ]
