"""Running a valuation: freeze its inputs, value them, and store the results."""

from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
from django.db import transaction

from actuarial import dates
from actuarial.census import STATUSES, Census
from actuarial.errors import Refusal
from actuarial.funding import fund_all
from actuarial.totals import Totals
from actuarial.valuation import Setup, Valuer
from jobs import queue as jobs
from jobs.actors import Actor
from jobs.runner import Attempt, Done
from plans.models import Basis, Member
from sheets.cells import FIRST_YEAR, LAST_YEAR
from store import runs
from store.bulk import snapshot
from store.tables import valuation_lines
from valuations.inputs import read_census, read_setup
from valuations.models import Valuation

KIND = "valuation"


@transaction.atomic
def start_valuation(basis: Basis, day: date, actor: Actor, *, queue: bool = True) -> Valuation:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Refusal(f"The date must be in a year from {FIRST_YEAR} to {LAST_YEAR}.")
    job = jobs.create(KIND, actor, queue=queue)
    return Valuation.objects.create(job=job, plan=basis.plan, basis=basis, date=day)


def run(attempt: Attempt) -> Done:
    valuation = Valuation.objects.get(job=attempt.job)
    with runs.writing(attempt.job) as writer:
        with snapshot():
            setup = read_setup(valuation.basis, valuation.date)
            writer.freeze_setup(setup.model_dump_json())
            size, done = Member.objects.filter(plan=valuation.plan).count(), 0
            for census in read_census(valuation.plan, setup):
                attempt.report(0.6 * done / size, "Freezing the records")
                writer.freeze_chunk(census.arrays())
                done += len(census.people)
        # Only what was frozen is valued, so the stored inputs are the whole truth.
        valuer, totals, done = Valuer(setup), Totals(), 0
        for arrays in runs.frozen_chunks(writer.id):
            attempt.report(0.6 + 0.4 * done / size, "Valuing the members")
            census = Census.from_arrays(arrays)
            lines = valuer.value(census)
            totals.add(lines)
            columns = {
                "member": lines.people.key,
                "member_id": lines.people.member_id,
                "status": np.array(STATUSES)[lines.status],
                "weight": lines.weight,
                **lines.measures,
            }
            writer.add_lines(valuation_lines, {n: array.tolist() for n, array in columns.items()})
            done += len(census.people)
        writer.seal(_summary(setup, totals))
    return Done(writer.id)


def _summary(setup: Setup, totals: Totals) -> dict[str, Any]:
    if not any(totals.members.values()):
        raise Refusal(
            f"Nobody is active, deferred or retired on {setup.date}. "
            "Check the date, or load the plan's members."
        )
    methods = fund_all(totals.overall, setup.assets, setup.basis)
    funding = asdict(methods[setup.basis.method])
    warnings = []
    if setup.assets is None:
        funding["note"] = f"Funding figures need the plan's assets on {setup.date}."
        warnings.append(f"{funding['note']} Record them, then value the plan again.")
    if setup.date != (first := dates.on_day(setup.year, setup.year_starts)):
        warnings.append(
            f"{setup.date} is not the first day of a plan year. The salaries of the year that "
            f"began on {first} are taken as the pay for the twelve months from {setup.date}."
        )
    return {
        "members": totals.members,
        "totals": totals.overall,
        "by_status": totals.by_status,
        "funding": funding,
        "methods": {name: asdict(each) for name, each in methods.items()},
        "warnings": warnings,
    }
