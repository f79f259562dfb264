"""Value a census on a basis."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from actuarial import dates
from actuarial.annuities import Annuity, by_cohort, by_time
from actuarial.arrays import Flags, Floats, Ints, split
from actuarial.census import ACTIVE, OUT, Census, People
from actuarial.economy import NOW, Economy
from actuarial.engine import records
from actuarial.engine.cell import build_cell
from actuarial.engine.records import Cell, Member
from actuarial.engine.run import Walked, value_members
from actuarial.engine.walk import Records
from actuarial.errors import Refusal, some
from actuarial.forms import Form, parse_form
from actuarial.lives import Lives
from actuarial.measures import ACTIVE_MEASURES, LIABILITIES, MEASURES
from actuarial.setup import Setup
from actuarial.tables import AGES, OLDEST_LISTED, SEXES


class Class(NamedTuple):
    """Members who share their tables. The group is blank unless the basis names it."""

    tier: int
    group: str
    sex: str


class Promise(NamedTuple):
    """Pensions of one class and form. A spouse is `gap` years older."""

    members: Class
    form: Form
    gap: int
    disabled: bool


@dataclass(frozen=True)
class Lines:
    """A result for each person who counts, already multiplied by the weight."""

    people: People
    status: Ints
    weight: Floats
    measures: dict[str, Floats]
    # The engine's own record of each active member, for one person, and blank for the others.
    actives: Records


class Valuer:
    """Values any number of chunks of one census, building each class's tables once."""

    def __init__(self, setup: Setup, adjust: Callable[[Economy], Economy] | None = None) -> None:
        self.setup, self._adjust = setup, adjust or (lambda economy: economy)
        self._day = np.datetime64(setup.date)
        self.lives = cache(self._lives)
        self._cells: dict[Class, Cell] = {}
        self._starting: dict[Promise, Floats] = defaultdict(lambda: np.zeros((AGES, AGES)))

    def _lives(self, members: Class) -> Lives:
        return Lives(self.setup, self._adjust(self.setup.economy(members.group)), *members)

    def cell(self, members: Class) -> Cell:
        if members not in self._cells:
            self._cells[members] = build_cell(self.lives(members))
        return self._cells[members]

    def classes(self, people: People) -> Iterator[tuple[Class, Flags]]:
        groups = {group.name: people.group == group.name for group in self.setup.basis.group}
        groups[""] = ~np.isin(people.group, list(groups))
        for tier in np.unique(people.tier).tolist():
            for group, within in groups.items():
                for sex in SEXES:
                    if (alike := within & (people.tier == tier) & (people.sex == sex)).any():
                        yield Class(tier, group, sex), alike

    def ages(self, people: People) -> Ints:
        return dates.ages(people.birth, self._day, self.setup.basis.age)

    def value(self, census: Census) -> Lines:
        people, pensions = census.people, census.pensions
        status, counted = census.statuses(self.setup.date)
        ages, holders = self.ages(people), census.holders()
        _refuse(
            people,
            (status != OUT) & ((ages < 0) | (ages > OLDEST_LISTED)),
            f"not yet born, or over {OLDEST_LISTED}",
            "Correct the birth date, or record the death.",
        )
        actives = Member.array(len(people))
        for members, alike in self.classes(people):
            if (who := np.flatnonzero(alike & (status == ACTIVE))).size:
                actives[who] = self.walk(members, census, who)[0]
        results = actives["measures"].T * people.weight
        measures = dict(zip(ACTIVE_MEASURES, results, strict=True))
        yearly = np.where(counted, pensions.amount * pensions.weight, 0)
        measures["pensions"] = np.bincount(holders, yearly, len(people)).astype(np.float64)
        owed = np.bincount(holders, yearly * self.annuities(census, counted, yearly), len(people))
        for name in LIABILITIES:
            measures[name] += owed
        kept = status != OUT
        return Lines(
            people.take(kept),
            status[kept],
            census.weights(counted)[kept],
            {name: measures[name][kept] for name in MEASURES},
            actives[kept],
        )

    def walk(
        self, members: Class, census: Census, who: Ints, *, traced: bool = False
    ) -> tuple[Records, Walked]:
        """Take active members of one class through the engine."""
        people, year, salaries = census.people.take(who), self.setup.year, census.salaries
        usable = (salaries.year <= year) & (salaries.year > year - NOW)
        salaries = salaries if usable.all() else salaries.take(usable)
        found = Member.array(len(who))
        found["x"] = self.ages(people)
        found["months"] = dates.completed_months(people.hire, self._day)
        found["birth_year"] = people.birth.astype("datetime64[Y]").astype(np.int64) + 1970
        for name in ("weight", "final_pay", "social_security"):
            found[name] = getattr(people, name)
        found["first_row"] = np.searchsorted(salaries.person, people.key)
        found["end_row"] = np.searchsorted(salaries.person, people.key, side="right")
        _refuse(
            people,
            found["months"] > 12 * found["x"],
            "hired at birth",
            "Correct the birth or hire date.",
        )
        _refuse(
            people,
            found["first_row"] == found["end_row"],
            f"active, with no salary for {year} or earlier",
            "Add a salary, or record the exit date.",
        )
        _refuse(people, found["final_pay"] == 0, "expected to have a final pay of 0", "Clear it.")
        cell, times = self.cell(members), salaries.year - year
        return found, value_members(cell, found, times, salaries.amount, traced=traced)

    def promises(self, census: Census, counted: Flags) -> Iterator[tuple[Promise, Ints]]:
        """The pensions that count, in sets that share an annuity."""
        pensions, holders = census.pensions, census.holders()
        ages = self.ages(census.people)[holders]
        spouses = dates.ages(pensions.spouse_birth, self._day, self.setup.basis.age)
        run = dates.nearest_years(dates.completed_months(pensions.start, self._day)).clip(0)
        for members, alike in self.classes(census.people):
            for code in np.unique(pensions.form[counted & alike[holders]]).tolist():
                which = np.flatnonzero(counted & alike[holders] & (pensions.form == code))
                form, usual = parse_form(code), self.lives(members).usual_gap
                unknown = np.isnat(pensions.spouse_birth[which])
                gap = np.where(unknown, usual, spouses[which] - ages[which])
                for (older, left, disabled), alike_in in split(
                    gap * bool(form.survivor_share),
                    np.maximum(form.certain_years - run[which], 0),
                    pensions.disabled[which],
                ):
                    rest = form._replace(certain_years=left)
                    yield Promise(members, rest, older, disabled), which[alike_in]

    def annuity(self, promise: Promise) -> Annuity:
        return self.lives(promise.members).in_form(*promise[1:])

    def waits(self, census: Census) -> Ints:
        """The whole years until each pension starts."""
        months = dates.completed_months(self._day, census.pensions.start)
        return dates.nearest_years(months).clip(0)

    def annuities(self, census: Census, counted: Flags, yearly: Floats | None = None) -> Floats:
        """The value of 1 a year of each pension. Given `yearly`, its payments are noted too."""
        values = np.zeros(len(census.pensions))
        all_ages, waits = self.ages(census.people)[census.holders()], self.waits(census)
        for promise, which in self.promises(census, counted):
            ages = all_ages[which]
            starts = np.minimum(ages + waits[which], AGES - 1)
            found = self.annuity(promise).values[ages, starts]
            endowment = self.lives(promise.members).waiting
            for wait in range(int((starts - ages).max())):
                waiting = ages + wait < starts
                found[waiting] *= endowment[ages[waiting], ages[waiting] + wait]
            values[which] = found
            if yearly is not None:
                np.add.at(self._starting[promise], (ages, starts), found * yearly[which])
        return values

    def expected_payments(self) -> Floats:
        """To all who were valued so far: what falls at the start and at the end of each year."""
        discount = by_cohort(self._adjust(self.setup.economy()).discount)
        streams = [(self.annuity(promise), value) for promise, value in self._starting.items()]
        paid = np.zeros((2, AGES))
        for members, cell in self._cells.items():
            streams += zip(self.lives(members).for_actives(), cell.starting, strict=False)
            paid[0] += by_time(cell.starting[records.LUMP] / discount)
        for annuity, value in streams:
            if value.any():
                each_unit = discount * annuity.values
                starting = np.divide(value, each_unit, out=np.zeros_like(value), where=value != 0)
                paid += annuity.expected_payments(starting)
        return paid


def _refuse(people: People, faulty: Flags, fault: str, fix: str) -> None:
    if faulty.any():
        names = some(people.member_id[faulty].tolist())
        raise Refusal(f"These members are {fault}: {names}. {fix}")
