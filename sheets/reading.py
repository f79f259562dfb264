"""A file of rows to typed values, with every fault located."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from actuarial.errors import Refusal, suggest

FAULTS_SHOWN = 20


class Column(NamedTuple):
    name: str
    parse: Callable[[str], Any]
    required: bool = False


@dataclass
class Sheet:
    """Parsed rows. A blank cell is None, and a column that the file lacks is absent."""

    name: str
    columns: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        return zip(self.numbers, self.rows, strict=True)

    def fault(self, row: int, message: str) -> None:
        self.faults.append((row, message))

    def refuse_faults(self) -> None:
        if not self.faults:
            return
        lines = [f"{self.name}, row {row}: {text}" for row, text in sorted(self.faults)]
        if len(lines) > FAULTS_SHOWN:
            lines[FAULTS_SHOWN:] = [f"There are {len(lines) - FAULTS_SHOWN:,} more faults."]
        raise Refusal("\n".join(lines))

    def refuse_duplicates(self, *key: str) -> None:
        seen: dict[tuple[Any, ...], int] = {}
        for number, row in self:
            values = tuple(row[name] for name in key)
            if seen.setdefault(values, number) != number:
                named = " and ".join(f"{name} '{row[name]}'" for name in key)
                self.fault(number, f"{named} repeats row {seen[values]}. Keep one of them.")
        self.refuse_faults()


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def decode(content: bytes, name: str) -> str:
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise Refusal(f"{name} is not UTF-8 text. Save it as CSV in UTF-8.")
    return text


def read_file(path: Path, columns: Sequence[Column]) -> Sheet:
    return read_text(decode(read_bytes(path), path.name), path.name, columns)


def read_text(text: str, name: str, columns: Sequence[Column]) -> Sheet:
    # Rows pasted from a spreadsheet come with tabs.
    separator = "\t" if "\t" in text.partition("\n")[0] else ","
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    sheet = Sheet(name)
    try:
        header = [cell.strip().casefold() for cell in next(reader, [])]
        used = _match(sheet, header, columns)
        for cells in reader:
            if any(cell.strip() for cell in cells):
                _add_row(sheet, reader.line_num, cells, len(header), used)
    except csv.Error as error:
        sheet.fault(reader.line_num, f"this is not valid CSV ({error}). Check its quotes.")
    sheet.refuse_faults()
    return sheet


def _match(sheet: Sheet, header: list[str], columns: Sequence[Column]) -> list[tuple[int, Column]]:
    known = {column.name: column for column in columns}
    if missing := [c.name for c in columns if c.required and c.name not in header]:
        raise Refusal(
            f"{sheet.name} has no column {', '.join(missing)}. Its first row must name the "
            f"columns, separated by commas, and holds: {', '.join(header)[:200] or 'nothing'}."
        )
    for name in header:
        if name in known and header.count(name) > 1:
            raise Refusal(f"{sheet.name} has two columns named {name}. Keep one of them.")
        if name and name not in known:
            sheet.warnings.append(
                f"{sheet.name}: column '{name}' was not used. {suggest(name, known)}"
            )
    sheet.columns = [name for name in header if name in known]
    return [(header.index(name), known[name]) for name in sheet.columns]


def _add_row(
    sheet: Sheet, number: int, cells: list[str], width: int, used: list[tuple[int, Column]]
) -> None:
    if len(cells) < width or any(cell.strip() for cell in cells[width:]):
        sheet.fault(number, f"it has {len(cells)} cells, but the header has {width}.")
        return
    row: dict[str, Any] = {}
    for position, column in used:
        cell = cells[position].strip()
        try:
            row[column.name] = column.parse(cell) if cell else None
        except ValueError as error:
            sheet.fault(number, f"{column.name} '{cell[:60]}' {error}.")
        if column.required and not cell:
            sheet.fault(number, f"{column.name} is blank, and is required.")
    sheet.rows.append(row)
    sheet.numbers.append(number)
