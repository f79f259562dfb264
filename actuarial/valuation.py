"""Value a census on a basis."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from actuarial import dates
from actuarial.annuities import Annuity, by_cohort, by_time
from actuarial.arrays import Flags, Floats, Ints, split
from actuarial.census import Census, People
from actuarial.economy import Economy
from actuarial.engine import records
from actuarial.engine.cell import build_cell
from actuarial.engine.records import Cell, Result
from actuarial.engine.run import Walked, value_members
from actuarial.engine.walk import Records
from actuarial.errors import Refusal
from actuarial.forms import Form, parse_form
from actuarial.lives import Lives
from actuarial.measures import ACTIVE_MEASURES, LIABILITIES, MEASURES
from actuarial.roster import Class, Roster, classes
from actuarial.setup import Setup
from actuarial.tables import AGES


class Promise(NamedTuple):
    """Pensions of one class and form. A spouse is `gap` years older."""

    members: Class
    form: Form
    gap: int
    disabled: bool


@dataclass(frozen=True)
class Lines:
    """A result for each person who counts, already multiplied by the weight."""

    roster: Roster
    measures: dict[str, Floats]
    # The engine's own record of everyone in the census. It is blank unless they are active.
    results: Records

    @property
    def people(self) -> People:
        return self.roster.people

    @property
    def status(self) -> Ints:
        return np.compress(self.roster.kept, self.roster.status)

    @property
    def weight(self) -> Floats:
        return self.roster.weights


class Valuer:
    """Values any number of chunks of one census, building each class's tables once."""

    def __init__(self, setup: Setup, adjust: Callable[[Economy], Economy] | None = None) -> None:
        self.setup, self._adjust = setup, adjust or (lambda economy: economy)
        self._day = np.datetime64(setup.date)
        self._lives: dict[Class, Lives] = {}
        self._cells: dict[Class, Cell] = {}
        self._starting: dict[Promise, Floats] = defaultdict(lambda: np.zeros((AGES, AGES)))

    def lives(self, members: Class) -> Lives:
        if members not in self._lives:
            economy = self._adjust(self.setup.economy(members.group))
            self._lives[members] = Lives(self.setup, economy, *members)
        return self._lives[members]

    def cell(self, members: Class) -> Cell:
        if members not in self._cells:
            self._cells[members] = build_cell(self.lives(members))
        return self._cells[members]

    def classes(self, people: People) -> Iterator[tuple[Class, Flags]]:
        return classes(people, [group.name for group in self.setup.basis.group])

    def ages(self, people: People) -> Ints:
        return dates.ages(people.birth, self._day, self.setup.basis.age)

    def roster(self, census: Census) -> Roster:
        setup = self.setup
        key = setup.date, setup.year, setup.basis.age, tuple(g.name for g in setup.basis.group)
        if key not in census.rosters:
            census.rosters[key] = Roster(replace(census), *key)
        found: Roster = census.rosters[key]
        return found

    def value(self, census: Census) -> Lines:
        roster, pensions, size = self.roster(census), census.pensions, len(census.people)
        results, columns = Result.array(size), np.empty((len(ACTIVE_MEASURES), size))
        for members, actives in roster.actives:
            value_members(self.cell(members), actives, results, *roster.pay[1:])
        np.multiply(results["measures"], census.people.weight[:, None], out=columns.T)
        measures = dict(zip(ACTIVE_MEASURES, columns, strict=True)) | {"pensions": np.zeros(size)}
        if roster.counted.any():
            holders = census.holders()
            yearly = np.where(roster.counted, pensions.amount * pensions.weight, 0)
            measures["pensions"] += np.bincount(holders, yearly, size)
            owed = np.bincount(
                holders, yearly * self.annuities(census, roster.counted, yearly), size
            )
            for name in LIABILITIES:
                measures[name] += owed
        kept = slice(None) if roster.kept.all() else roster.kept
        return Lines(roster, {name: measures[name][kept] for name in MEASURES}, results)

    def walk(self, census: Census, *, traced: bool = False) -> tuple[Result, Walked]:
        """Take a census of one member through the engine as if active, and keep the working."""
        roster, results = self.roster(census), Result.array()
        cell = self.cell(next(self.classes(census.people))[0])
        member = roster.records(np.array([0]))
        return results[0], value_members(cell, member, results, *roster.pay[1:], traced=traced)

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


def refuse_nobody(counts: Iterable[float], setup: Setup) -> None:
    if not any(counts):
        raise Refusal(
            f"Nobody is active, deferred or retired on {setup.date}. "
            "Check the date, or load the plan's members."
        )
