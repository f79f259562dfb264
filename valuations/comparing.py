"""Two stored valuations, side by side."""

from typing import Any

from actuarial import differences
from actuarial.census import STATUSES
from sheets.display import show
from sheets.writing import Heading, Listing
from valuations import results
from valuations.frozen import census_of, setup_of
from valuations.models import Valuation

_COUNTS = [Heading(status, f"{status.capitalize()} members", "number") for status in STATUSES]


def compare(first: Valuation, second: Valuation) -> tuple[dict[str, Any], list[Listing]]:
    setups = setup_of(first), setup_of(second)
    terms = list(differences.in_terms(*setups))
    records = list(
        differences.in_records(setups[0], census_of(first), setups[1], census_of(second))
    )
    old, new = (
        figures["members"] | figures["totals"] | figures["funding"]
        for figures in results.figures_of([first, second])
    )
    changes, rows = {}, []
    for key, label, style in (*_COUNTS, *results.MEASURES, *results.FUNDING):
        change = None if old[key] is None or new[key] is None else new[key] - old[key]
        changes[key] = {"first": old[key], "second": new[key], "change": change}
        share = (
            change / abs(old[key]) if change is not None and old[key] and style != "rate" else None
        )
        rows.append([label, *(show(value, style) for value in changes[key].values()), share])
    both = [Heading("first", "First", "number"), Heading("second", "Second", "number")]
    figures = {
        "first": first.pk,
        "second": second.pk,
        "terms": [each._asdict() for each in terms],
        "records": [each._asdict() for each in records],
        "results": changes,
    }
    return figures, [
        Listing(
            "Differences in terms, assumptions and assets", [Heading("what", "What"), *both], terms
        ),
        Listing(
            "Differences in the records",
            [
                Heading("what", "What"),
                Heading("members", "Members", "number"),
                Heading("examples", "Such as"),
            ],
            records,
        ),
        Listing(
            "Results",
            [
                Heading("figure", "Figure"),
                *both,
                Heading("change", "Change", "number"),
                Heading("share", "As a share", "rate"),
            ],
            rows,
        ),
    ]
