from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse

from actuarial.valuation import Setup
from jobs.actors import Actor
from jobs.pages import CalculationAdmin
from pages.admin import url_of
from pages.blocks import Block, Figure, Figures, Link, Note, Table
from pages.forms import ActionForm
from plans.admin.choices import TermsChoice
from plans.models import Basis, Plan
from sheets.writing import Heading, Listing
from store.lines import Lines
from store.runs import frozen_setup
from store.tables import valuation_lines
from valuations import results
from valuations.admin.trend import trend_blocks
from valuations.models import Valuation
from valuations.running import start_valuation
from valuations.trend import Trend, usual_basis

_SHOWN = ["member_id", "status", "pvfb", "ean_liability", "ean_normal_cost", "payroll", "pensions"]


class StartForm(ActionForm):
    title = "Run a valuation"
    button = "Run the valuation"

    basis = TermsChoice(Basis, label="Plan and basis", help_text="A basis is a set of assumptions.")
    date = forms.DateField(
        label="Valuation date",
        help_text="Usually the first day of a plan year. Any past date can be valued.",
    )

    def prepare(self) -> None:
        TermsChoice.offer(self, "basis")

    def act(self) -> str:
        data = self.cleaned_data
        return url_of(start_valuation(data["basis"], data["date"], Actor.of(self.request)))


def headline(funding: dict[str, Any]) -> list[Figure]:
    return [
        Figure("Funded ratio", funding["funded_ratio"], "rate", "Assets over the liability."),
        Figure("Liability", funding["liability"], "money", "The cost given to past service."),
        Figure("Unfunded liability", funding["unfunded_liability"], "money", "Less the assets."),
        Figure("Normal cost", funding["normal_cost"], "money", "The cost of this year's service."),
        Figure("Contribution", funding["contribution"], "money", "With a year's amortization."),
    ]


@admin.register(Valuation)
class ValuationAdmin(CalculationAdmin):
    list_display = ["__str__", "plan", "basis", "state", "started_by", "started"]
    list_filter = ["plan"]
    list_select_related = ["plan", "basis", "job"]
    start_form = StartForm

    def state(self, valuation: Valuation) -> str:
        return valuation.job.state.capitalize()

    def lines(self, calculation: Valuation) -> Listing:
        return results.lines(calculation)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("trend/<slug:code>/", self.trend_view, "trend"), *super().get_urls()]

    def trend_url(self, basis: Basis) -> str:
        return f"{self.url('trend', basis.plan.code)}?{urlencode({'basis': basis.name})}"

    def trend_view(self, request: HttpRequest, code: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        plan = get_object_or_404(Plan, code=code)
        bases = list(Basis.objects.filter(plan=plan, valuation__isnull=False).distinct())
        named = (basis for basis in bases if basis.name == request.GET.get("basis"))
        shown = next(named, None) or usual_basis(plan)
        return self.page(
            request,
            opts=None,
            title=f"Trend: {plan}",
            links=[Link(f"Basis: {b}", self.trend_url(b), b == shown) for b in bases],
            blocks=trend_blocks(Trend.of(plan, shown)),
        )

    def result_links(self, request: HttpRequest, calculation: Valuation) -> list[Link]:
        trend = Link("See the trend", self.trend_url(calculation.basis), primary=True)
        return [trend, *super().result_links(request, calculation)]

    def result_blocks(self, request: HttpRequest, calculation: Valuation) -> list[Block]:
        figures, job = results.figures_of([calculation])[0], calculation.job
        setup = Setup.model_validate_json(frozen_setup(job.result_id))
        search = request.GET.get("q", "").strip().replace("\0", "")
        found = Lines(valuation_lines, job, search=search)
        page = found.page(request.GET.get("page"), 15)
        terms = [Heading("term", "Assumption"), Heading("value", "Value")]
        return [
            *(Note(text, "warning") for text in figures["warnings"]),
            Figures(headline(figures["funding"]), f"{calculation.plan}, basis {calculation.basis}"),
            Table(results.totals_table(figures)),
            Table(
                results.funding_table(figures),
                "The aggregate method has no liability but its assets, so its funded ratio is "
                "measured on the entry age liability.",
            ),
            Table(
                results.listing("Members", page, _SHOWN),
                urls=[reverse("admin:plans_member_change", args=[row.member]) for row in page],
                page=page,
                search=search,
            ),
            Table(
                Listing("Assumptions, as they were", terms, list(setup.basis.in_words())),
                f"Run by {job.started_by}, with Pensionbook {figures['version']}. Later changes "
                "to the records do not alter this result.",
            ),
        ]
