"""A finished review, as figures and tables."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import Row

from actuarial.money import from_cents
from retirees.drafting import MONEY
from retirees.models import Review
from sheets.writing import Heading, Listing
from store.lines import Lines
from store.runs import summaries_of
from store.tables import review_lines

HEADINGS = [
    Heading("member_id", "Member"),
    Heading("pension_before", "Pension before", "money"),
    Heading("target_pension", "Target", "money"),
    Heading("model_rate", "Model rate", "rate"),
    Heading("pension_after", "Pension after", "money"),
    Heading("increase", "Increase", "rate"),
    Heading("ratio_at_retirement", "Ratio at retirement", "rate"),
    Heading("ratio_held", "Ratio held", "rate"),
    Heading("ratio_after", "Ratio after", "rate"),
    Heading("measured_from", "Measured from", "date"),
    Heading("social_security", "Social Security now", "money"),
    Heading("salary", "Final pay, grown", "money"),
    Heading("weight", "Weight", "number"),
    Heading("capped", "Capped", "flag"),
    Heading("flagged", "Flagged", "flag"),
    Heading("exception", "Exception"),
]


def figures_of(reviews: Sequence[Review]) -> list[dict[str, Any]]:
    summaries = summaries_of(review.job for review in reviews)
    return [_figures(review, summaries[review.job_id]) for review in reviews]


def _figures(review: Review, summary: dict[str, Any]) -> dict[str, Any]:
    before, after = Decimal(summary["total_before"]), Decimal(summary["total_after"])
    return {
        "id": review.pk,
        "plan": review.plan.code,
        "year": review.year,
        "policy": review.policy.name,
        "status": review.status,
        **{key: value for key, value in summary.items() if key != "fingerprints"},
        "total_before": before,
        "total_after": after,
        "increase": float(after / before - 1) if before else None,
        "approved_by": review.decided_by or None,
    }


def who_led(figures: dict[str, Any]) -> str:
    b, c = figures["social_security_change"], figures["wage_change"]
    facts = f"Social Security rose {b:.2%} and wages {c:.2%}"
    if b == c:
        return f"{facts}, so the pension follows wages."
    if b > c:
        return f"{facts}. Prices outran wages, so the pension needs less than wage growth."
    return f"{facts}. Wages outran prices, so the pension needs more than wage growth."


def report(review: Review) -> tuple[dict[str, Any], list[Listing | str]]:
    figures = figures_of([review])[0]
    headings = [
        Heading("retirees", "Pensions", "number"),
        Heading("increased", "Increased", "number"),
        Heading("flagged", "Flagged", "number"),
        Heading("exceptions", "Exceptions", "number"),
        Heading("total_before", "Yearly total before", "money"),
        Heading("total_after", "After", "money"),
        Heading("increase", "Increase", "rate"),
        Heading("ratio_after", "Replacement ratio", "rate"),
    ]
    title = (
        f"Review {review.pk} of {review.plan.code} for {review.year}, policy {review.policy}: "
        f"{review.status}, effective {figures['effective']}"
    )
    parts: list[Listing | str] = [
        Listing(title, headings, [[figures[heading.key] for heading in headings]]),
        who_led(figures),
    ]
    if figures["exceptions"]:
        listed = Lines(review_lines, review.job, review_lines.c.exception != "")[:20]
        parts.append(listing("Exceptions (the first 20)", listed, ["member_id", "exception"]))
    return figures, parts


def lines(review: Review) -> Listing:
    return listing("Lines", Lines(review_lines, review.job))


def listing(title: str, rows: Iterable[Row[Any]], keys: Sequence[str] = ()) -> Listing:
    headings = [heading for heading in HEADINGS if not keys or heading.key in keys]
    return Listing(title, headings, ([_value(row, h.key) for h in headings] for row in rows))


def _value(row: Row[Any], key: str) -> Any:
    if key == "increase":
        return row.pension_after / row.pension_before - 1 if row.pension_before else None
    value = getattr(row, key)
    return from_cents(value) if key in MONEY and value is not None else value
