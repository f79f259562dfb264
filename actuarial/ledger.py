"""Reading a pension's ledger: a list of the yearly amounts in force from given days."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

START, STATED, CORRECTION, CARRIED = "start", "stated", "correction", "carried"
INCREASE, REVERSAL = "increase", "reversal"


class Entry(NamedTuple):
    kind: str
    effective: date
    amount: Decimal
    review_year: int | None = None


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """Order entries, given as they were posted, so that each supersedes those before it.

    A reversal and the increase that it undoes cancel out. A starting amount holds from the
    pension's start, wherever that day is later moved to.
    """
    standing: list[Entry] = []
    for entry in entries:
        if entry.kind == REVERSAL:
            standing = [each for each in standing if each.review_year != entry.review_year]
        else:
            standing.append(entry)
    standing.sort(key=_from_when)
    return standing


def _from_when(entry: Entry) -> date:
    return date.min if entry.kind == START else entry.effective


def amount_on(ledger: Sequence[Entry], day: date) -> Decimal:
    for entry in reversed(ledger):
        if entry.kind == START or entry.effective <= day:
            return entry.amount
    raise LookupError("A ledger begins with a starting amount.")


def starting_amount(ledger: Sequence[Entry]) -> Decimal:
    return amount_on(ledger, date.min)


def amount_before_review(ledger: Sequence[Entry], day: date, year: int) -> Decimal:
    """The amount on a day, with the increases for the years before `year` and no others.

    An increase belongs to the year that it is for, even where it takes effect months later.
    """
    return next(
        e.amount
        for e in reversed(ledger)
        if (
            e.kind == START or e.effective <= day if e.review_year is None else e.review_year < year
        )
    )
