"""Electrode positions in a CSV or TSV table."""

import re

import numpy as np

from ecgi_core.io.containers.table import (
    Row,
    Table,
    decimal_mark,
    from_text,
    is_comment,
    is_number,
    number_at,
)
from ecgi_core.io.reading import Remarks
from ecgi_core.io.shapes.raw_geometry import RawGeometry
from ecgi_core.io.units import millimetres_per, split_unit
from ecgi_core.model import InputError

_NAME_HEADINGS = ("name", "label", "electrode", "channel", "lead", "id", "number", "no", "nr", "index", "#")
_HEADER_WITHIN_ROWS = 50


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+|#", split_unit(heading)[0].casefold())


def _axis_columns(row: Row) -> list[list[int]]:
    fillers = {"pos", "position", "coord", "coordinate"}
    words = [[word for word in _words(cell) if word not in fillers] for cell in row.cells]
    return [[column for column, found in enumerate(words) if found == [axis]] for axis in "xyz"]


def _find_header(table: Table) -> int | None:
    rows = table.rows(stop=_HEADER_WITHIN_ROWS)
    return next((index for index, row in enumerate(rows) if all(_axis_columns(row))), None)


def holds_positions(table: Table) -> bool:
    """Whether a table reads as electrodes rather than as signals."""
    at = _find_header(table)
    if at is None:
        rows = list(table.rows(stop=_HEADER_WITHIN_ROWS))
        return all(
            len(row.cells) == 4 and not is_number(row.cells[0]) and row.number_count == 3 for row in rows
        )
    header = next(table.rows(at))
    unit = split_unit(header.cells[_axis_columns(header)[0][0]])[1]
    named = any(set(_words(cell)) & set(_NAME_HEADINGS[:5]) for cell in header.cells)
    return (
        named
        or millimetres_per(unit or "") is not None
        or not is_number(next(table.rows(at + 1), header).cell(0))
    )


def read_electrode_table(table: Table, remarks: Remarks) -> RawGeometry:
    at = _find_header(table)
    rows = [row for row in table.rows(0 if at is None else at + 1) if not is_comment(row.cell(0))]
    if not rows:
        raise InputError("The table has a header and no electrodes.")
    if at is None:
        if len(rows[0].cells) != 4 or rows[0].number_count < 3:
            raise InputError(
                "No columns named x, y and z were found. The header should be name,x_mm,y_mm,z_mm."
            )
        remarks.note("There is no header: the columns were taken as name, x, y, z.")
        name_column, columns, unit, width = 0, [1, 2, 3], None, 4
    else:
        header = next(table.rows(at))
        columns, unit = _coordinate_columns(header)
        below = {rows[0].cell(column).strip("()[]") for column in columns}
        if len(rows) > 1 and len(below) == 1 and millimetres_per(*below):
            unit, rows = unit or below.pop(), rows[1:]
        name_column, width = _name_column(header, columns, rows[0]), len(header.cells)
        rows = [row for row in rows if row.cells != header.cells]

    mark = decimal_mark((row.cell(column) for row in rows for column in columns), remarks)
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"Line {row.line} has {len(row.cells)} values for {width} columns. "
                "If its numbers have decimal commas, save the table with semicolons between the columns."
            )
        if not row.cell(name_column):
            raise InputError(f"Line {row.line} has no electrode name.")
    points = np.array([[number_at(row, column, mark) for column in columns] for row in rows])
    return RawGeometry(
        points, names=tuple(from_text(row.cell(name_column)) for row in rows), length_unit=unit
    )


def _coordinate_columns(header: Row) -> tuple[list[int], str | None]:
    candidates = _axis_columns(header)
    for axis, found in zip("xyz", candidates, strict=True):
        if len(found) > 1:
            raise InputError(f"More than one column is named {axis}. Keep only one.")
    columns = [found[0] for found in candidates]
    units = [unit for column in columns if (unit := split_unit(header.cells[column])[1])]
    if len({millimetres_per(unit) or unit for unit in units}) > 1:
        raise InputError(f"The x, y and z columns have different units ({', '.join(units)}). Use one.")
    return columns, units[0] if units else None


def _name_column(header: Row, coordinates: list[int], first: Row) -> int:
    others = [column for column in range(len(header.cells)) if column not in coordinates]
    for heading in _NAME_HEADINGS:
        for column in others:
            if heading in _words(header.cells[column]):
                return column
    worded = [column for column in others if first.cell(column) and not is_number(first.cell(column))]
    if len(worded) == 1:
        return worded[0]
    raise InputError(
        "No column holds the electrodes' names, by which they meet the channels. Add one headed “name”."
    )
