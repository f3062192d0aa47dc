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
from ecgi_core.io.containers.totals import ends_in_totals, is_total_label
from ecgi_core.io.ecg.lead_names import is_standard_lead
from ecgi_core.io.reading import Remarks
from ecgi_core.io.shapes.raw_geometry import RawGeometry
from ecgi_core.io.units import millimetres_per, millivolts_per, split_unit
from ecgi_core.model import CHANNELS, InputError, listed

_NAME_HEADINGS = ("name", "label", "electrode", "channel", "lead", "id", "number", "no", "nr", "index", "#")
_HEADER_WITHIN_ROWS = 50
_LETTERINGS = ("xyz", "ras", "lps")
_STATED_FRAME = re.compile(r"\W*(?:coordinate ?system|space|axes)\W*[=:,;\t]\W*(\w+)\W*", re.IGNORECASE)
_SLICER_FRAMES = {"0": "RAS", "1": "LPS"}
_SLICER_MARK = re.compile(
    r'"?(# *(Markups fiducial|Fiducial List|columns *= *id,x,y,z,ow)|vtkMRMLMarkups)', re.IGNORECASE
)
_SLICER_STATUS_COLUMN = 14
_SMOOTH_STEP = 0.025
"""Of their extent: successive samples are mostly closer than this, and neighbouring electrodes are not."""


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+|#", split_unit(heading)[0].casefold())


def _axis_columns(row: Row) -> tuple[str, list[list[int]]]:
    """The letters that head the coordinates, and the columns under each."""
    fillers = {"pos", "position", "coord", "coordinate"}
    words = [[word for word in _words(cell) if word not in fillers] for cell in row.cells]
    found = {
        letters: [[column for column, its in enumerate(words) if its == [axis]] for axis in letters]
        for letters in _LETTERINGS
    }
    letters = next((letters for letters, columns in found.items() if all(columns)), "xyz")
    return letters, found[letters]


def _find_header(table: Table) -> int | None:
    """The row with all three coordinates, or else one with two and the electrodes' names."""
    rows = list(table.rows(stop=_HEADER_WITHIN_ROWS))
    counts = [sum(map(bool, _axis_columns(row)[1])) for row in rows]
    if 3 in counts:
        return counts.index(3)
    return next((at for at, row in enumerate(rows) if counts[at] == 2 and _speaks_of_positions(row)), None)


def _coordinate_units(header: Row) -> list[str]:
    return [split_unit(header.cells[found[0]])[1] or "" for found in _axis_columns(header)[1] if found]


def _speaks_of_positions(header: Row) -> bool:
    # 'Lead II' heads a signal, and 'Lead' a column of names.
    naming = [words for words in map(_words, header.cells) if not is_standard_lead("".join(words[1:]))]
    return any(map(millimetres_per, _coordinate_units(header))) or any(
        set(words) & set(_NAME_HEADINGS[:5]) for words in naming
    )


def _is_slicers(table: Table) -> bool:
    return any(_SLICER_MARK.match(text) for _, text in table.lines[:_HEADER_WITHIN_ROWS])


def holds_positions(table: Table, *, expects_ecg: bool = False) -> bool:
    """Whether a table reads as electrodes rather than as signals. `expects_ecg` decides bare numbers."""
    at = _find_header(table)
    if at is None:
        rows = list(table.rows(stop=_HEADER_WITHIN_ROWS))
        return (
            _is_slicers(table)
            or all(
                len(row.cells) == 4 and not is_number(row.cells[0]) and row.number_count == 3 for row in rows
            )
            or (
                not expects_ecg
                and all(len(row.cells) == 3 for row in rows)
                and _scattered(table, 0, [0, 1, 2])
            )
        )
    header = next(table.rows(at))
    first, columns = (
        next(table.rows(at + 1), header),
        [found[0] for found in _axis_columns(header)[1] if found],
    )
    units = [*_coordinate_units(header), *(first.cell(column).strip("()[]") for column in columns)]
    if any(map(millivolts_per, units)):
        return False
    if any(map(millimetres_per, units)):
        return True
    if any(_words(cell) in (["t"], ["time"]) for cell in header.cells):
        return _speaks_of_positions(header) and _scattered(table, at + 1, columns)
    if _speaks_of_positions(header):
        return True
    if not is_number(first.cell(0)):
        return len(table.lines) - at - 1 <= CHANNELS.most
    return not expects_ecg and _scattered(table, at + 1, columns)


def _scattered(table: Table, start: int, columns: list[int]) -> bool:
    """Whether three columns jump about like places, and do not run on like Frank's X, Y and Z."""
    if not 1 < len(table.lines) - start <= CHANNELS.most:
        return False
    rows = list(table.rows(start))
    mark = decimal_mark((cell for row in rows for cell in row.cells), Remarks())
    try:
        points = np.array([[number_at(row, column, mark) for column in columns] for row in rows])
    except InputError:
        return False
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return bool(np.median(steps) > _SMOOTH_STEP * np.linalg.norm(np.ptp(points, axis=0)))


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
        rows = _placed(
            [row for row in rows if row.cells != header.cells], header, name_column, table, remarks
        )
    if totals := [
        row for row in rows if any(is_total_label(row.cell(column)) for column in (0, name_column))
    ]:
        remarks.note(f"Passed over, as a row of totals: line {listed([str(row.line) for row in totals])}.")
        rows = [row for row in rows if row not in totals]

    mark = decimal_mark((row.cell(column) for row in rows for column in columns), remarks)
    _check_widths(rows, width, max(columns), table)
    points = np.array([[number_at(row, column, mark) for column in columns] for row in rows])
    if rows and not rows[-1].cell(name_column) and ends_in_totals(points):
        remarks.note(f"Passed over, as a row of totals: line {rows[-1].line}.")
        rows, points = rows[:-1], points[:-1]
    if nameless := [row.line for row in rows if not row.cell(name_column)]:
        raise InputError(f"Line {nameless[0]} has no electrode name.")
    names = tuple(from_text(row.cell(name_column)) for row in rows)
    axes = _stated_axes(table, at)
    return RawGeometry(points, names=names, length_unit=unit, axes=axes)


def _stated_axes(table: Table, at: int | None) -> str | None:
    """By the header's letters, or by a title. 3D Slicer's oldest files have neither, and are RAS."""
    if at is not None and (letters := _axis_columns(next(table.rows(at)))[0]) != "xyz":
        return letters.upper()
    for _, text in table.lines[:_HEADER_WITHIN_ROWS]:
        if found := _STATED_FRAME.fullmatch(text):
            frame = _SLICER_FRAMES.get(found[1], found[1].upper())
            if re.fullmatch("[LRAPSI]{3}", frame):
                return frame
            if _is_slicers(table):
                raise InputError(f"Its coordinate system ({found[1]}) is neither RAS nor LPS.")
    if not _is_slicers(table):
        return None
    if any(re.search(r"Fiducial List|version = [1-3]\.", text) for _, text in table.lines[:at]):
        return "RAS"
    raise InputError("These are 3D Slicer's points, without the CoordinateSystem line that says RAS or LPS.")


def _placed(rows: list[Row], header: Row, name_column: int, table: Table, remarks: Remarks) -> list[Row]:
    """3D Slicer also lists points not yet placed. Its .fcsv says so in a column that the header lacks."""
    headings = [cell.casefold() for cell in header.cells]
    if "defined" in headings:
        unplaced = [row for row in rows if row.cell(headings.index("defined")) == "0"]
    elif _is_slicers(table) and len(headings) == _SLICER_STATUS_COLUMN:
        unplaced = [row for row in rows if row.cell(_SLICER_STATUS_COLUMN) in ("0", "1", "3")]
        rows = [Row(row.line, row.cells[:_SLICER_STATUS_COLUMN]) for row in rows]
    else:
        return rows
    if unplaced:
        remarks.note(f"Left out, as never placed: {listed([row.cell(name_column) for row in unplaced])}.")
    lines = {row.line for row in unplaced}
    return [row for row in rows if row.line not in lines]


def _check_widths(rows: list[Row], width: int, last_coordinate: int, table: Table) -> None:
    """A row may leave off a remark. If it lacks a number, those after the gap may have moved up."""
    numeric = [at for row in rows for at in range(last_coordinate + 1, width) if is_number(row.cell(at))]
    texts = dict(table.lines)
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"Line {row.line} has {len(row.cells)} values for {width} columns. "
                "If its numbers have decimal commas, save the table with semicolons between the columns."
            )
        written = len(row.cells) if table.delimiter == " " else texts[row.line].count(table.delimiter) + 1
        if last_coordinate < written <= max(numeric, default=0):
            raise InputError(f"Line {row.line} has {written} values for {width} columns. One is missing.")


def _coordinate_columns(header: Row) -> tuple[list[int], str | None]:
    letters, candidates = _axis_columns(header)
    for axis, found in zip(letters, candidates, strict=True):
        if not found:
            raise InputError(f"The column for {axis} is missing. The header should be name,x_mm,y_mm,z_mm.")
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
