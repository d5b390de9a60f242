"""Choosing the separator of a text by its structure.

A line that a separator splits into cells, one of them a number, is a row under that separator.
Each row votes for the separator that lays bare most of its numbers. Titles and sentences have no
such cells, and so have no say. A header counts by its shape alone: a line without numbers that has
as many cells as the rows below it.
"""

import re
from collections import Counter
from typing import NamedTuple

from bppkit.instances.cells.size_patterns import is_measure
from bppkit.instances.cells.splitting import (
    GAPS,
    SPACES,
    split_around_names,
    split_line,
    with_words_joined,
)
from bppkit.instances.cells.table import HEAD_ROWS
from bppkit.instances.lengths import UNIT_OF_WORD
from bppkit.instances.words.headers import header_strength

_SURE = ("\t", "|")  # these seldom stand in a text for another purpose
_SIGNS = (*_SURE, ";", ",", "，")  # the earlier wins a tie
_ONE_COLUMN = "\t"  # serves as the separator of a text that has none
_LONGEST_LINE = 2000  # characters; no more of a line is examined
_OTHER_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,\d+,\d")  # one that is no decimal mark


class Layout(NamedTuple):
    """How a text is split into cells."""

    separator: str
    settled: bool = False  # the structure shows a table, so the text is no message
    width: int = 0  # of a table whose separator may also stand within a name or a sentence


class _Reading(NamedTuple):
    """What one separator makes of the lines."""

    numbers: dict[int, int]  # how many numbers each row has, by the index of its line
    width: int  # the commonest among the rows
    even: int  # how many rows have that width
    header: str  # the line that has the shape of their header, or ""


def guess_layout(head: str) -> Layout:
    """Return the layout of a text, from its first lines."""
    lines = [line[:_LONGEST_LINE] for line in head.split("\n") if line.strip()][:HEAD_ROWS]
    readings = {sign: _reading(lines, sign) for sign in (*_SIGNS, SPACES)}
    votes = Counter(_vote(line, index, readings) for index, line in enumerate(lines))
    sign = max(_SIGNS, key=lambda s: votes[s] + 2 * readings[s].even * bool(readings[s].header))
    best = readings[sign]
    if not best.numbers or (not best.header and votes[sign] <= votes[SPACES] > 0):
        sign = _without_signs(lines, readings[SPACES])
        return Layout(sign, width=_width_at_spaces(lines, readings[SPACES]) * (sign == SPACES))
    if sign != ",":
        return Layout(sign, bool(best.header) or votes[sign] > 1, best.width * (sign == ";"))
    rows = [lines[index] for index in best.numbers]
    if not best.header and _is_one_column(lines, min(best.numbers), rows):
        return Layout(_ONE_COLUMN)
    if not all(re.search(r",\S", row) for row in rows[-1:] + rows[len(rows) // 2 :][:1]):
        return Layout(sign)
    width = best.width if best.header else _commonest([len(split_around_names(r)) for r in rows])[0]
    return Layout(sign, settled=bool(best.header) and ", " not in best.header, width=width)


def _commonest(widths: list[int]) -> tuple[int, int]:
    """Return the commonest width and its count, or zeros if there is none."""
    return Counter(widths).most_common(1)[0] if widths else (0, 0)


def _reading(lines: list[str], separator: str) -> _Reading:
    """Split the lines at a separator, and find the rows and the header among them."""
    grid = {i: split_line(line, separator) for i, line in enumerate(lines) if separator in line}
    counts = {i: sum(map(is_measure, cells)) for i, cells in grid.items() if len(cells) > 1}
    numbers = {i: count for i, count in counts.items() if count}
    width, even = _commonest([len(grid[i]) for i in numbers])
    first = next((i for i in numbers if len(grid[i]) == width), 0)
    headers = (
        lines[i]
        for i in reversed(counts)
        if i < first and not counts[i] and _has_shape_of_header(grid[i], separator, width)
    )
    return _Reading(numbers, width, even, next(headers, ""))


def _has_shape_of_header(cells: list[str], separator: str, width: int) -> bool:
    """Tell whether cells without numbers can head rows of this width.

    Rows may leave out their last cells. `Length, mm` is one cell, and so is a cell of a table that
    has a surer separator.
    """
    if separator in (*_SURE, ";"):
        return len(cells) >= width
    if any(sign in cell for cell in cells for sign in (*_SURE, ";")):
        return False
    if not any(cells[1:]):  # a greeting, such as "Hello,"
        return False
    units = [cell in UNIT_OF_WORD for cell in cells]
    return len(cells) == width and (units[0] or not units[1] or width > 2)


def _vote(line: str, index: int, readings: dict[str, _Reading]) -> str:
    """Return the separator for which a line speaks, or "" if it is no row."""
    numbers = {sign: reading.numbers.get(index, 0) for sign, reading in readings.items()}
    if sure := next((sign for sign in _SURE if numbers[sign]), ""):
        return sure
    # In "412,5 3" the comma is a decimal mark. In a sentence most words are no numbers.
    parted = numbers[";"] or (numbers[","] and _OTHER_COMMA.search(line))
    if parted or 3 * numbers[SPACES] < len(split_line(line, SPACES)):
        numbers[SPACES] = 0
    best = max(numbers, key=numbers.__getitem__)
    return best if numbers[best] else ""


def _is_one_column(lines: list[str], first: int, rows: list[str]) -> bool:
    """Tell whether rows such as `412,5`, from line `first` on, are single numbers and not pairs.

    They are if many numbers stand alone. Otherwise the structure leaves it open, and a line above
    them decides, which may name a single column.
    """
    if any(_OTHER_COMMA.search(row) or not is_measure(row.strip()) for row in rows):
        return False
    if len(rows) < 0.8 * sum(is_measure(line.strip()) for line in lines):
        return True
    return first > 0 and any(header_strength([lines[i].strip()]) for i in (0, first - 1))


def _width_at_spaces(lines: list[str], spaces: _Reading) -> int:
    """Return how many cells the rows have if names of several words are one, or 0 if unclear."""
    if spaces.header:
        return spaces.width
    joined = {i: len(with_words_joined(split_line(lines[i], SPACES))) for i in spaces.numbers}
    width = _commonest(list(joined.values()))[0]
    # A wider line above may be a header, under which the words belong to several columns.
    above = lines[: min(joined, default=0)]
    return 0 if any(len(split_line(line, SPACES)) > width for line in above) else width


def _without_signs(lines: list[str], spaces: _Reading) -> str:
    """Return the separator of a text in which no sign sets numbers apart."""
    for sign in _SIGNS:
        widths = [len(split_line(line, sign)) for line in lines]
        width, count = _commonest(widths)
        if width > 1 and count == len(lines) > 1 and (sign != "," or not spaces.numbers):
            return sign
    alone = sum(is_measure(line.strip()) for line in lines)
    if alone >= len(spaces.numbers):
        return _ONE_COLUMN
    gaps = _reading(lines, GAPS)
    cells = (cell for index in gaps.numbers for cell in split_line(lines[index], GAPS))
    crowded = any(
        len(parts := split_line(cell, SPACES)) > 1 and all(map(is_measure, parts)) for cell in cells
    )
    # A name that fills its column leaves a single space before the next.
    joined = {len(with_words_joined(split_line(lines[i], SPACES))) for i in spaces.numbers}
    if (
        gaps.header
        and joined == {spaces.width}
        and spaces.header
        and gaps.even < len(spaces.numbers)
    ):
        return SPACES
    if gaps.header and gaps.even >= spaces.even * bool(spaces.header) and not crowded:
        return GAPS
    aligned = gaps.even >= 0.8 * spaces.even and not crowded and not spaces.header
    return GAPS if aligned else SPACES
