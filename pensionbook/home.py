"""The home page: where each plan stands."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from pages.blocks import Block, Figure, Figures, Link, Note
from plans.models import Plan
from schedules.admin import notices_of
from valuations.admin.trend import trend_blocks
from valuations.admin.valuations import headline
from valuations.trend import Trend, usual_basis


def dashboard(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    plans = list(Plan.objects.all())
    blocks: list[Block]
    if not request.user.has_perm("valuations.view_valuation"):
        blocks = [Note("Choose a page from the menu. Plans' results are not open to your account.")]
    elif not plans:
        blocks = [
            Note("There is no plan yet.", link=Link("Add one", reverse("admin:plans_plan_add")))
        ]
    else:
        blocks = [
            block
            for plan in plans
            for block in _plan(
                plan, charts=len(plans) == 1, notices=request.user.has_perm("schedules.view_notice")
            )
        ]
    return context | {"title": "Home", "blocks": blocks}


def _plan(plan: Plan, *, charts: bool, notices: bool) -> Iterator[Block]:
    trend = Trend.of(plan, usual_basis(plan))
    links = [
        Link("Trend", reverse("admin:valuations_valuation_trend", args=[plan.code])),
        Link("Run a valuation", f"{reverse('admin:valuations_valuation_add')}?plan={plan.code}"),
        Link("Draft a review", f"{reverse('admin:retirees_review_add')}?plan={plan.code}"),
    ]
    figures: list[Figure] = []
    title = plan.name
    if trend.valuations:
        latest = trend.valuations[-1]
        figures, title = headline(latest), f"{plan.name}, on {latest['date']}"
    yield Figures(figures, title, links)
    for review in trend.reviews:
        if review["status"] == "draft":
            url = reverse("admin:retirees_review_change", args=[review["id"]])
            text = f"The review for {review['year']} is a draft, waiting for approval."
            yield Note(text, "warning", Link("Open it", url))
    if notices:
        yield from notices_of(plan)
    if charts:
        yield trend_blocks(trend)[0]
