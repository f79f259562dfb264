"""Tiers, bases and the rate tables that they name."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminTextareaWidget

from actuarial.errors import Refusal
from actuarial.terms.base import SeriesName, TableName
from pages.admin import RecordAdmin
from pages.term_forms import Choices, TermFields, label_of
from plans.lookup import tables_for
from plans.models import Basis, NamedTerms, Plan, RateTable, Series, Tier
from sheets.rate_tables import read_table, table_text
from sheets.xtbml import SOA, soa_catalogue


def choices_for(plan_id: int | None, mark: TableName | SeriesName) -> Choices:
    if isinstance(mark, SeriesName):
        return [(s.name, f"{s.name}: {s.description}".strip(": ")) for s in Series.objects.all()]
    tables = RateTable.objects.filter(kind=mark.kind)
    names = (tables.filter(plan_id=plan_id) if plan_id else tables).values_list("name", flat=True)
    choices = [(name, name) for name in sorted(set(names))]
    if mark.kind == "retirement":
        choices += [(str(age), f"Everyone at {age}") for age in range(50, 76)]
    return choices + soa_catalogue(mark.kind)


class RecordForm(forms.ModelForm):  # type: ignore[type-arg]
    def value_of(self, name: str) -> Any:
        """As typed or, for a field that is fixed, as stored."""
        return self.cleaned_data.get(name) if name in self.fields else getattr(self.instance, name)


class TermsForm(RecordForm):
    term_fields: TermFields

    def clean(self) -> None:
        super().clean()
        terms, plan = self.term_fields.read(self), self.value_of("plan")
        if terms and plan:
            try:
                tables_for(plan, terms)
            except Refusal as refusal:
                self.add_error(None, str(refusal))
            self.instance.terms = terms.stored()


class TermsAdmin(RecordAdmin):
    list_filter = ["plan"]
    fixed_fields = ("plan",)
    own_fields: tuple[str, ...] = ("plan", "name")

    def term_fields(self, record: NamedTerms | None) -> TermFields:
        chooser = partial(choices_for, record.plan_id if record else None)
        return TermFields(self.model.schema, record.parsed if record else None, chooser)

    def get_form(self, request: HttpRequest, obj: NamedTerms | None = None, **kwargs: Any) -> Any:
        fields = self.term_fields(obj)
        form = type("Form", (TermsForm,), {"term_fields": fields, **fields.fields})
        return super().get_form(request, obj, **{**kwargs, "form": form, "fields": self.own_fields})

    def get_fieldsets(self, request: HttpRequest, obj: NamedTerms | None = None) -> list[Any]:
        if obj and not self.has_change_permission(request, obj):
            return [(None, {"fields": [*self.own_fields, "terms_in_words"]})]
        top, *sections = self.term_fields(obj).sections
        return [(None, {"fields": [*self.own_fields, *top.rows]})] + [
            (
                section.title,
                {
                    "fields": section.rows,
                    "description": section.help,
                    "classes": ["collapse"] if section.optional and not section.filled else [],
                },
            )
            for section in sections
            if section.rows
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "terms_in_words"]

    @admin.display(description="Terms")
    def terms_in_words(self, record: NamedTerms) -> str:
        return "\n".join(f"{label}: {value}" for label, value in record.parsed.in_words())


@admin.register(Tier)
class TierAdmin(TermsAdmin):
    list_display = ["name", "plan", "formula", "normal_age"]
    own_fields = ("plan", "name", "position")

    def formula(self, tier: Tier) -> str:
        return label_of(tier.parsed.benefit.formula)

    def normal_age(self, tier: Tier) -> int:
        return int(tier.parsed.normal_age)

    def get_changeform_initial_data(self, request: HttpRequest) -> Any:
        return {"position": Tier.objects.count() + 1} | super().get_changeform_initial_data(request)


@admin.register(Basis)
class BasisAdmin(TermsAdmin):
    list_display = ["name", "plan", "cost_method"]

    def cost_method(self, basis: Basis) -> str:
        return label_of(basis.parsed.method)


class RateTableForm(RecordForm):
    text = forms.CharField(
        label="Rows",
        strip=False,
        widget=UnfoldAdminTextareaWidget({"rows": 24}),
        help_text="Type or paste the rows, headings first: age or service, then rate (or scale, "
        "for merit). Rates are fractions here, as in a file: 0.05 is 5%.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.content:
            self.initial["text"] = table_text(self.instance.parsed)

    def clean(self) -> None:
        super().clean()
        name, kind, text = self.value_of("name"), self.value_of("kind"), self.value_of("text")
        if name and name.startswith(SOA):
            self.add_error("name", f"Names that start with {SOA} are the built-in tables'.")
        elif name and kind and text:
            try:
                self.instance.content = read_table(text, name, kind).model_dump(mode="json")
            except Refusal as refusal:
                self.add_error("text", str(refusal).splitlines())


def terms_naming(name: str, marker: type[Any], plan: Plan | None = None) -> list[str]:
    """The terms that would break without a table or series."""
    return [
        f"{model._meta.verbose_name} {record.name} of {record.plan}"
        for model in NamedTerms.__subclasses__()
        for record in model._default_manager.filter(**({"plan": plan} if plan else {}))
        if any(name == used for _, used in record.parsed.marked(marker))
    ]


@admin.register(RateTable)
class RateTableAdmin(RecordAdmin):
    list_display = ["name", "kind", "plan"]
    list_filter = ["plan", "kind"]
    form = RateTableForm
    fixed_fields = ("plan", "name", "kind")

    def get_fields(self, request: HttpRequest, obj: RateTable | None = None) -> list[str]:
        editable = obj is None or self.has_change_permission(request, obj)
        return [*self.fixed_fields, "text" if editable else "rows"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*super().get_readonly_fields(request, obj), "rows"]

    def rows(self, table: RateTable) -> str:
        return table_text(table.parsed)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        *found, protected = super().get_deleted_objects(objs, request)
        users = [user for t in objs for user in terms_naming(t.name, TableName, t.plan)]
        return *found, [*protected, *users]
