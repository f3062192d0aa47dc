"""Tables of numbers as people and spreadsheets save them."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ecgi_core.io.containers.text import read_lines
from ecgi_core.io.reading import Remarks
from ecgi_core.model import InputError

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SNIFFED_LINES = 200
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’\u00a0\u202f ]*|[.,]\d+)([eE][-+−]?\d+)?")
_LINE_OF_NUMBERS = re.compile(r"\d[\W_]*$|\d([\t;|,] ?[-+]?\d[\d.]*){2}[\t;|,]")
"""It ends in a number, or has several in a row before a remark."""
_FORMULA = re.compile(r"'*\s*[-=+@#]")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#[^\W\d_]/[^\W\d_]|#NV")
"""Such as #DIV/0!, in any language. As a comment, it would take its whole row out of the recording."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def number_count(self) -> int:
        return sum(is_number(cell) for cell in self.cells)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The lines of a file that are neither blank nor only delimiters, each with its number."""

    lines: list[tuple[int, str]]
    delimiter: str

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Row]:
        return (Row(number, split_cells(text, self.delimiter)) for number, text in self.lines[start:stop])


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_comment(first_cell: str) -> bool:
    return first_cell.startswith("#") and not is_missing(first_cell)


def as_text(cell: str) -> str:
    """With the apostrophe that keeps a spreadsheet from taking it for a formula, or us for a comment."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    """The reverse of `as_text`."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def read_table(path: Path, remarks: Remarks) -> Table:
    lines = [
        (number, text)
        for number, text in enumerate(read_lines(path, remarks), 1)
        if text.strip(' \t,;|"\u00a0')
    ]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.IGNORECASE) if lines else None
    if declared:
        lines = lines[1:]
    if not lines:
        raise InputError("The file is empty.")
    return Table(lines, declared[1] if declared else _delimiter([text for _, text in lines[:_SNIFFED_LINES]]))


def split_cells(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(text.split())
    try:
        cells = [
            cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error as error:
        raise InputError("This is not a table.", str(error)) from error
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: Sequence[str]) -> str:
    """The first that splits most lines of numbers. A comma comes late, as it may be the decimal mark."""
    uncommented = [text for text in lines if not text.lstrip('"').startswith("# ")]
    numeric = [text for text in uncommented if _LINE_OF_NUMBERS.search(text)] or lines
    for delimiter in _DELIMITERS:
        rows = [Row(0, split_cells(text, delimiter)) for text in numeric]
        if sum(len(row.cells) > 1 and row.number_count > 0 for row in rows) > len(rows) / 2:
            if delimiter == "," and _is_spaced_with_decimal_commas(numeric):
                return " "
            return delimiter
    return ";"


def _is_spaced_with_decimal_commas(lines: Sequence[str]) -> bool:
    return sum(bool(re.search(r"\d,\d+ +[-+]?\d+,\d", text)) for text in lines) > len(lines) / 2


def decimal_mark(cells: Iterable[str], remarks: Remarks) -> str:
    """The table's one decimal mark, from the cells that can be read in only one way."""
    sure: Counter[str] = Counter()
    unsure: Counter[str] = Counter()
    for cell in cells:
        marks = re.findall(r"[.,]", cell) if is_number(cell) else []
        if len(marks) > 1 and len(set(marks)) == 1:
            sure["." if marks[0] == "," else ","] += 1
        elif marks:
            could_group = re.fullmatch(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", cell)
            (unsure if could_group else sure)[marks[-1]] += 1
    mark = (sure or unsure or Counter(".")).most_common(1)[0][0]
    if mark == "," and not sure:
        remarks.note("Commas in numbers were read as decimal marks, not as thousands separators.")
    return mark


def number_at(row: Row, column: int, mark: str, *, may_be_missing: bool = False) -> float:
    """A cell's value, or an error that names the line. NaN for a missing one, where that is allowed."""
    cell = row.cell(column)
    if is_missing(cell):
        if may_be_missing:
            return math.nan
        raise InputError(f"Line {row.line} has no value in column {column + 1}. The file may be cut short.")
    group = "[,'’\u00a0\u202f ]" if mark == "." else "[.'’\u00a0\u202f ]"
    plain = cell.replace("−", "-")
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+({re.escape(mark)}\d*)?", plain):
        plain = re.sub(group, "", plain)
    if not re.fullmatch(rf"[-+]?(\d+{re.escape(mark)}?\d*|{re.escape(mark)}\d+)([eE][-+]?\d+)?", plain):
        hint = f" with “{mark}” as the decimal mark, as elsewhere in the file" if is_number(cell) else ""
        raise InputError(f"Line {row.line}, column {column + 1}: “{cell[:40]}” is not a number{hint}.")
    return float(plain.replace(mark, "."))
