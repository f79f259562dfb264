from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern

from jobs.pages import CalculationAdmin
from pages.admin import url_of
from pages.blocks import Block, Link, Links, Menu, Note
from pages.guards import require
from pages.rights import rights_of
from plans.admin.terms import BasisAdmin
from plans.models import Basis, Plan
from sheets.writing import Listing
from studies import results
from studies.admin.forms import AdoptForm, ComparisonForm, StudyForm
from studies.kinds import FAMILIES, KINDS
from studies.models import Adoption, Study
from valuations.models import Valuation


@admin.register(Study)
class StudyAdmin(CalculationAdmin):
    list_display = ["__str__", "plan", "state", "started_by", "started"]
    list_filter = ["plan", "title"]
    list_select_related = ["plan", "job"]

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/adopt/", self.adopt_view, "adopt"), *super().get_urls()]

    def add_url(self, **query: object) -> str:
        return f"{self.url('add')}?{urlencode(query)}"

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(request, needs := self.permission("add"))
        plans, asked = list(rights_of(request.user).narrow(Plan.objects.all(), needs)), request.GET
        copied = self.get_object(request, asked.get("copy", "0"))
        code = copied.plan.code if copied else asked.get("plan")
        plan = next(
            (each for each in plans if each.code == code or (not code and len(plans) == 1)), None
        )
        kind = KINDS.get(copied.kind if copied else asked.get("kind", ""))
        if plan is None or kind is None:
            return self.page(request, title="Run a study", blocks=self._menu(plans, plan))
        if kind.name == "comparison":
            return self._comparison(request, plan, copied)
        chosen = {"kind": kind, "plan": plan, "copied": copied}
        return self.form_page(request, type("Form", (StudyForm,), chosen))

    def _comparison(self, request: HttpRequest, plan: Plan, copied: Study | None) -> HttpResponse:
        stored = list(Valuation.objects.originals().filter(plan=plan).select_related("basis"))
        asked = str(copied.options["valuation"]) if copied else request.GET.get("valuation")
        if valuation := next((each for each in stored if str(each.pk) == asked), None):
            chosen = {
                "valuation": valuation,
                "copied": copied if copied and self.is_ready(copied) else None,
            }
            return self.form_page(request, type("Form", (ComparisonForm,), chosen))
        entries = [
            (Link(str(each), self.comparison_url(each)), f"Basis {each.basis}") for each in stored
        ]
        menu = Menu("Choose the valuation to copy", entries)
        return self.page(
            request,
            title="Free comparison",
            blocks=[menu if stored else Note("Value the plan first.")],
        )

    def comparison_url(self, valuation: Valuation) -> str:
        return self.add_url(plan=valuation.plan.code, kind="comparison", valuation=valuation.pk)

    def _menu(self, plans: list[Plan], plan: Plan | None) -> list[Block]:
        if not plans:
            return [Note("There is no plan to study yet.")]
        links = [Link(each.name, self.add_url(plan=each.code), each == plan) for each in plans]
        choose: list[Block] = [Links(links, "Choose a plan")] if len(plans) > 1 else []
        if plan is None:
            return choose
        return choose + [
            Menu(
                title,
                [
                    (Link(k.title, self.add_url(plan=plan.code, kind=k.name)), k.about)
                    for k in kinds
                ],
            )
            for title, kinds in FAMILIES.items()
        ]

    def lines(self, calculation: Study) -> list[Listing]:
        return results.workbook(calculation)

    def failure_links(self, calculation: Study) -> list[Link]:
        return [
            Link(
                "Change the options",
                self.add_url(copy=calculation.pk),
                needs=self.permission("add"),
            )
        ]

    def result_links(self, request: HttpRequest, calculation: Study) -> list[Link]:
        links = [
            Link("Workbook", self.url("lines", calculation.pk, "xlsx")),
            *self.failure_links(calculation),
        ]
        if KINDS[calculation.kind].adopt and request.user.has_perm("studies.add_adoption"):
            links.insert(0, Link("Adopt as a new basis", self.url("adopt", calculation.pk), True))
        return links

    def result_blocks(self, request: HttpRequest, calculation: Study) -> list[Block]:
        adopted = [
            Note(
                f"It was adopted as the basis {each.name}.",
                "good",
                Link("See the effect", url_of(each)),
            )
            for each in calculation.adoptions.exclude(basis=None)
        ]
        return [*adopted, *results.blocks(calculation, f"{calculation.plan}: what it shows")]

    def adopt_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.form_page(request, AdoptForm, self.finished(request, pk))


@admin.register(Adoption)
class AdoptionAdmin(CalculationAdmin):
    list_display = ["__str__", "study", "state", "started_by", "started"]
    list_select_related = ["study", "job"]

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False  # It starts from a study's page.

    def lines(self, calculation: Adoption) -> list[Listing]:
        return results.workbook(calculation)

    def failure_links(self, calculation: Adoption) -> list[Link]:
        return [Link("Back to the study", url_of(calculation.study))]

    def result_links(self, request: HttpRequest, calculation: Adoption) -> list[Link]:
        assert calculation.basis and calculation.valuation  # noqa: PT018
        return [
            Link("The new basis", url_of(calculation.basis)),
            Link("Its valuation", url_of(calculation.valuation)),
            Link("The study", url_of(calculation.study)),
            Link("Workbook", self.url("lines", calculation.pk, "xlsx")),
        ]

    def result_blocks(self, request: HttpRequest, calculation: Adoption) -> list[Block]:
        return results.blocks(calculation, f"{calculation.study.plan}: what it changes")


def origin(request: HttpRequest, basis: Basis) -> list[Block]:
    return [
        Note(
            f"It was adopted from {each.study}.",
            link=Link("See how", url_of(each), needs="studies.view_adoption"),
        )
        for each in Adoption.objects.filter(basis=basis)
    ]


BasisAdmin.extras.append(origin)
