"""A basis: the assumptions and the cost method of a valuation."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from actuarial.terms.base import Change, TableName, Terms, Whole, Year, term

Method = Literal["entry-age", "projected-unit", "unit-credit", "aggregate"]
Shift = Annotated[Whole, Field(ge=-20, le=20)]
MortalityName = Annotated[str, TableName("mortality")]
ScaleName = Annotated[str, TableName("improvement")]


def _age_or_table(given: object) -> int | str:
    if isinstance(given, str) or (type(given) is int and 15 <= given <= 120):
        return given
    raise ValueError(f"give a whole age from 15 to 120, or the name of a table, not {given!r}.")


class Graded(Terms):
    """A yearly rate: flat, or moving in a straight line from a current to an ultimate rate."""

    ultimate: Change = term("Rate", "In the long run, and in past years.")
    current: Change | None = term("Current rate", "Only if it differs at first.", None)
    years: Annotated[Whole, Field(ge=0, le=100)] | None = term(
        "Years to grade", "How long the current rate takes to reach the long-run one.", None
    )

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"ultimate": given} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _whole_path(self) -> Self:
        if self.current is not None or self.years is not None:
            self.require("a graded rate", "current", "years")
        return self


class LifeTables(Terms):
    male: MortalityName = term("Men")
    female: MortalityName = term("Women")
    male_shift: Shift = term("Age shift, men", "2 reads the table two years older.", 0)
    female_shift: Shift = term("Age shift, women", default=0)


class Improvement(Terms):
    male: ScaleName = term("Men")
    female: ScaleName = term("Women")
    base_year: Year = term("Base year", "The year that the mortality tables describe.")


class Mortality(Terms):
    active: LifeTables = term("Before the pension starts")
    retired: LifeTables = term("Once the pension has started")
    improvement: Improvement | None = term(
        "Improvement", "The yearly fall in death rates. Leave blank for none.", None
    )


class Amortization(Terms):
    years: Annotated[Whole, Field(ge=1, le=100)] = term(
        "Years", "The period over which the unfunded liability is paid off.", 20
    )


class BasisTerms(Terms):
    method: Method = term(
        "Cost method", "How the cost of a pension is spread over a career.", "entry-age"
    )
    combine: Literal["add", "compound"] = term(
        "Combine rates", "How inflation joins the real return and productivity.", "add"
    )
    merit: Annotated[str, TableName("merit")] | None = term(
        "Merit scale", "Raises for age or service, on top of general pay growth.", None
    )
    withdrawal: Annotated[str, TableName("withdrawal")] | None = term(
        "Withdrawal rates", "The chance of leaving before retirement.", None
    )
    retirement: (
        Annotated[int | str, PlainValidator(_age_or_table), TableName("retirement")] | None
    ) = term("Retirement rates", "Blank means that everyone retires at the normal age.", None)
    pension_increase: Change = term(
        "Pension increase", "The yearly rise assumed in pensions in payment.", 0
    )
    pay_timing: Literal["start", "mid-year"] = term(
        "Pay timing", "When in the year pay is taken to be received.", "start"
    )
    attribution: Literal["earning-service", "all-service"] = term(
        "Projected unit attribution",
        "Whether service that earns no pension, after the normal age, still bears cost.",
        "earning-service",
    )
    interest: Graded | None = term(
        "Interest", "The discount rate. Give this, or inflation and a real return.", None
    )
    salary: Graded | None = term(
        "General pay growth", "Give this, or inflation and productivity.", None
    )
    inflation: Graded | None = term("Inflation", default=None)
    real_return: Graded | None = term("Real return", "Interest above inflation.", None)
    productivity: Graded | None = term("Productivity", "Pay growth above inflation.", None)
    mortality: Mortality = term("Mortality")
    amortization: Amortization = term("Amortization", default=Amortization())

    @model_validator(mode="after")
    def _each_rate_given_once(self) -> Self:
        for direct, margin in (("interest", "real_return"), ("salary", "productivity")):
            if getattr(self, direct) is not None:
                self.forbid(f"a basis with {direct}", margin)
            else:
                self.require(f"a basis without {direct}", "inflation", margin)
        return self
