"""Drafting a review. A draft changes no pension."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from actuarial import review as rules
from actuarial.errors import Refusal
from actuarial.money import as_cents, exact, to_cent
from actuarial.series import period_name
from jobs import queue as jobs
from jobs.actors import Actor
from jobs.runner import Attempt, Done
from retirees.inputs import Inputs, covers
from retirees.models import Kind, Pension, Policy, Review, Status
from sheets.cells import FIRST_YEAR, LAST_YEAR
from store import runs
from store.bulk import snapshot
from store.tables import review_lines

KIND = "review"
MONEY = ("pension_before", "pension_after", "target_pension", "social_security", "salary")
_RATES = ("model_rate", "ratio_at_retirement", "ratio_held", "ratio_after")


@transaction.atomic
def start_review(policy: Policy, year: int, actor: Actor, *, queue: bool = True) -> Review:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise Refusal(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.")
    _refuse_if_approved(policy.plan_id, year)
    job = jobs.create(KIND, actor, queue=queue)
    return Review.objects.create(job=job, plan=policy.plan, policy=policy, year=year)


def _refuse_if_approved(plan_id: int, year: int) -> None:
    if done := Review.objects.filter(plan=plan_id, year=year, status=Status.APPROVED).first():
        raise Refusal(
            f"{year} was approved in review {done.pk}, and a year is reviewed once. "
            "Anything that it missed is made up by the next year's review."
        )


def run(attempt: Attempt) -> Done:
    review = Review.objects.get(job=attempt.job)
    attempt.report(0.05, "Reading the pensions")
    with snapshot():
        inputs = Inputs.read(review.policy, review.year)
        left_out = _left_out(review, inputs)
    attempt.report(0.4, "Working out the increases")
    setup, covered = inputs.setup, dict(inputs.retirees())
    outcome = rules.review(list(covered.values()), setup.policy, setup.series, setup.year)
    weights = inputs.arrays["weight"][list(covered)].tolist()
    attempt.report(0.7, "Storing the draft")
    with runs.writing(attempt.job) as writer:
        writer.freeze_setup(setup.model_dump_json())
        writer.freeze_chunk(inputs.arrays)
        identifiers = inputs.arrays["member_id"][list(covered)].tolist()
        writer.add_lines(
            review_lines, {"member_id": identifiers, "weight": weights} | _columns(outcome.lines)
        )
        writer.seal(
            _summary(inputs, outcome, weights)
            | {"not_covered": left_out, "warnings": _warnings(inputs, outcome, covered.values())}
        )
    return Done(writer.id, lambda: _publish(review))


def _publish(review: Review) -> None:
    review.plan.lock()
    _refuse_if_approved(review.plan_id, review.year)
    same_year = Review.objects.filter(plan=review.plan, year=review.year)
    same_year.filter(status=Status.DRAFT).update(status=Status.REPLACED)
    same_year.filter(pk=review.pk).update(status=Status.DRAFT)


def _left_out(review: Review, inputs: Inputs) -> dict[str, int]:
    others = Pension.objects.filter(member__plan=review.plan).exclude(
        covers(inputs.setup.policy, review.year)
    )
    later = others.filter(start_date__gt=date(review.year, 12, 31)).count()
    return {"not_started": later, "ended": others.count() - later}


def _columns(lines: Sequence[rules.Line]) -> dict[str, Sequence[Any]]:
    def column(name: str, convert: Any) -> list[Any]:
        return [None if (v := getattr(line, name)) is None else convert(v) for line in lines]

    return (
        {"pension": column("key", int), "measured_from": column("measured_from", str)}
        | {name: column(name, as_cents) for name in MONEY}
        | {name: column(name, float) for name in _RATES}
        | {name: column(name, bool) for name in ("capped", "flagged")}
        | {"exception": column("exception", str)}
    )


def _summary(inputs: Inputs, outcome: rules.Outcome, weights: list[float]) -> dict[str, Any]:
    weighted = list(zip(outcome.lines, map(exact, weights), strict=True))

    def total(name: str) -> str:
        return str(to_cent(sum((getattr(line, name) * w for line, w in weighted), Decimal(0))))

    def people(chosen: Iterable[Decimal]) -> float:
        count = sum(chosen, Decimal(0))
        return int(count) if count == int(count) else float(count)

    measured = [(line, w) for line, w in weighted if line.salary]
    pay = sum(line.salary * w for line, w in measured if line.salary)

    def mean(name: str) -> float | None:
        """Weighted by pay, so that it is all income over all pay."""
        income = sum(getattr(line, name) * line.salary * w for line, w in measured)
        return float(income / pay) if pay else None

    return {
        "effective": rules.effective_day(inputs.setup.policy, inputs.setup.year).isoformat(),
        "retirees": people(w for _, w in weighted),
        "increased": people(w for line, w in weighted if line.pension_after > line.pension_before),
        "flagged": people(w for line, w in weighted if line.flagged),
        "exceptions": people(w for line, w in weighted if line.exception),
        "total_before": total("pension_before"),
        "total_after": total("pension_after"),
        "ratio_held": mean("ratio_held"),
        "ratio_after": mean("ratio_after"),
        "social_security_change": float(outcome.social_security_change),
        "wage_change": float(outcome.wage_change),
        "fingerprints": inputs.fingerprints(),
    }


def _warnings(
    inputs: Inputs, outcome: rules.Outcome, retirees: Iterable[rules.Retiree]
) -> list[str]:
    day = rules.effective_day(inputs.setup.policy, inputs.setup.year)
    warnings = [
        f"{reader.series.name} for {period_name(figure.year, figure.month)} is a substitute, "
        f"{figure.value:f}: {figure.substitute}"
        for reader in outcome.readers
        for figure in sorted(reader.used)
        if figure.substitute
    ]
    if not outcome.lines:
        warnings.append(f"No pension had started by the end of the year and was paid on {day}.")
    retirees = list(retirees)
    adopted = date(inputs.setup.policy.from_year or LAST_YEAR, 1, 1)
    if behind := sum(
        each.start < adopted < entry.effective <= day
        for each in retirees
        for entry in each.ledger
        if entry.kind == Kind.STATED
    ):
        warnings.append(
            f"Amounts on record from after {adopted}: {behind:,}. The policy measures from the "
            "amount on that day, so these may get no increase. If they were already paid then, "
            "date them from that day or before."
        )
    if later := sum(e.ledger[-1].effective > day and len(e.ledger) > 1 for e in retirees):
        warnings.append(
            f"Pensions with an amount on record from after {day}: {later:,}. That amount stands, "
            "so this review's increase lasts only until then."
        )
    return warnings
