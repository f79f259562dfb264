"""Rows to CSV or to a workbook. Text stays text in both."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO, Literal, NamedTuple, Self

import xlsxwriter

from actuarial.errors import Refusal

Style = Literal[
    "text", "money", "rate", "number", "count", "ratio", "factor", "whole", "date", "flag"
]
_FORMATS = {
    "text": "@",
    "money": "#,##0.00",
    "rate": "0.00%",
    "count": "#,##0.0",
    "ratio": "0.0000",
    "factor": "0.000000",
    "date": "yyyy-mm-dd",
}
# With any apostrophes before it, so that reading can always take exactly one off.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_WORKBOOK_ROWS = 1_048_576


class Heading(NamedTuple):
    key: str
    label: str
    style: Style = "text"


@dataclass(frozen=True)
class Listing:
    """A table, for a page, a terminal or a file."""

    title: str
    headings: Sequence[Heading]
    rows: Iterable[Sequence[Any]]

    @classmethod
    def of(
        cls, title: str, headings: Sequence[Heading], records: Iterable[Mapping[str, Any]]
    ) -> Self:
        return cls(title, headings, [[record.get(h.key) for h in headings] for record in records])

    @classmethod
    def of_pairs(cls, title: str, pairs: Iterable[Sequence[Any]]) -> Self:
        return cls(title, [Heading("item", "Item"), Heading("value", "Value")], list(pairs))


def listed(some: Listing | list[Listing]) -> list[Listing]:
    return some if isinstance(some, list) else [some]


def check_destination(path: Path) -> None:
    """Refuse a path before the work whose result would be written to it."""
    if path.is_dir() or not path.parent.is_dir():
        raise Refusal(f"Cannot write {path}. Name a file in a folder that exists.")


def write_file(path: Path, *listings: Listing) -> None:
    """A workbook takes every listing, and a CSV file the first."""
    try:
        with path.open("wb") as file:
            if path.suffix.lower() == ".xlsx":
                write_workbook(file, *listings)
            else:
                write_csv(file, listings[0])
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None


def write_csv(file: BinaryIO, listing: Listing) -> None:
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(heading.key for heading in listing.headings)
    writer.writerows([_csv_cell(value) for value in row] for row in listing.rows)
    text.detach()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return f"{value:f}" if isinstance(value, Decimal) else value


def write_workbook(file: BinaryIO, *listings: Listing) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        formats = {style: book.add_format({"num_format": code}) for style, code in _FORMATS.items()}
        for listing in listings:
            styles = [formats.get(heading.style) for heading in listing.headings]
            sheet = _add_sheet(book, listing, bold, formats)
            for count, row in enumerate(listing.rows):
                page, number = divmod(count, _WORKBOOK_ROWS - 1)
                if page and not number:
                    sheet = _add_sheet(book, listing, bold, formats)
                for column, value in enumerate(row):
                    _write_cell(sheet, number + 1, column, value, styles[column])


def _add_sheet(book: Any, listing: Listing, bold: Any, formats: Any) -> Any:
    title = re.sub(r"[\[\]:*?/\\']", "", listing.title)[:27].strip() or "Sheet"
    taken = {sheet.name.casefold() for sheet in book.worksheets()}
    names = (title + f" {number}" * (number > 1) for number in range(1, len(taken) + 2))
    sheet = book.add_worksheet(next(name for name in names if name.casefold() not in taken))
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(listing.headings):
        sheet.set_column(column, column, max(len(heading.key) + 2, 16), formats.get(heading.style))
        sheet.write_string(0, column, heading.key, bold)
    return sheet


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, str):
        sheet.write_string(row, column, value, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif value is not None:
        sheet.write_number(row, column, float(value), style)
