"""Rate tables as rows of text, and back."""

from collections.abc import Sequence

from actuarial.errors import Refusal
from actuarial.tables import SHAPES, Row, Table
from sheets import cells
from sheets.reading import Column, decode, read_text
from sheets.xtbml import read_xtbml


def read_table_file(content: bytes, name: str, kind: str) -> Table:
    """CSV, or the Society of Actuaries' XTbML."""
    if (
        name.casefold().endswith((".xml", ".xtbml"))
        or content.lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"<"
    ):
        return read_xtbml(content, name, kind)
    return read_table(decode(content, name), name, kind)


def read_table(text: str, name: str, kind: str) -> Table:
    shape = SHAPES[kind]
    axes = list(dict.fromkeys(axis for axes in shape.axes for axis in axes))
    columns = [Column(axis, cells.whole) for axis in axes]
    columns += [Column("sex", cells.sex), Column(shape.value, cells.number, required=True)]
    sheet = read_text(text, name, columns)
    if sheet.warnings:
        # An axis with a misspelt name would change the meaning of every rate.
        raise Refusal(f"{sheet.warnings[0]} Rename it or remove it.")
    axes = [axis for axis in axes if axis in sheet.columns]
    for number, row in sheet:
        for axis in axes:
            if row[axis] is None:
                sheet.fault(number, f"{axis} is blank, and is required.")
    sheet.refuse_faults()
    if not axes:
        raise Refusal(f"Table {name} needs a column named {shape.axes[0][0]}.")
    rows = tuple(
        Row(row.get("sex") or "", tuple(row[axis] for axis in axes), float(row[shape.value]))
        for row in sheet.rows
    )
    return Table(kind=kind, axes=tuple(axes), rows=rows).checked(name)


def table_text(table: Table) -> str:
    by_sex = any(row.sex for row in table.rows)
    header = [*table.axes, *(["sex"] if by_sex else []), SHAPES[table.kind].value]
    rows: list[Sequence[object]] = [
        [*row.key, *([row.sex] if by_sex else []), row.value] for row in table.rows
    ]
    return "".join(",".join(map(str, row)) + "\n" for row in (header, *rows))
