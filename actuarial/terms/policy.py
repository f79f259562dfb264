"""A policy: the rules of the yearly increase."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from actuarial.terms.base import MonthDay, Rate, Series, Terms, Whole, Year, term


class Index(Terms):
    """How a year's change is read from a series."""

    series: Series = term("Series")
    lag: Annotated[Whole, Field(ge=0, le=10)] = term(
        "Lag in years", "1 reads the year before, for a figure that is published late.", 0
    )
    month: Annotated[Whole, Field(ge=1, le=12)] | None = term(
        "Month", "For a monthly index: compare this month (1 to 12) with a year before.", None
    )
    quarter: Annotated[Whole, Field(ge=1, le=4)] | None = term(
        "Quarter", "Or compare this quarter's mean. With neither, the year's mean is used.", None
    )

    @model_validator(mode="after")
    def _one_reading(self) -> Self:
        if self.month:
            self.forbid("an index read by month", "quarter")
        return self


class PolicyTerms(Terms):
    target: Literal["replacement-ratio"] = term(
        "Target", "What the increase holds constant.", "replacement-ratio"
    )
    method: Literal["exact", "fixed-weights"] = term(
        "Method", "Exact holds the ratio. Fixed weights is the 1982 shortcut, and drifts.", "exact"
    )
    from_year: Year | None = term(
        "Measure from",
        "Earlier retirees start afresh on 1 January of this year. If it is blank, the first "
        "review makes up every year since retirement, which can multiply an old pension.",
        None,
    )
    cap: Rate | None = term("Yearly cap", "What it holds back is made up in later years.", None)
    threshold: Rate = term("Flag increases above", "They are marked for the approver.", 0.10)
    first_year: Literal["prorate", "full", "none"] = term(
        "First year", "How much of a year's change counts for a pension that starts in it.",
        "prorate",
    )  # fmt: skip
    effective: MonthDay = term(
        "Takes effect on", "Month-day, in the year after the one reviewed.", "01-01"
    )
    social_security: Index = term("Social Security increases")
    wages: Index = term("Wage growth")
