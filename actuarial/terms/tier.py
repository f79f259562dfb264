"""A tier: the benefit terms of one class of members."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from actuarial.terms.base import Age, Amount, Rate, Terms, Whole, Years, term

LateCredit = Literal[
    "salary-and-service", "none", "salary", "service", "actuarial", "flat",
    "salary-service-actuarial",
]  # fmt: skip


class Benefit(Terms):
    formula: Literal["final-average", "career-average", "flat"] = term(
        "Formula", "How each year of service earns pension."
    )
    rate: Rate | None = term("Accrual rate", "The share of pay earned for each year.", None)
    years: Annotated[Whole, Field(ge=1, le=50)] | None = term(
        "Years averaged", "For a final average: how many of the last years of pay count.", None
    )
    amount: Amount | None = term(
        "Flat amount", "For a flat formula: the yearly pension for each year of service.", None
    )

    @model_validator(mode="after")
    def _fits_formula(self) -> Self:
        case = f"a {self.formula} formula"
        needed = {"final-average": ["rate", "years"], "career-average": ["rate"]}.get(
            self.formula, ["amount"]
        )
        self.require(case, *needed)
        self.forbid(case, *(key for key in ("rate", "years", "amount") if key not in needed))
        return self


class Early(Terms):
    age: Age = term("Earliest age")
    service: Years = term("Years of service needed", default=0)
    reduction: Rate = term("Reduction", "Taken off for each year short of the normal age.")


class TierTerms(Terms):
    normal_age: Age = term("Normal retirement age", "The age from which the full pension is due.")
    vesting_years: Years = term(
        "Years to vest", "The service after which a leaver keeps a deferred pension.", 5
    )
    payments_per_year: Annotated[Whole, Field(ge=1, le=52)] = term("Payments a year", default=12)
    late: LateCredit = term(
        "Late retirement credit",
        "What goes on raising the pension of someone who works past the normal age.",
        "salary-and-service",
    )
    late_rate: Rate | None = term(
        "Late credit rate", "For a flat credit: the increase for each year worked.", None
    )
    benefit: Benefit = term("Benefit")
    early: Early | None = term("Early retirement", "Leave blank if the plan has none.", None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.late == "flat":
            self.require("a flat late credit", "late_rate")
        if self.early and self.early.age > self.normal_age:
            raise ValueError(
                f"the early age, {self.early.age}, is past the normal age, {self.normal_age}."
            )
        return self
