"""The mortality that a basis assumes."""

from typing import Annotated

from pydantic import Field

from actuarial.terms.base import PERCENT, Number, Rate, Share, TableName, Terms, Whole, Year, term

Shift = Annotated[Whole, Field(ge=-20, le=20)]
Scaling = Annotated[Number, Field(gt=0, le=10), PERCENT]
MortalityName = Annotated[str, TableName("mortality")]
ScaleName = Annotated[str, TableName("improvement")]


class Blend(Terms):
    male: MortalityName = term("Men")
    female: MortalityName = term("Women")
    share: Share = term("Its share")


class LifeTables(Terms):
    male: MortalityName = term("Men")
    female: MortalityName = term("Women")
    male_shift: Shift = term("Age shift, men", "2 reads the table two years older.", 0)
    female_shift: Shift = term("Age shift, women", default=0)
    male_scale: Scaling = term("Share of the rates, men", default=1)
    female_scale: Scaling = term("Share of the rates, women", default=1)
    male_floor: Rate = term("Lowest rate, men", default=0)
    female_floor: Rate = term("Lowest rate, women", default=0)
    base_year: Year | None = term("Base year", "Only if it differs from the other tables'.", None)
    blend: Blend | None = term("Blended with", default=None)


class Improvement(Terms):
    male: ScaleName = term("Men")
    female: ScaleName = term("Women")
    base_year: Year = term("Base year", "The year that the mortality tables describe.")


class Mortality(Terms):
    active: LifeTables = term("Before the pension starts")
    retired: LifeTables = term("Once the pension has started")
    disabled: LifeTables | None = term("Disabled pensioners", "Blank is as for others.", None)
    improvement: Improvement | None = term(
        "Improvement", "The yearly fall in death rates. Leave blank for none.", None
    )
