"""Life events, as forms that show their working before anything is recorded."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from actuarial.errors import Refusal
from actuarial.forms import parse_form
from actuarial.payments import monthly, paydays
from actuarial.quote import OFFERED, Quote
from jobs.actors import Actor
from pages.admin import url_of
from pages.blocks import Block, Figure, Figures, Link, Links, Note, Table
from pages.forms import ActionForm, MoneyField
from plans.admin.members import MemberAdmin
from plans.models import Member
from retirees import events
from retirees.admin.ledger import ledger_table
from retirees.models import Pension
from sheets.display import show
from sheets.writing import Heading, Listing

_CHANGING = ["plans.change_member", "retirees.add_pension", "retirees.change_pension"]


def _years(months: int) -> str:
    return f"{months // 12} years, {months % 12} month{'s' * (months % 12 != 1)}"


def working(found: Quote) -> list[Block]:
    steps = [
        ("Age", _years(found.age_months)),
        ("Service", _years(found.service_months)),
        *found.terms.benefit.in_words(),
        ("Final average salary", show(found.salary, "money")),
        ("Yearly pension by the formula", f"{found.by_formula:,.2f}"),
    ]
    if found.with_late_credit != found.by_formula:
        steps.append(("With the late retirement credit", f"{found.with_late_credit:,.2f}"))
    if found.early_factor is not None:
        steps.append(("Share kept for retiring at this age", show(found.early_factor, "rate")))
        steps.append(
            ("In the normal form, after any minimum or limit", show(found.pension, "money"))
        )
    if found.account:
        steps.append(("The member's contributions, with interest", show(found.account, "money")))
    pay = [
        (year, amount, "Recorded" if known else "Estimated") for year, amount, known in found.pay
    ]
    headings = [
        Heading("year", "Plan year", "whole"),
        Heading("pay", "Pay", "money"),
        Heading("source", ""),
    ]
    averaged = 0 if found.terms.benefit.highest else found.terms.benefit.years or 0
    counted = pay[-averaged:]
    missing = [str(year) for year, _, source in counted if source == "Estimated"]
    doubt = f"No salary is recorded for {', '.join(missing)}, so the figures rest on estimates."
    return [
        *([Note(doubt, "warning")] if missing else []),
        Table(Listing.of_pairs("The working", steps)),
        Table(
            Listing("Pay that counts", headings, counted[::-1]),
            "Plan years before the one in which the pension starts.",
        ),
    ]


class EventForm(ActionForm):
    permissions = _CHANGING
    preview_button = "Show the working"

    @property
    def actor(self) -> Actor:
        return Actor.of(self.request)


class EstimateForm(EventForm):
    title = "Estimate a pension"
    button = ""
    permissions = ["plans.view_member", "plans.view_salary"]

    last_day = forms.DateField(
        label="Last day worked", help_text="The pension starts the next day."
    )
    spouse_birth = forms.DateField(
        label="Spouse's birth date", required=False, help_text="Needed for a joint pension."
    )
    benefit = MoneyField(
        label="Yearly Social Security benefit",
        required=False,
        help_text="0 if not covered. Blank uses the one on the member's record, or an estimate.",
    )
    benefit_from = forms.DateField(
        label="Social Security starts", required=False, help_text="Blank is as soon as it can."
    )

    def details(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in EstimateForm.base_fields}

    def preview(self) -> Sequence[Block]:
        found = events.work_out_retirement(self.record, **self.details())
        quote, basis = found.quote, found.quote.equivalence
        if quote.pension is None:
            note = (
                "The member cannot yet retire then. As a leaver they would keep "
                f"${quote.deferred:,} a year from age {quote.deferred_age}."
            )
            return [Note(note, "warning"), *working(quote)]
        headings = [
            Heading("form", "Form"),
            Heading("factor", "Factor", "factor"),
            Heading("yearly", "A year", "money"),
            Heading("monthly", "A month", "money"),
        ]
        options = [
            (form.label, factor, quote.in_form(form), monthly(quote.in_form(form)))
            for form, factor in quote.form_factors.items()
        ]
        source = "Estimated" if found.estimated else "Recorded"
        return [
            Figures(
                [
                    Figure("Yearly pension", self.chosen(quote), "money", f"From {found.start}."),
                    Figure(
                        "Social Security",
                        found.social_security,
                        "money",
                        f"{source}, from {found.social_security_from}.",
                    ),
                    Figure("Final average salary", quote.salary, "money"),
                ]
            ),
            Table(
                Listing("Forms of payment", headings, options),
                f"Each is worth the same at {basis.interest:.2%}, on one table for both sexes: "
                f"{basis.male_share:.0%} of {basis.male}, and the rest {basis.female}."
                + (
                    ""
                    if quote.terms.equivalence
                    else (
                        " The tier states no such basis, so this one is taken from the valuation's."
                    )
                ),
            ),
            *working(quote),
        ]

    def chosen(self, quote: Quote) -> Decimal | None:
        return quote.pension

    def act(self) -> str:
        return url_of(self.record)


class RetireForm(EstimateForm):
    title = "Retire this member"
    button = "Record the retirement"
    permissions = _CHANGING

    form = forms.ChoiceField(label="Form of payment")

    def prepare(self) -> None:
        tier = self.record.tier or self.record.plan.tier_set.first()
        normal = [parse_form(tier.terms_on(timezone.localdate()).form)] if tier else []
        field: Any = self.fields["form"]
        field.choices = [(form.code, form.label) for form in dict.fromkeys([*normal, *OFFERED])]

    def chosen(self, quote: Quote) -> Decimal:
        events.refuse_unless_open(quote, form := parse_form(self.cleaned_data["form"]))
        return quote.in_form(form)

    def act(self) -> str:
        form = parse_form(self.cleaned_data["form"])
        pension = events.retire(self.record, form=form, actor=self.actor, **self.details())
        messages.success(self.request, "The retirement is recorded.")
        return url_of(pension)


class LeaveForm(EventForm):
    title = "Record that this member left"
    button = "Record the exit"

    last_day = forms.DateField(label="Last day worked")
    refund = forms.BooleanField(
        label="Takes a refund of contributions, and no pension", required=False
    )

    def preview(self) -> Sequence[Block]:
        day = self.cleaned_data["last_day"]
        found = events.quote_for(self.record, day)
        if self.cleaned_data["refund"] and not found.account:
            raise Refusal("This member has paid no contributions, so there is nothing to refund.")
        if found.deferred and not self.cleaned_data["refund"]:
            start = events.deferred_start(self.record, day, found)
            result = Figure("Deferred yearly pension", found.deferred, "money", f"From {start}.")
        else:
            result = Figure("Refund due", found.account, "money", "No pension is kept.")
        notes = [
            "When the pension starts, enter its Social Security benefit, for the yearly review."
        ]
        if found.pension is not None:
            notes.append("This member could retire now instead. For that, use Retire.")
        return [Figures([result]), *map(Note, notes), *working(found)]

    def act(self) -> str:
        data = self.cleaned_data
        pension = events.leave(self.record, data["last_day"], self.actor, refund=data["refund"])
        messages.success(self.request, "The exit is recorded.")
        return url_of(pension or self.record)


class DeathForm(EventForm):
    title = "Record a death"
    button = "Record the death"
    preview_button = "Show what follows"

    day = forms.DateField(label="Date of death")
    paid_through = forms.DateField(
        label="Paid up to", initial=timezone.localdate, help_text="The last payday that was made."
    )
    identifier = forms.CharField(
        label="Survivor's ID",
        max_length=64,
        required=False,
        help_text="Blank if there is no survivor.",
    )
    name = forms.CharField(label="Survivor's name", max_length=200, required=False)
    birth_date = forms.DateField(label="Survivor's birth date", required=False)
    sex = forms.ChoiceField(
        label="Survivor's sex", choices=[("", ""), ("F", "Female"), ("M", "Male")], required=False
    )
    social_security = MoneyField(
        label="Survivor's yearly Social Security", required=False, help_text="0 if not covered."
    )

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > timezone.localdate():
            raise forms.ValidationError("This is in the future.")
        return day

    def survivor(self) -> events.Survivor | None:
        given = {name: self.cleaned_data[name] for name in events.Survivor.__annotations__}
        needed = [given[name] for name in ("identifier", "birth_date", "sex")]
        if any(given.values()) and not all(needed):
            raise Refusal("A survivor needs an ID, a birth date and a sex.")
        return events.Survivor(**given) if all(needed) else None

    def preview(self) -> Sequence[Block]:
        data, survivor = self.cleaned_data, self.survivor()
        death = events.work_out_death(
            self.record, data["day"], data["paid_through"], data["birth_date"]
        )
        blocks: list[Block] = [
            Figures(
                [
                    Figure("Pensions that end", len(death.ended), "number", f"On {data['day']}."),
                    Figure(
                        "Overpaid",
                        death.overpaid,
                        "money",
                        "Paydays after the death. It is not recovered here.",
                    ),
                    Figure("Lump sum due", death.lump_sum, "money"),
                ]
            ),
            *(
                Note(
                    f"The increase of ${entry.change:,} a year from {entry.effective} came after "
                    "the death, and will be reversed.",
                    "warning",
                )
                for entry in death.to_reverse
            ),
        ]
        for amount, start, end in death.continuing:
            missed = paydays(start, min(end or date.max, data["paid_through"]))
            if survivor and (arrears := monthly(amount) * len(list(missed))):
                blocks.append(
                    Note(
                        f"The survivor is owed ${arrears:,} for paydays already past. The next "
                        "review makes up any increase that they missed.",
                        "warning",
                    )
                )
            due = f"${amount:,} a year from {start}{f' to {end}' if end else ', for life'}"
            blocks.append(
                Note(f"The survivor will get {due}.", "good")
                if survivor
                else Note(
                    f"A survivor is due {due}, but none is named. If one is alive, name them "
                    "above.",
                    "warning",
                )
            )
        for pension in death.ended:
            blocks.append(
                Note(
                    f"The pension from {pension.start_date} is paid as: "
                    f"{parse_form(pension.form).label.lower()}."
                )
            )
            if survivor and pension.spouse_birth_date not in (None, survivor.birth_date):
                blocks.append(
                    Note(
                        f"It was priced on a spouse born on {pension.spouse_birth_date}. Check "
                        "that this is the same person.",
                        "warning",
                    )
                )
        if survivor and not death.continuing:
            blocks.append(Note("No pension is due to a survivor, so none will be added."))
        return blocks

    def act(self) -> str:
        data = self.cleaned_data
        death = events.record_death(
            self.record, data["day"], data["paid_through"], self.actor, self.survivor()
        )
        messages.success(self.request, f"The death is recorded. Overpaid: ${death.overpaid:,.2f}.")
        return url_of(self.record)


EVENTS: dict[str, type[EventForm]] = {
    "estimate": EstimateForm,
    "retire": RetireForm,
    "leave": LeaveForm,
    "death": DeathForm,
}


def member_blocks(request: HttpRequest, member: Member) -> list[Block]:
    pensions = list(member.pensions.all())
    names = (
        list(EVENTS) if member.hire_date and not member.exit_date else ["death"] * bool(pensions)
    )
    links = [
        Link(EVENTS[name].title, reverse(f"admin:retirees_pension_{name}", args=[member.pk]))
        for name in names
        if request.user.has_perms(EVENTS[name].permissions)
    ]
    tables = [
        replace(ledger_table(each, [Link("Open the pension", url_of(each))]), help=_about(each))
        for each in pensions
    ]
    return [Links(links), *tables]


def _about(pension: Pension) -> str:
    until = f" to {pension.end_date}" if pension.end_date else ""
    return f"From {pension.start_date}{until}. {parse_form(pension.form).label}."


MemberAdmin.extras.append(member_blocks)
