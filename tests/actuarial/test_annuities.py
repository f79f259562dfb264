from datetime import date
from math import exp, log

import pytest

from actuarial.errors import Refusal
from actuarial.mortality import death_rates
from tests.actuarial.builders import PRI_2012, TOY, both, one, one_table, pensioner, setup, table
from tests.support import DATA, rows

MAKEHAM = table(
    "mortality",
    {x: 1 - exp(-0.00022 - 2.7e-6 * 1.124**x * 0.124 / log(1.124)) for x in range(20, 131)},
)


@pytest.mark.parametrize("row", rows(DATA / "published" / "annuities-2021.csv"), ids=str)
def test_the_society_of_actuaries_annuities_of_2021(row):
    on, age = date(2021, 1, 1), int(row["age"])
    scale = {"male": "soa:3610", "female": "soa:3609", "base_year": 2012}
    basis = {"interest": 0.04, "mortality": PRI_2012 | {"improvement": scale}}
    person = pensioner(age, starts_in=max(0, 62 - age), on=on, sex=row["sex"])
    printed = float(row["annuity_mp2021"]) / (1 + float(row["rise_over_mp2020"]))

    assert one(setup(basis=basis, on=on), person)["pvfb"] == pytest.approx(printed, rel=1e-4)


@pytest.mark.parametrize(("age", "printed"), [(60, 14.9041), (65, 13.5498), (67, 12.9542)])
def test_the_standard_ultimate_life_table(age, printed):
    terms = setup({"payments_per_year": 1}, {"mortality": one_table("t")}, {"t": MAKEHAM})

    assert one(terms, pensioner(age))["pvfb"] == pytest.approx(printed, abs=0.00005)


@pytest.mark.parametrize(("payments", "expected"), [(1, 2.0), (12, 1.541667)])
def test_the_last_year_of_a_table_counts(payments, expected):
    basis = {"interest": 0, "mortality": one_table("t")}
    terms = setup({"payments_per_year": payments}, basis, {"t": TOY})

    assert one(terms, pensioner(107))["pvfb"] == pytest.approx(expected, abs=5e-7)


def test_a_pension_increase_starts_after_deferment():
    basis = {"interest": 0, "mortality": one_table("t"), "pension_increase": 0.1}
    terms = setup({"payments_per_year": 1}, basis, {"t": TOY})

    found = one(terms, pensioner(106, starts_in=2))["pvfb"]

    assert found == pytest.approx(20 / 40 + 1.1 * 10 / 40)


@pytest.mark.parametrize(
    ("base_year", "expected"), [(2010, 0.00860058), (2021, 0.00960596), (2030, 0.01)]
)
def test_improvement_runs_from_the_stated_base_year(base_year, expected):
    tables = {"q": table("mortality", {60: 0.01}), "i": table("improvement", {60: 0.01})}
    mortality = one_table("q") | {"improvement": both("i", base_year=base_year)}
    terms = setup(basis={"mortality": mortality}, tables=tables)

    rates, _ = death_rates(terms.basis.mortality, tables, "F", 2025)

    assert rates[60, 60] == pytest.approx(expected, abs=5e-9)
    assert rates[60, 61] == 1


def test_each_table_fills_the_other_with_its_own_shift():
    tables = {
        "young": table("mortality", {30: 0.1, 31: 0.2, 32: 0.3}),
        "old": table("mortality", {34: 0.5, 35: 0.6, 36: 0.7}),
    }
    mortality = {"active": both("young"), "retired": both("old", male_shift=2)}
    terms = setup(basis={"mortality": mortality}, tables=tables).basis.mortality

    before, after = death_rates(terms, tables, "M", 2025)

    assert before[29, 29:36].tolist() == [0.1, 0.1, 0.2, 0.3, 0.6, 0.7, 1]
    assert after[29, 29:36].tolist() == [0.1, 0.1, 0.2, 0.5, 0.6, 0.7, 1]
    with pytest.raises(Refusal, match="covers age 33"):
        death_rates(terms, tables, "F", 2025)
