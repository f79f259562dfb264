"""Checking that pensions equal their ledgers, and that stored totals equal their lines."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from math import isclose
from operator import itemgetter
from typing import Any

from sqlalchemy import Table, func, select

from actuarial import ledger
from actuarial.errors import some
from actuarial.measures import MEASURES, SOURCES
from actuarial.money import exact, from_cents, to_cent
from jobs.models import Job
from retirees.ledger import amount_on
from retirees.models import Kind, LedgerEntry, Pension, Review, Status
from store.bulk import snapshot
from store.engine import engine
from store.lines import Lines
from store.runs import summary_of
from store.tables import gain_lines, review_lines, runs, summaries, valuation_lines
from valuations.models import GainLoss, Valuation


def verify() -> tuple[dict[str, int], list[str]]:
    """How many of each thing were checked, and what is wrong."""
    with snapshot():
        jobs = Job.objects.exclude(result_id=None)
        with engine().connect() as store:
            stored = set(
                map(tuple, store.execute(select(runs.c.id, runs.c.job_id).join(summaries)))
            )
        lost = [job for job in jobs if (job.result_id, job.pk) not in stored]
        faults = [f"{job}: its result is missing from the results store." for job in lost]
        faults += _pensions()
        counts = {"pensions": Pension.objects.count(), "results": jobs.count()}
        checks: dict[Any, Any] = {Valuation: _valuation, GainLoss: _gains, Review: _review}
        for model, check in checks.items():
            for each in (
                model.objects.filter(job__in=jobs).exclude(job__in=lost).select_related("job")
            ):
                faults += (f"{each}: {fault}" for fault in check(each, summary_of(each.job)))
    return counts, faults


def _pensions() -> Iterator[str]:
    """Replay each ledger as it was posted, and compare its end with what queries are given."""
    paid = dict(Pension.objects.annotate(last=amount_on(date.max)).values_list("pk", "last"))
    entries = LedgerEntry.objects.order_by("pension_id", "pk").values_list(
        "pension", "change", *ledger.Entry._fields
    )
    for pension, rows in groupby(entries.iterator(10_000), itemgetter(0)):
        posted: list[ledger.Entry] = []
        for _, change, *fields in rows:
            entry = ledger.Entry(*fields)
            if not posted and entry.kind != Kind.START:
                break
            if entry.kind == Kind.INCREASE and change != entry.amount - ledger.amount_on(
                ledger.in_order(posted), entry.effective
            ):
                yield (
                    f"Pension {pension}: its increase for {entry.review_year} does not follow "
                    "from the amount before it."
                )
            posted.append(entry)
        if posted and paid.pop(pension) != ledger.amount_on(ledger.in_order(posted), date.max):
            yield f"Pension {pension}: its amount is not the last on its ledger."
    yield from (f"Pension {pension}: its ledger has no starting amount." for pension in paid)


def _unequal(job: Job, table: Table, totals: dict[str, float]) -> Iterator[str]:
    sums = [
        func.coalesce(func.sum(each), 0)
        for name in totals
        for each in (table.c[name], func.abs(table.c[name]))
    ]
    with engine().connect() as store:
        found = store.execute(select(*sums).where(table.c.run_id == job.result_id)).one()
    for (name, total), added, size in zip(totals.items(), found[::2], found[1::2], strict=True):
        # Floats added in another order differ in their last digits.
        if not isclose(added, total, rel_tol=0, abs_tol=1e-6 + 1e-11 * size):
            yield f"its {name} is {total:,.2f}, but its lines come to {added:,.2f}."


def _valuation(valuation: Valuation, summary: dict[str, Any]) -> Iterator[str]:
    yield from _unequal(
        valuation.job, valuation_lines, {name: summary["totals"][name] for name in MEASURES}
    )


def _gains(analysis: GainLoss, summary: dict[str, Any]) -> Iterator[str]:
    yield from _unequal(
        analysis.job, gain_lines, {name: summary["gains"][name] for name in SOURCES}
    )


def _review(review: Review, summary: dict[str, Any]) -> Iterator[str]:
    totals = dict.fromkeys(("before", "after"), Decimal(0))
    raised = Counter[tuple[int, Decimal, Decimal]]()
    for line in Lines(review_lines, review.job):
        before, after = from_cents(line.pension_before), from_cents(line.pension_after)
        totals["before"] += before * exact(line.weight)
        totals["after"] += after * exact(line.weight)
        if after > before and review.status in (Status.APPROVED, Status.REVERSED):
            raised[line.pension, after, after - before] += 1
    for name, added in totals.items():
        if to_cent(added) != Decimal(summary[f"total_{name}"]):
            yield (
                f"its total {name} is {summary[f'total_{name}']}, but its lines come to "
                f"{to_cent(added)}."
            )
    posted = LedgerEntry.objects.filter(review=review, kind=Kind.INCREASE)
    raised.subtract(posted.values_list("pension", "amount", "change").iterator(10_000))
    if wrong := sorted({pension for (pension, *_), count in raised.items() if count}):
        yield f"the ledger does not hold just its increases, for the pensions {some(wrong)}."
