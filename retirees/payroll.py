"""The file that tells payroll of an approved review's new amounts."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils import timezone

from actuarial import ledger, payments
from actuarial.errors import Refusal
from retirees.ledger import ledgers, standing_increases
from retirees.models import Pension, Review, Status
from sheets.writing import Heading, Listing
from store.lines import Lines
from store.runs import summary_of
from store.tables import review_lines

_MONEY = {"old_monthly": "Old monthly", "new_monthly": "New monthly", "back_pay": "Back pay"}
HEADINGS = [
    Heading("record", "Record"),
    Heading("member_id", "Member"),
    Heading("name", "Name"),
    Heading("effective", "Effective", "date"),
    *(Heading(key, label, "money") for key, label in _MONEY.items()),
    Heading("back_months", "Months of back pay", "whole"),
    Heading("count", "Pensions", "whole"),
]


def first_payroll(review: Review) -> date:
    """The first payday after approval, from which payroll can pay the new amounts."""
    approved = timezone.localdate(review.decided)
    return next(payments.paydays(approved + timedelta(1), date.max))


def payroll_file(review: Review, paid_from: date | None = None) -> tuple[dict[str, Any], Listing]:
    """A row for each pension, then a row of control totals."""
    if review.status != Status.APPROVED:
        raise Refusal(
            f"Review {review.pk} is {review.status}. Only an approved one goes to payroll."
        )
    day, paid_from = (
        date.fromisoformat(summary_of(review.job)["effective"]),
        paid_from or first_payroll(review),
    )
    missed = list(payments.paydays(day, paid_from - timedelta(1)))
    pensions = Pension.objects.filter(member__plan=review.plan).exclude(end_date__lt=day)
    books, rows = ledgers(pensions), list[dict[str, Any]]()
    added = dict(
        standing_increases(pensions).filter(review=review).values_list("pension", "change")
    )
    covered = pensions.order_by("pk")
    reviewed = set(Lines(review_lines, review.job).column("pension"))
    for pk, identifier, name, end in covered.values_list(
        "pk", "member__identifier", "member__name", "end_date"
    ):
        if pk not in reviewed:
            continue
        amount = ledger.amount_on(books[pk], day)
        old, new = payments.monthly(amount - added.get(pk, 0)), payments.monthly(amount)
        # A later amount that someone stated is what was paid, with or without this increase.
        stated = (e.effective for e in books[pk][1:] if e.review_year is None and e.effective > day)
        last = min(end or date.max, min(stated, default=date.max) - timedelta(1))
        months = sum(payday <= last for payday in missed)
        rows.append(
            {"record": "pension", "member_id": identifier, "name": name, "effective": day}
            | {"old_monthly": old, "new_monthly": new, "back_pay": (new - old) * months}
            | {"back_months": months}
        )
    totals = {key: sum((row[key] for row in rows), Decimal("0.00")) for key in _MONEY}
    control = {"record": "total", "effective": day, "count": len(rows), **totals}
    return control | {"paid_from": paid_from}, Listing.of("Payroll", HEADINGS, [*rows, control])
