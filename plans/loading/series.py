"""Loading an index series."""

from decimal import Context, Decimal
from pathlib import Path
from typing import Any

from actuarial.errors import Refusal
from plans.bulk import upsert
from plans.loading.load import Load
from plans.models import Figure, Series
from sheets import cells
from sheets.reading import Column, Sheet, read_file

_COLUMNS = [
    Column("period", str, required=True),
    Column("value", cells.number),
    Column("rate", cells.number),
]


def figure_fault(kind: str, value: Decimal) -> str:
    if kind == "level":
        return "" if 0 < value < 10**12 else f"the level {value} must be above 0, and under 1e12."
    if -1 < value < 1:
        return ""
    return (
        f"a change of {value:.0%} is out of range. In a file, rates are fractions: for {value}% "
        f"write {value / 100}. An index or an amount is a series of kind level."
    )


def storable(value: Decimal) -> Decimal:
    """Rounded to the digits that both databases keep."""
    return round(Context(prec=15).plus(value), 12)


def read_figures(path: Path, kind: str) -> tuple[Sheet, list[dict[str, Any]]]:
    sheet = read_file(path, _COLUMNS)
    named = [name for name in ("value", "rate") if name in sheet.columns]
    if len(named) != 1:
        raise Refusal(f"{sheet.name} needs one column of figures, named value or rate.")
    if named == ["rate"] and kind == "level":
        raise Refusal(f"{sheet.name} holds rates, so its kind must be rate, not level.")
    sheet.refuse_duplicates("period")
    figures = []
    for number, row in sheet:
        try:
            year, month = cells.period(row["period"])
        except ValueError as error:
            sheet.fault(number, f"period '{row['period']}' {error}.")
            continue
        if (value := row[named[0]]) is None:
            sheet.warnings.append(f"{sheet.name}: {row['period']} is blank, and was left out.")
        elif fault := figure_fault(kind, value):
            sheet.fault(number, fault)
        else:
            figures.append({"year": year, "month": month, "value": storable(value)})
    sheet.refuse_faults()
    return sheet, figures


def load_series(load: Load, path: Path, name: str, kind: str) -> None:
    if not 0 < len(name) <= 100 or name != name.strip():
        raise Refusal(f"'{name}' cannot name a series. Use 1 to 100 characters.")
    sheet, figures = read_figures(path, kind)
    if not figures:
        raise Refusal(f"{sheet.name} holds no figures.")
    stamp = load.stamp(sheet.name)
    series = Series.objects.select_for_update().filter(name=name).first()
    if series is None:
        stamp.save(series := Series(name=name, kind=kind))
    elif series.kind != kind:
        raise Refusal(f"Series {name} is of kind {series.kind}, not {kind}. Choose another name.")
    stored = Figure.objects.filter(series=series)
    months = {figure["month"] for figure in figures} | set(stored.values_list("month", flat=True))
    if 0 in months and len(months) > 1:
        raise Refusal(f"Series {name} would mix whole years with months. Keep them as two series.")
    rows = [{"series_id": series.pk, "substitute": "", **figure} for figure in figures]
    counts = upsert(stored, ["year", "month"], rows, stamp, also={"built_in": False})
    load.counts["index figures"].add(counts)
    load.warnings += sheet.warnings
    if counts.changed:
        load.warnings.append(
            f"{counts.changed} figures of {name} were replaced, for every plan that uses it."
        )
