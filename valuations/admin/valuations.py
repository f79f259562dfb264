from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse

from actuarial.errors import Refusal
from jobs.pages import CalculationAdmin
from pages.admin import searched
from pages.blocks import Block, Chart, Charts, Figure, Figures, Link, Note, Table
from pages.downloads import download
from plans.models import Basis, Plan
from sheets.writing import Listing
from store.lines import Lines
from store.tables import valuation_lines
from valuations import checking, comparing, results, tracing
from valuations.admin.checks import findings_blocks
from valuations.admin.forms import CompareForm, RerunForm, StartForm, describe
from valuations.admin.trend import trend_blocks
from valuations.frozen import setup_of, terms_in_words
from valuations.models import Valuation
from valuations.trend import Trend, usual_basis

_SHOWN = ["member_id", "status", "pvfb", "ean_liability", "ean_normal_cost", "payroll", "pensions"]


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

    def lines(self, calculation: Valuation) -> Listing:
        return results.lines(calculation)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("trend/<slug:code>/", self.trend_view, "trend"),
            self.route("<int:pk>/results.xlsx", self.workbook_view, "workbook"),
            self.route("<int:pk>/trace/<int:member>/", self.trace_view, "trace"),
            self.route("<int:pk>/trace/<int:member>.<str:ending>", self.trace_view, "trace_file"),
            self.route("<int:pk>/checks/", self.checks_view, "checks"),
            self.route("<int:pk>/checks.<str:ending>", self.checks_view, "checks_file"),
            self.route("<int:pk>/rerun/", self.rerun_view, "rerun"),
            self.route("<int:pk>/compare/", self.choose_view, "choose"),
            self.route("<int:pk>/compare/<int:other>/", self.compare_view, "compare"),
            *super().get_urls(),
        ]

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
        pk = calculation.pk
        what_if = {"plan": calculation.plan.code, "kind": "comparison", "valuation": pk}
        return [
            Link("See the trend", self.trend_url(calculation.basis), primary=True),
            Link("Gain and loss", f"{reverse('admin:valuations_gainloss_add')}?later={pk}"),
            Link("Data checks", self.url("checks", pk)),
            Link("Compare", self.url("choose", pk)),
            Link("What if", f"{reverse('admin:studies_study_add')}?{urlencode(what_if)}"),
            Link("Rerun", self.url("rerun", pk)),
            Link("Results as a workbook", self.url("workbook", pk)),
            *super().result_links(request, calculation),
        ]

    def result_blocks(self, request: HttpRequest, calculation: Valuation) -> list[Block]:
        figures, job = results.figures_of([calculation])[0], calculation.job
        found = Lines(valuation_lines, job, search=searched(request))
        page = found.page(request.GET.get("page"), 15)
        years, duration = figures["expected_payments"], figures["duration"]
        blocks: list[Block] = [Note(text, "warning") for text in figures["warnings"]]
        if calculation.rerun_of_id:
            tone: Any = "good" if figures["rerun"]["agrees"] else "error"
            blocks.append(Note(results.rerun_verdict(figures), tone))
        return [
            *blocks,
            Figures(headline(figures["funding"]), f"{calculation.plan}, basis {calculation.basis}"),
            Table(results.totals_table(figures)),
            Table(
                results.funding_table(figures),
                "The aggregate and frozen initial methods have no liability of their own, so "
                "their funded ratio is measured on the entry age liability.",
            ),
            Table(results.exits_table(figures)),
            *(
                Table(results.parts_table(figures, part))
                for part in ("tier", "group")
                if len(figures[f"by_{part}"]) > 1
            ),
            Table(
                results.sensitivity_table(figures),
                f"Duration {duration:.1f}: a point of interest moves the liability by about that "
                "many percent."
                if duration
                else "",
            ),
            Charts(
                [
                    Chart(
                        "Expected payments",
                        "money",
                        [str(year["year"]) for year in years],
                        {"Payments": [year["payments"] for year in years]},
                        "To today's members, for all their service. The workbook has each year.",
                        "bar",
                    )
                ]
            ),
            Table(
                results.listing("Members", page, _SHOWN),
                "Open a member to see the working, year by year.",
                urls=[self.url("trace", calculation.pk, row.member) for row in page],
                page=page,
                search=searched(request),
            ),
            Table(
                Listing.of_pairs("Terms and assumptions", terms_in_words(setup_of(calculation))),
                f"As they were when {job.started_by} ran it, with Pensionbook "
                f"{figures['version']}. Later changes to the records do not alter this result.",
            ),
        ]

    def workbook_view(self, request: HttpRequest, pk: int) -> Any:
        figures = results.figures_of([self.finished(request, pk)])[0]
        return download(f"valuation-{pk}-results", "xlsx", *results.all_tables(figures))

    def trace_view(self, request: HttpRequest, pk: int, member: int, ending: str = "") -> Any:
        valuation = self.finished(request, pk)
        try:
            traced = tracing.trace_member(valuation, key=member)
        except Refusal:
            raise Http404 from None
        if ending:
            return download(f"valuation-{pk}-trace-{member}", ending, *traced.detail())
        return self.page(
            request,
            valuation,
            links=[
                Link("Trace as a workbook", self.url("trace_file", pk, member, "xlsx")),
                Link("The member's record", reverse("admin:plans_member_change", args=[member])),
            ],
            blocks=[
                Note(traced.verdict, "good" if traced.agrees else "error"),
                *(Table(each, tracing.HELP.get(each.title, "")) for each in traced.listings()),
            ],
        )

    def checks_view(self, request: HttpRequest, pk: int, ending: str = "") -> Any:
        valuation = self.finished(request, pk)
        if ending:
            return download(f"valuation-{pk}-checks", ending, checking.lines(valuation))
        links = [
            Link(f"Findings as {end}", self.url("checks_file", pk, end)) for end in ("xlsx", "csv")
        ]
        return self.page(
            request, valuation, links=links, blocks=findings_blocks(request, valuation)
        )

    def failure_links(self, calculation: Valuation) -> list[Link]:
        query = urlencode({"plan": calculation.plan.code, "date": calculation.date})
        check = Link("Check the data", f"{reverse('admin:valuations_datacheck_add')}?{query}")
        return [*super().failure_links(calculation), check]

    def rerun_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        return self.form_page(request, RerunForm, self.finished(request, pk))

    def choose_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.form_page(request, CompareForm, self.finished(request, pk))

    def compare_view(self, request: HttpRequest, pk: int, other: int) -> HttpResponse:
        first, second = self.finished(request, other), self.finished(request, pk)
        note = Note(f"First: {describe(first)}. Second: {describe(second)}.")
        tables = [Table(each, empty="None.") for each in comparing.compare(first, second)[1]]
        return self.page(request, second, blocks=[note, *tables])
