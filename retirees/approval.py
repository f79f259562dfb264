"""Approving a review: the one step that raises pensions."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from actuarial.errors import Refusal
from actuarial.ledger import Entry
from actuarial.money import from_cents
from jobs.actors import Actor
from retirees.inputs import Inputs
from retirees.ledger import post
from retirees.models import Kind, Review, Status
from store.lines import Lines
from store.runs import summary_of
from store.tables import review_lines


def obstacle(review: Review, actor: Actor) -> str:
    """Why this person cannot approve this review, short of a change to its inputs."""
    if review.status == Status.APPROVED:
        return f"Review {review.pk} was already approved, by {review.decided_by}."
    if review.status == Status.REPLACED:
        return f"Review {review.pk} was replaced by a newer draft. Approve that one."
    if review.status != Status.DRAFT:
        return f"Review {review.pk} is not a draft: its job is {review.job.state}."
    approved = Review.objects.filter(plan=review.plan, status=Status.APPROVED)
    if later := approved.filter(year__gt=review.year).first():
        return (
            f"{later.year} is already approved, so {review.year} cannot be. "
            "The later review made up for it."
        )
    if actor.user and actor.user == review.job.user and review.plan.second_approver:
        return "You prepared this review, so someone else must approve it."
    return ""


@transaction.atomic
def approve(review: Review, actor: Actor) -> None:
    """Post every increase once, or none."""
    review.plan.lock()
    review.refresh_from_db()
    if reason := obstacle(review, actor):
        raise Refusal(reason)
    summary = summary_of(review.job)
    now = Inputs.read(review.policy, review.year).fingerprints()
    if changed := [what for what, digest in summary["fingerprints"].items() if now[what] != digest]:
        raise Refusal(
            f"Since this draft was made, {' and '.join(changed)} changed. "
            f"Run the review for {review.year} again, and approve the new draft."
        )
    day = date.fromisoformat(summary["effective"])
    raised = Lines(
        review_lines, review.job, review_lines.c.pension_after > review_lines.c.pension_before
    )
    post(
        (
            (
                line.pension,
                (
                    Entry(Kind.INCREASE, day, from_cents(line.pension_after), review.year),
                    from_cents(line.pension_after - line.pension_before),
                ),
            )
            for line in raised
        ),
        actor,
        review_id=review.pk,
    )
    review.status, review.decided = Status.APPROVED, timezone.now()
    review.decided_by, review.decider = actor.name, actor.user
    review.save()
