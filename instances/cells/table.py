"""Rows of cells, whatever they came from."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from bppkit.instances.cells.grid import Row

HEAD_ROWS = 200  # how many rows are examined to find a header or to guess a layout
_ERROR_TEXT = re.compile(r"#[A-ZÄÜÀ-ÞА-Я¡¿/0_]{2,}[!?]|#N/?[AVD]|#Н/Д|Err:\d{3}|#{3,}|=[\w$(].*")


class Table(NamedTuple):
    """The rows of a text, of a workbook's sheet or of a program's records."""

    rows: Sequence[Row]  # a `Grid`, where there may be very many
    name: str = ""  # of a workbook's sheet
    separator: str | None = None
    row_word: str = "line"  # what messages call a row: "line", "row", or "record" from a program
    hidden: frozenset[int] = frozenset()  # the numbers of a sheet's hidden rows
    notes: tuple[str, ...] = ()
    format_units: frozenset[str] = frozenset()  # those that a sheet's number formats show
    headers: frozenset[int] = frozenset()  # the numbers of the rows that markup shows as headers


class BadCell(str):
    """A workbook's cell that holds an error, or a formula without a result."""

    name: str

    @classmethod
    def at(cls, row: int, column: int, text: str) -> "BadCell":
        """Return a bad cell with a name such as B7, from a row and a column that count from 0."""
        cell = cls(text)
        letters = ""
        while column >= 0:
            letters = chr(ord("A") + column % 26) + letters
            column = column // 26 - 1
        cell.name = f"{letters}{row + 1}"
        return cell


def is_bad(cell: Any) -> bool:
    """Tell whether a cell is a `BadCell`, or the text that one becomes in a CSV file."""
    return isinstance(cell, BadCell) or (
        isinstance(cell, str) and cell[:1] in "#=E" and bool(_ERROR_TEXT.fullmatch(cell))
    )


def plain_cell(value: Any) -> Any:
    """Return a value as a cell: text stripped, whole floats as ints, and None or NaN as ""."""
    if type(value) is str:
        return value.strip()
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return int(value) if value.is_integer() else value
    if value is None:
        return ""
    return str(value) if isinstance(value, bool) else value


def numbered(grid: Iterable[Iterable[Any]]) -> list[Row]:
    """Return the rows of a grid that are not empty, each with its number, counted from 1."""
    rows = ((number, list(map(plain_cell, cells))) for number, cells in enumerate(grid, 1))
    return [row for row in rows if row[1].count("") < len(row[1])]
