"""Small inputs for the engine, with no database."""

from datetime import date

import numpy as np

from actuarial.census import Census, Pensions, People, Salaries
from actuarial.tables import Row, Table
from actuarial.terms.base import TableName
from actuarial.terms.basis import BasisTerms
from actuarial.terms.tier import TierTerms
from actuarial.valuation import Setup, Valuer
from sheets.xtbml import soa_table

TODAY = date(2025, 1, 1)
TIER = {"normal_age": 65, "benefit": {"formula": "final-average", "rate": 0.02, "years": 3}}
PRI_2012 = {
    "active": {"male": "soa:3532", "female": "soa:3531"},
    "retired": {"male": "soa:3534", "female": "soa:3533"},
}


def table(kind, values, axes=("age",)):
    keyed = ((key if isinstance(key, tuple) else (key,), v) for key, v in values.items())
    return Table(kind=kind, axes=axes, rows=[Row("", *pair) for pair in keyed]).checked(kind)


def both(name, **more):
    return {"male": name, "female": name, **more}


def one_table(name):
    return {"active": both(name), "retired": both(name)}


# Survivors of 100, 90, ... 10 at ages 100 to 109, and nobody dies before.
TOY = table("mortality", {99: 0} | {age: 1 / (110 - age) for age in range(100, 110)})


def setup(tier=None, basis=None, tables=None, on=TODAY, tiers=None, **more):
    basis = {"interest": 0.05, "salary": 0.03, "mortality": PRI_2012} | (basis or {})
    basis = BasisTerms.parse({k: v for k, v in basis.items() if v is not None}, "basis")
    tiers = [TierTerms.parse(TIER | (each or {}), "tier") for each in tiers or [tier]]
    named = [found for terms in (basis, *tiers) for found in terms.marked(TableName)]
    built_in = {name: soa_table(name, mark.kind) for mark, name in named if name[:4] == "soa:"}
    return Setup(
        date=on,
        tiers=[(f"tier {number}", each) for number, each in enumerate(tiers)],
        basis=basis,
        tables=built_in | (tables or {}),
        **more,
    )


def years_ago(years, on=TODAY):
    months = on.year * 12 + on.month - 1 - round(12 * years)
    return date(months // 12, months % 12 + 1, on.day)


def active(age, service, pay, on=TODAY, **more):
    """`pay` is this year's, or is given by years from now."""
    pay = pay if isinstance(pay, dict) else {0: pay}
    salaries = {on.year + t: amount for t, amount in pay.items()}
    return {"birth": years_ago(age, on), "hire": years_ago(service, on), "pay": salaries} | more


def pensioner(age, amount=1, starts_in=0, on=TODAY, pension=None, **more):
    pension = {"start": years_ago(-starts_in, on), "amount": amount} | (pension or {})
    return {"birth": years_ago(age, on), "pensions": [pension]} | more


def census(*people):
    def columns(records, **defaults):
        return {
            name: np.array([record.get(name, default) for record in records], dtype=dtype)
            for name, (default, dtype) in defaults.items()
        }

    day, text, whole = (None, "datetime64[D]"), ("", str), (0, np.int64)
    people = [{"key": key, "member_id": f"m{key}"} | each for key, each in enumerate(people)]
    salaries = [
        {"person": each["key"], "year": year, "amount": amount}
        for each in people
        for year, amount in sorted(each.get("pay", {}).items())
    ]
    pensions = [
        {"person": each["key"], "weight": each.get("weight", 1)} | pension
        for each in people
        for pension in each.get("pensions", [])
    ]
    one = (1, float)
    return Census(
        People(
            **columns(people, key=whole, member_id=text, sex=("M", str), birth=day, hire=day),
            **columns(people, exit=day, exit_reason=text, tier=whole, group=text, weight=one),
        ),
        Salaries(**columns(salaries, person=whole, year=whole, amount=one)),
        Pensions(
            **columns(pensions, person=whole, start=day, end=day, counts_from=day),
            **columns(pensions, amount=one, weight=one),
        ),
    )


def measures(setup, *people):
    return Valuer(setup).value(census(*people)).measures


def one(setup, person):
    return {name: column[0] for name, column in measures(setup, person).items()}
