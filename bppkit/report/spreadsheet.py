"""The plan as CSV, with a row for each part."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache

from bppkit.base import limits
from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.orientation import ways
from bppkit.model.piece_lists import first_bins
from bppkit.model.solution import Solution
from bppkit.report.wording import bin_name, item_label, item_material, item_size, number, size

Cell = str | Exact
_HEAD = (
    "bin",
    "stock",
    "material",
    "part",
    "label",
    "size",
    "length",
    "width",
    "x",
    "y",
    "rotated",
    "z",
    "along x",
    "along y",
    "along z",
)
_COMMON = ("bin", "stock", "material", "part", "label", "size")
# The columns that are written in each dimension.
_COLUMNS = {
    1: (*_COMMON, "length", "x"),
    2: (*_COMMON, "length", "width", "x", "y", "rotated"),
    3: (*_COMMON, "x", "y", "z", "along x", "along y", "along z"),
}


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that starts like a formula, so no spreadsheet runs it."""
    return f"'{cell}" if re.match(r"\s*[=+\-@＝＋－＠]", cell) else cell


def csv_bytes(rows: Iterable[Iterable[Cell]]) -> bytes:
    """Encode rows as CSV, in UTF-8 with the byte order mark by which spreadsheets know it."""
    text = io.StringIO()
    # Quotes keep a label with a semicolon in one cell where spreadsheets split on that.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


@lru_cache(maxsize=1 << 16, typed=True)
def _cell(cell: Cell) -> str:
    """Format a cell as safe text or as a decimal number."""
    return as_text(cell) if isinstance(cell, str) else number(cell)


def parts_csv(solution: Solution) -> bytes:
    """Return the CSV report, and refuse a job with more pieces than it has rows."""
    if (pieces := solution.instance.pieces) > limits.CSV_ROWS:
        raise InputError(
            f"{pieces:,} parts are more than the {limits.CSV_ROWS:,} rows of a CSV report"
        )
    return csv_bytes(part_rows(solution))


def with_unit(instance: Instance, name: str) -> str:
    """Return the heading of a column of lengths, with the unit if that is known."""
    return f"{name} ({instance.unit})" if instance.unit else name


def part_rows(solution: Solution) -> Iterator[list[Cell]]:
    """Yield the headings, and then a row for each piece."""
    instance = solution.instance
    names = _COLUMNS[instance.dimension]
    head = [name if name in (*_COMMON, "rotated") else with_unit(instance, name) for name in names]
    homes = None if instance.items.bins is None else instance.items.bins.tolist()
    yield [*head, *["from bin"] * bool(homes)]
    columns, part = [_HEAD.index(name) for name in names], _HEAD.index("part")
    # Existing bins keep their numbers, which count from 0.
    numbers = first_bins(instance, solution.plan) + (not instance.existing_bins)
    for row in _rows(solution.closed, numbers):
        cells = [row[column] for column in columns]
        if homes:
            cells.append(home if (home := homes[row[part] - 1]) >= 0 else "")
        if instance.bin_names:
            for column in (0, -1) if homes else (0,):
                if not isinstance(cells[column], str):
                    cells[column] = bin_name(instance, int(cells[column]))
        yield cells


def _rows(solution: Solution, numbers: Ints) -> Iterator[list]:
    """Yield a row for each piece in the order of `_HEAD`, with the unplaced ones last.

    Only the row of a box goes on past "rotated".
    """
    instance, plan = solution.instance, solution.plan

    @cache
    def described(item: int) -> list:
        """Return an item's cells from "material" to "width"."""
        sides = item_size(instance, item)
        names = item_material(instance, item), item + 1, item_label(instance, item)
        text = size(instance, sides)
        if instance.fractions and not instance.unit:
            text += '"'  # a bare 3/4 would become a date
        return [*names, text, sides[0], sides[-1]]

    for layout, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist())):
        entries = plan.entries(layout)
        at = instance.corner[0]  # along a bar
        rows = []
        for item, count, spot in zip(
            *(column[entries].tolist() for column in (plan.item, plan.count, plan.spot))
        ):
            for _ in range(count):
                x, y = (Fraction(value, solution.scale) for value in spot[:2]) if spot else (at, 0)
                rows.append([*described(item), x, y, "yes" if spot and spot[2] else "no"])
                if len(spot) > 3:
                    sides = item_size(instance, item)
                    rows[-1] += [
                        Fraction(spot[2], solution.scale),
                        *(sides[s] for s in ways(3)[spot[3]]),
                    ]
                at += item_size(instance, item)[0] + instance.kerf
        name = size(instance, instance.stock[stock].size)
        first = int(numbers[layout])
        yield from ([first + copy, name, *row] for copy in range(repeat) for row in rows)
    for item, count in solution.unplaced:
        yield from [["unplaced", "", *described(item), *[""] * 7]] * count
