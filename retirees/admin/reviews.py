from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils import timezone

from jobs.actors import Actor
from jobs.pages import CalculationAdmin
from pages.admin import searched, url_of
from pages.blocks import Block, Figure, Figures, Link, Note, Table
from pages.forms import ActionForm
from plans.admin.choices import TermsChoice
from retirees import results
from retirees.approval import approve, obstacle
from retirees.drafting import start_review
from retirees.inputs import Setup
from retirees.models import Policy, Review, Status
from sheets.writing import Listing
from store.lines import Lines
from store.runs import frozen_setup
from store.tables import review_lines

_SHOWN = [
    "member_id", "pension_before", "target_pension", "pension_after", "increase", "ratio_held",
    "ratio_after", "measured_from", "capped", "flagged", "exception",
]  # fmt: skip


class StartForm(ActionForm):
    title = "Draft a yearly review"
    button = "Draft the review"

    policy = TermsChoice(Policy, label="Plan and policy")
    year = forms.IntegerField(
        initial=lambda: timezone.localdate().year,
        help_text="The year whose changes are passed on. The increase is paid from the next.",
    )

    def prepare(self) -> None:
        TermsChoice.offer(self, "policy")

    def blocks(self) -> Sequence[Block]:
        return [Note("A draft changes no pension. It replaces any other draft for the same year.")]

    def act(self) -> str:
        data = self.cleaned_data
        return url_of(start_review(data["policy"], data["year"], Actor.of(self.request)))


def headline(figures: dict[str, Any]) -> Figures:
    return Figures(
        [
            Figure(
                "Pensions increased",
                figures["increased"],
                "number",
                f"Of {figures['retirees']:,} reviewed, from {figures['effective']}.",
            ),
            Figure("Yearly total before", figures["total_before"], "money"),
            Figure("Yearly total after", figures["total_after"], "money"),
            Figure("Average increase", figures["increase"], "rate"),
            Figure(
                "Replacement ratio",
                figures["ratio_after"],
                "rate",
                "Pension and Social Security, over final pay grown with wages.",
            ),
        ]
    )


class ApproveForm(ActionForm):
    title = "Approve this review"
    button = "Approve and raise the pensions"

    def blocks(self) -> Sequence[Block]:
        return [headline(results.figures_of([self.record])[0])]

    def act(self) -> str:
        approve(self.record, Actor.of(self.request))
        messages.success(self.request, "The increases are on the pensions' ledgers.")
        return url_of(self.record)


@admin.register(Review)
class ReviewAdmin(CalculationAdmin):
    list_display = ["__str__", "plan", "policy", "standing", "started_by", "started", "decided_by"]
    list_filter = ["plan", "status"]
    list_select_related = ["plan", "policy", "job"]
    start_form = StartForm

    @admin.display(description="Status")
    def standing(self, review: Review) -> str:
        return (review.job.state if review.status == Status.PENDING else review.status).capitalize()

    def lines(self, calculation: Review) -> Listing:
        return results.lines(calculation)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/approve/", self.approve_view, "approve"), *super().get_urls()]

    def approve_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not request.user.has_perm("retirees.approve_review"):
            raise PermissionDenied
        return self.form_page(request, ApproveForm, self.finished(request, pk))

    def result_links(self, request: HttpRequest, calculation: Review) -> list[Link]:
        links = super().result_links(request, calculation)
        may_approve = request.user.has_perm("retirees.approve_review")
        if may_approve and not obstacle(calculation, Actor.of(request)):
            links.insert(0, Link("Approve", self.url("approve", calculation.pk), primary=True))
        return links

    def result_blocks(self, request: HttpRequest, calculation: Review) -> list[Block]:
        figures = results.figures_of([calculation])[0]
        setup = Setup.model_validate_json(frozen_setup(calculation.job.result_id))
        return [
            _standing(calculation, Actor.of(request)),
            *(Note(text, "warning") for text in [*figures["warnings"], *_cautions(figures, setup)]),
            headline(figures),
            Note(results.who_led(figures)),
            _lines_table(request, calculation, figures),
            Table(Listing.of_pairs(f"Policy: {calculation.policy}", setup.policy.in_words())),
        ]


def _standing(review: Review, actor: Actor) -> Note:
    about = f"{review.plan}. Prepared by {review.job.started_by}."
    if review.status == Status.APPROVED and review.decided:
        day = timezone.localdate(review.decided)
        return Note(f"{about} Approved by {review.decided_by} on {day}.", "good")
    waiting = "No pension changes until it is approved." if review.status == Status.DRAFT else ""
    return Note(f"{about} This is a draft. {waiting} {obstacle(review, actor)}")


def _cautions(figures: dict[str, Any], setup: Setup) -> list[str]:
    cautions = []
    if figures["exceptions"]:
        cautions.append(f"Exceptions, which get no increase: {figures['exceptions']:,}.")
    if figures["flagged"]:
        limit = setup.policy.threshold
        cautions.append(f"Increases above {limit * 100:g}%, to check: {figures['flagged']:,}.")
        if setup.policy.from_year is None:
            cautions.append(
                "This policy makes up every year since each retirement. If that is not meant, "
                "give it a year to measure from, and draft again."
            )
    return cautions


def _lines_table(request: HttpRequest, review: Review, figures: dict[str, Any]) -> Table:
    search = searched(request)
    first = [(review_lines.c.exception != "").desc(), review_lines.c.flagged.desc()]
    found = Lines(review_lines, review.job, search=search, first=first)
    page = found.page(request.GET.get("page"), 25)
    left_out = figures["not_covered"]
    return Table(
        results.listing("Pensions", page, _SHOWN),
        help="Exceptions come first, then flagged increases. Not covered: "
        f"{left_out['not_started']:,} that start after {review.year}, and {left_out['ended']:,} "
        f"that ended before {figures['effective']}.",
        urls=[reverse("admin:retirees_pension_change", args=[row.pension]) for row in page],
        page=page,
        search=search,
    )
