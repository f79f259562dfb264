from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone

from jobs.actors import Actor
from pages.admin import RecordAdmin, money_column, url_of
from pages.blocks import Block, Link, Note, Table
from pages.forms import ActionForm, MoneyField
from plans.admin.terms import RecordForm, TermsAdmin
from retirees import ledger
from retirees.models import Kind, Pension, Policy
from sheets.writing import Heading, Listing


@admin.register(Policy)
class PolicyAdmin(TermsAdmin):
    list_display = ["name", "plan", "measured_from"]

    def measured_from(self, policy: Policy) -> str:
        return str(policy.parsed.from_year or "Each retirement")

    def get_changeform_initial_data(self, request: HttpRequest) -> Any:
        return {
            "name": "Constant replacement ratio",
            "term_from_year": timezone.localdate().year,
            "term_social_security_series": "ss-cola",
            "term_wages_series": "awi",
            "term_wages_lag": 1,
        } | super().get_changeform_initial_data(request)


def ledger_table(pension: Pension, links: Sequence[Link] = ()) -> Table:
    headings = [
        Heading("effective", "From", "date"),
        Heading("kind", "Entry"),
        Heading("amount", "Yearly pension", "money"),
        Heading("change", "Change", "money"),
        Heading("reason", "Reason"),
        Heading("posted_by", "Posted by"),
        Heading("posted", "Posted on", "date"),
    ]
    rows = [
        (
            pension.start_date if entry.kind == Kind.START else entry.effective,
            entry.get_kind_display(),
            entry.amount,
            entry.change,
            entry.reason or (f"Review for {entry.review_year}" if entry.review_year else ""),
            entry.posted_by,
            timezone.localdate(entry.posted),
        )
        for entry in pension.ledger.all()
    ]
    rows.sort(key=lambda row: row[0])
    return Table(Listing("Ledger", headings, rows[::-1]), links=links)


class CorrectionForm(ActionForm):
    title = "Correct the amount"
    button = "Post the correction"

    amount = MoneyField(label="Right yearly pension")
    effective = forms.DateField(label="From", help_text="To restate it all, give its start date.")
    reason = forms.CharField(max_length=500)

    def blocks(self) -> Sequence[Block]:
        note = (
            "This adds an entry to the ledger, and later reviews measure from the new amount. "
            "Unless it dates from the pension's start, it ends any claim to increases that earlier "
            "years capped or skipped."
        )
        return [Note(note), ledger_table(self.record)]

    def act(self) -> str:
        data = self.cleaned_data
        actor = Actor.of(self.request)
        ledger.correct(self.record, data["amount"], data["effective"], data["reason"], actor)
        messages.success(self.request, "The correction is on the ledger.")
        return url_of(self.record)


class PensionForm(RecordForm):
    def clean_start_date(self) -> Any:
        start = self.cleaned_data["start_date"]
        moved = self.instance.pk and start != self.instance.start_date
        later = self.instance.ledger.exclude(kind=Kind.START) if moved else None
        if later and (first := later.order_by("effective")[0]).effective < start:
            raise forms.ValidationError(f"The ledger has an entry from {first.effective}.")
        return start


class NewPensionForm(PensionForm):
    annual_pension = MoneyField(label="Yearly pension", help_text="At the start.")


@admin.register(Pension)
class PensionAdmin(RecordAdmin):
    list_display = [
        "member",
        "start_date",
        "end_date",
        money_column("amount_today", "Yearly pension", sortable=False),
        money_column("social_security", "Social Security"),
        money_column("final_average_salary", "Final average salary"),
    ]
    list_filter = ["member__plan", ("end_date", admin.EmptyFieldListFilter)]
    list_select_related = ["member"]
    search_fields = ["member__identifier", "member__name"]
    autocomplete_fields = ["member", "survivor_of"]
    fixed_fields = ("member",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Pension]:
        found: QuerySet[Pension] = super().get_queryset(request)
        return found.annotate(amount_today=ledger.amount_on(timezone.localdate()))

    def get_form(self, request: HttpRequest, obj: Pension | None = None, **kwargs: Any) -> Any:
        kwargs["form"] = PensionForm if obj else NewPensionForm
        return super().get_form(request, obj, **kwargs)

    def get_fields(self, request: HttpRequest, obj: Pension | None = None) -> list[str]:
        first = ["member", "start_date", *([] if obj else ["annual_pension"])]
        return first + [name for name in super().get_fields(request, obj) if name not in first]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False  # Its ledger is for ever. A pension is ended, not deleted.

    def blocks_above(self, request: HttpRequest, record: Pension) -> list[Block]:
        may_correct = self.has_change_permission(request, record)
        links = [Link("Correct the amount", self.url("correct", record.pk))] if may_correct else []
        return [ledger_table(record, links)]

    def save_model(self, request: HttpRequest, obj: Pension, form: Any, change: bool) -> None:
        obj.member.plan.lock()
        super().save_model(request, obj, form, change)
        if not change:
            ledger.open_ledger(obj, form.cleaned_data["annual_pension"], Actor.of(request))

    def get_urls(self) -> list[URLPattern]:
        return [self.route("<int:pk>/correct/", self.correct_view, "correct"), *super().get_urls()]

    def correct_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        pension = self.viewable(request, pk)
        if not self.has_change_permission(request, pension):
            raise PermissionDenied
        return self.form_page(request, CorrectionForm, pension)
