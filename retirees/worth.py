"""What one pension has been worth since it started, with and without its increases."""

from collections.abc import Iterator
from typing import Any

from actuarial import ledger
from actuarial.increases.retiree import Retiree
from actuarial.increases.review import Line, review
from actuarial.series import MissingFigures
from plans.lookup import series_for
from retirees.ledger import ledger_of
from retirees.models import Pension
from retirees.ready import yardstick


def _retiree(pension: Pension) -> Retiree:
    own = (
        Pension.objects.filter(member=pension.survivor_of, survivor_of=None).last()
        if pension.survivor_of
        else None
    )
    return Retiree(
        pension.pk,
        pension.start_date,
        ledger_of(pension),
        pension.social_security,
        pension.social_security_from,
        pension.final_average_salary,
        inherited_ratio=_retiree(own).starting_ratio if own else None,
    )


def worth_by_year(pension: Pension) -> Iterator[dict[str, Any]]:
    """At the end of each year for which the national indexes are known."""
    policy, paid = yardstick(), _retiree(pension)
    series, first = series_for(policy), ledger.starting_amount(paid.ledger)
    frozen = paid._replace(ledger=[ledger.Entry(ledger.START, paid.start, first)])
    for year in range(paid.start.year, (pension.end_date.year if pension.end_date else 9999)):
        try:
            actual, without = review([paid, frozen], policy, series, year).lines
        except MissingFigures:
            return
        yield {"year": year, **_figures(actual, ""), **_figures(without, "_without")}


def _figures(line: Line, ending: str) -> dict[str, float | None]:
    found = {"ratio": line.ratio_after, "power": line.purchasing_power}
    return {name + ending: value for name, value in found.items()}
