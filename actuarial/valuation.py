"""Value a census on a basis."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from pydantic import BaseModel, ConfigDict

from actuarial import dates
from actuarial.arrays import Flags, Floats, Ints
from actuarial.census import ACTIVE, OUT, Census, People
from actuarial.economy import NOW
from actuarial.engine import walk
from actuarial.engine.cell import Cell, build_cell
from actuarial.errors import Refusal, some
from actuarial.tables import OLDEST_LISTED, SEXES, Table
from actuarial.terms.basis import BasisTerms
from actuarial.terms.tier import TierTerms

MEASURES = (*walk.MEASURES, "pensions")
LIABILITIES = ("pvfb", "ean_liability", "puc_liability", "uc_liability")


class Setup(BaseModel):
    """All that a valuation reads, other than the census."""

    model_config = ConfigDict(frozen=True)

    date: date
    year_starts: str = "01-01"
    tiers: tuple[tuple[str, TierTerms], ...]
    basis: BasisTerms
    tables: dict[str, Table]
    assets: float | None = None

    @property
    def year(self) -> int:
        return dates.plan_year(self.date, self.year_starts)


@dataclass(frozen=True)
class Lines:
    """A result for each person who counts, already multiplied by the weight."""

    people: People
    status: Ints
    weight: Floats
    measures: dict[str, Floats]


class Valuer:
    """Values any number of chunks of one census, building each cell's tables once."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._day = np.datetime64(setup.date)
        self._cells: dict[tuple[int, str], Cell] = {}

    def cell(self, tier: int, sex: str) -> Cell:
        if (tier, sex) not in self._cells:
            setup = self.setup
            terms = setup.tiers[tier][1]
            self._cells[tier, sex] = build_cell(terms, setup.basis, setup.tables, sex, setup.year)
        return self._cells[tier, sex]

    def value(self, census: Census) -> Lines:
        people, pensions = census.people, census.pensions
        status, counted = census.statuses(self.setup.date)
        holders = census.holders()
        ages = dates.nearest_years(dates.completed_months(people.birth, self._day))
        _refuse(
            people,
            (status != OUT) & ((ages < 0) | (ages > OLDEST_LISTED)),
            f"not yet born, or over {OLDEST_LISTED}",
            "Correct the birth date, or record the death.",
        )
        results = np.zeros((len(MEASURES), len(people)))
        pension_values = np.zeros(len(pensions))
        for tier in np.unique(people.tier).tolist():
            for sex in SEXES:
                alike = (people.tier == tier) & (people.sex == sex)
                if (who := np.flatnonzero(alike & (status == ACTIVE))).size:
                    found = self._actives(self.cell(tier, sex), census, who, ages[who])
                    results[: len(walk.MEASURES), who] = found.T * people.weight[who]
                if (which := np.flatnonzero(counted & alike[holders])).size:
                    pension_values[which] = self._annuities(
                        self.cell(tier, sex), ages[holders[which]], census, which
                    )
        measures = dict(zip(MEASURES, results, strict=True))
        yearly = np.where(counted, pensions.amount * pensions.weight, 0)
        measures["pensions"] += np.bincount(holders, yearly, len(people))
        for name in LIABILITIES:
            measures[name] += np.bincount(holders, yearly * pension_values, len(people))
        weight = people.weight.copy()
        weight[holders[counted]] = pensions.weight[counted]
        kept = status != OUT
        return Lines(
            people.take(kept),
            status[kept],
            weight[kept],
            {name: column[kept] for name, column in measures.items()},
        )

    def _actives(self, cell: Cell, census: Census, who: Ints, ages: Ints) -> Floats:
        people, year = census.people.take(who), self.setup.year
        service = dates.completed_months(people.hire, self._day)
        _refuse(people, service > 12 * ages, "hired at birth", "Correct the birth or hire date.")
        salaries = census.salaries
        salaries = salaries.take((salaries.year <= year) & (salaries.year > year - NOW))
        first = np.searchsorted(salaries.person, people.key)
        end = np.searchsorted(salaries.person, people.key, side="right")
        _refuse(
            people,
            first == end,
            f"active, with no salary for {year} or earlier",
            "Add a salary, or record the exit date.",
        )
        times = salaries.year - year
        return walk.value_actives(cell, ages, service, first, end, times, salaries.amount)

    def _annuities(self, cell: Cell, ages: Ints, census: Census, which: Ints) -> Floats:
        """The value of 1 a year from each pension's start, or from now if it has started."""
        months = dates.completed_months(self._day, census.pensions.start[which])
        starts = np.minimum(ages + np.maximum(dates.nearest_years(months), 0), len(cell.deaths) - 1)
        values = cell.annuity[ages, starts]
        for wait in range(int((starts - ages).max())):
            waiting = ages + wait < starts
            values[waiting] *= cell.endowment[ages[waiting], ages[waiting] + wait]
        return values


def _refuse(people: People, faulty: Flags, fault: str, fix: str) -> None:
    if faulty.any():
        names = some(people.member_id[faulty].tolist())
        raise Refusal(f"These members are {fault}: {names}. {fix}")
