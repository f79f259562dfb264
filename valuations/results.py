"""A finished valuation, as figures and tables."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Row

from actuarial.census import STATUSES
from pages.term_forms import label_of
from sheets.display import show
from sheets.writing import Heading, Listing
from store.lines import Lines
from store.runs import summaries_of
from store.tables import valuation_lines
from valuations.models import Valuation

MEASURES = [
    Heading("pvfb", "Present value of benefits", "money"),
    Heading("pvfs", "Present value of future pay", "money"),
    Heading("ean_liability", "Entry age liability", "money"),
    Heading("ean_normal_cost", "Entry age normal cost", "money"),
    Heading("puc_liability", "Projected unit liability", "money"),
    Heading("puc_normal_cost", "Projected unit normal cost", "money"),
    Heading("uc_liability", "Unit credit liability", "money"),
    Heading("uc_normal_cost", "Unit credit normal cost", "money"),
    Heading("payroll", "Yearly pay", "money"),
    Heading("pvfs_first_year", "Present value of this year's pay", "money"),
    Heading("pensions", "Yearly pensions", "money"),
]
LINE = [
    Heading("member_id", "Member"),
    Heading("status", "Status"),
    *MEASURES,
    Heading("weight", "Weight", "number"),
]
FUNDING = [
    Heading("liability", "Liability", "money"),
    Heading("assets", "Assets", "money"),
    Heading("funded_ratio", "Funded ratio", "rate"),
    Heading("unfunded_liability", "Unfunded liability", "money"),
    Heading("normal_cost", "Normal cost", "money"),
    Heading("normal_cost_rate", "Normal cost, share of pay", "rate"),
    Heading("amortization", "Amortization", "money"),
    Heading("contribution", "Contribution", "money"),
    Heading("contribution_rate", "Contribution, share of pay", "rate"),
]


def figures_of(valuations: Sequence[Valuation]) -> list[dict[str, Any]]:
    summaries = summaries_of(valuation.job for valuation in valuations)
    return [
        {
            "id": valuation.pk,
            "plan": valuation.plan.code,
            "date": valuation.date,
            "basis": valuation.basis.name,
            "status": valuation.job.state,
            **summaries[valuation.job_id],
        }
        for valuation in valuations
    ]


def totals_table(figures: dict[str, Any]) -> Listing:
    parts = [*(figures["by_status"][status] for status in STATUSES), figures["totals"]]
    counts = [figures["members"][status] for status in STATUSES]
    return Listing(
        "Members and liabilities",
        [
            Heading("measure", ""),
            *(Heading(name, name.capitalize(), "money") for name in (*STATUSES, "total")),
        ],
        [
            ["Members", *(show(count, "number") for count in (*counts, sum(counts)))],
            *([measure.label, *(part[measure.key] for part in parts)] for measure in MEASURES),
        ],
    )


def funding_table(figures: dict[str, Any]) -> Listing:
    methods = figures["methods"]
    return Listing(
        f"Funding, by each cost method (this basis uses {figures['funding']['method']})",
        [Heading("figure", ""), *(Heading(name, label_of(name), "money") for name in methods)],
        [[h.label, *(show(each[h.key], h.style) for each in methods.values())] for h in FUNDING],
    )


def report(valuation: Valuation) -> tuple[dict[str, Any], list[Listing | str]]:
    figures = figures_of([valuation])[0]
    title = (
        f"Valuation {valuation.pk} of {valuation.plan.code} on {valuation.date}, "
        f"basis {valuation.basis}"
    )
    return figures, [title, totals_table(figures), funding_table(figures)]


def lines(valuation: Valuation) -> Listing:
    return listing("Lines", Lines(valuation_lines, valuation.job))


def listing(title: str, rows: Iterable[Row[Any]], keys: Sequence[str] = ()) -> Listing:
    headings = [heading for heading in LINE if not keys or heading.key in keys]
    return Listing(title, headings, ([getattr(row, h.key) for h in headings] for row in rows))
