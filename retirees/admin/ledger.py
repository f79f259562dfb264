"""A pension's ledger, as a table."""

from collections.abc import Sequence

from django.utils import timezone

from pages.blocks import Link, Table
from retirees.models import Kind, Pension
from sheets.writing import Heading, Listing


def ledger_table(pension: Pension, links: Sequence[Link] = ()) -> Table:
    headings = [
        Heading("effective", "From", "date"),
        Heading("kind", "Entry"),
        Heading("amount", "Yearly pension", "money"),
        Heading("change", "Change", "money"),
        Heading("reason", "Reason"),
        Heading("posted_by", "Posted by"),
        Heading("posted", "Posted on", "date"),
    ]
    rows = [
        (
            pension.start_date if entry.kind == Kind.START else entry.effective,
            entry.get_kind_display(),
            entry.amount,
            entry.change,
            entry.reason or (f"Review for {entry.review_year}" if entry.review_year else ""),
            entry.posted_by,
            timezone.localdate(entry.posted),
        )
        for entry in pension.ledger.all()
    ]
    rows.sort(key=lambda row: row[0])
    return Table(Listing("Pension ledger", headings, rows[::-1]), links=links)
