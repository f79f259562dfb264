"""Properties of the engine, on seeded plans and members."""

from random import Random
from typing import get_args

import numpy as np
import pytest

from actuarial.terms.tier import LateCredit
from actuarial.totals import Totals
from actuarial.valuation import LIABILITIES, Valuer
from tests.actuarial.builders import active, census, measures, pensioner, setup, table

seeds = pytest.mark.parametrize("seed", range(6))
PAY_RELATED = [
    {"formula": "final-average", "rate": 0.015, "years": 5},
    {"formula": "career-average", "rate": 0.02},
]


def any_plan(random, formulas=(*PAY_RELATED, {"formula": "flat", "amount": 600})):
    tiers = [
        {
            "benefit": benefit,
            "normal_age": random.randint(60, 67),
            "vesting_years": random.choice([0, 3, 10]),
            "late": (late := random.choice(get_args(LateCredit))),
            "early": {"age": 55, "service": random.randint(0, 15), "reduction": 0.05},
        }
        | ({"late_rate": 0.04} if late == "flat" else {})
        for benefit in formulas
    ]
    tables = {
        "m": table("merit", {s: 1.02**s for s in range(20)}, ("service",)),
        "w": table("withdrawal", {age: random.uniform(0, 0.2) for age in range(20, 60)}),
        "r": table("retirement", {age: random.uniform(0, 0.4) for age in range(55, 73)}),
    }
    basis = {
        "interest": {"current": random.uniform(0, 0.1), "ultimate": 0.05, "years": 12},
        "merit": "m",
        "withdrawal": "w",
        "retirement": "r",
        "pay_timing": random.choice(["start", "mid-year"]),
    }
    return setup(basis=basis, tables=tables, tiers=tiers)


def any_actives(random, tiers, count=120):
    people = []
    for _ in range(count):
        age = random.uniform(20, 75)
        pay = {-t: random.uniform(2e4, 2e5) for t in random.sample(range(12), random.randint(1, 6))}
        traits = {"sex": random.choice("FM"), "tier": random.randrange(tiers)}
        people.append(active(age, random.uniform(0, age - 18), pay, **traits))
    return people


def any_pensioners(random, count=40):
    return [
        pensioner(random.uniform(30, 105), random.uniform(1, 9e4), random.uniform(-20, 10))
        for _ in range(count)
    ]


@seeds
def test_a_pensioners_liability_is_the_same_by_every_method(seed):
    random = Random(seed)

    found = measures(any_plan(random), *any_pensioners(random))

    assert (found["pvfb"] > 0).all()
    for name in LIABILITIES:
        assert (found[name] == found["pvfb"]).all()
    for name in ("pvfs", "ean_normal_cost", "puc_normal_cost", "uc_normal_cost"):
        assert not found[name].any()


@seeds
def test_doubling_pay_doubles_a_pay_related_result(seed):
    random = Random(seed)
    plan, people = any_plan(random, PAY_RELATED), any_actives(random, 2)
    richer = [each | {"pay": {y: 2 * pay for y, pay in each["pay"].items()}} for each in people]

    before, after = measures(plan, *people), measures(plan, *richer)

    assert before["pvfb"].sum() > 0
    for name in before:
        assert after[name] == pytest.approx(2 * before[name], rel=1e-12)


@seeds
def test_a_weight_stands_for_that_many_people(seed):
    random = Random(seed)
    plan, people = any_plan(random), any_actives(random, 3) + any_pensioners(random)

    single = measures(plan, *people)
    heavy = measures(plan, *(each | {"weight": 2.5} for each in people))

    for name in single:
        assert heavy[name] == pytest.approx(2.5 * single[name], rel=1e-12)


@seeds
def test_order_and_chunking_change_nothing(seed):
    random = Random(seed)
    plan, people = any_plan(random), any_actives(random, 3) + any_pensioners(random)
    whole = Valuer(plan).value(census(*people))
    expected = Totals()
    expected.add(whole)
    order = random.sample(range(len(people)), len(people))

    valuer, totals = Valuer(plan), Totals()
    for chunk in np.array_split(order, random.randint(2, 9)):
        lines = valuer.value(census(*(people[i] for i in chunk)))
        totals.add(lines)
        for name, column in lines.measures.items():
            assert column.tolist() == whole.measures[name][chunk].tolist()

    assert totals.overall == pytest.approx(expected.overall, rel=1e-12)
    assert totals.members == expected.members


@seeds
def test_a_new_entrant_has_no_liability(seed):
    random = Random(seed)
    entrants = [active(age, 0, 40_000, tier=age % 3) for age in range(20, 60)]

    found = measures(any_plan(random), *entrants)

    assert (found["pvfb"] > 0).all()
    for name in ("ean_liability", "puc_liability", "uc_liability"):
        assert found[name] == pytest.approx(0, abs=1e-7)
