"""Small inputs for a review, with no database."""

from datetime import date
from decimal import Decimal

from actuarial import ledger
from actuarial.ledger import Entry
from actuarial.review import Retiree, review
from actuarial.series import Figure, Series
from actuarial.terms.policy import PolicyTerms


def series(values, kind="rate", name="s"):
    keyed = ((key if isinstance(key, tuple) else (key, 0), v) for key, v in values.items())
    figures = [Figure(*key, Decimal(str(value))) for key, value in keyed]
    return Series(name=name, kind=kind, figures=figures)


def steady(rate):
    return dict.fromkeys(range(1990, 2031), rate)


def retiree(pension, benefit, salary=None, start="2020-01-01", entries=(), **more):
    def money(amount):
        return None if amount is None else Decimal(str(amount))

    start = date.fromisoformat(start)
    later = [Entry(kind, date.fromisoformat(day), money(a), *y) for kind, day, a, *y in entries]
    book = ledger.in_order([Entry("start", start, money(pension)), *later])
    return Retiree(1, start, book, money(benefit), final_average_salary=money(salary), **more)


def line(person, year, b, c, **policy):
    """`b` and `c` are rates by period, or one rate for every year."""
    named = {
        name: series(rates if isinstance(rates, dict) else steady(rates), name=name)
        for name, rates in (("b", b), ("c", c))
    }
    terms = {"social_security": {"series": "b"}, "wages": {"series": "c"}} | policy
    return review([person], PolicyTerms.parse(terms, "policy"), named, year).lines[0]
