"""The plan as CSV, with a row for each part."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from itertools import chain

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.orientation import ways
from bppkit.model.solution import Solution
from bppkit.report.wording import item_label, item_material, item_size, number, size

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
_BAR_COLUMNS = (0, 1, 2, 3, 4, 5, 6, 8)
_BOX_COLUMNS = (0, 1, 2, 3, 4, 5, 8, 9, 11, 12, 13, 14)


def as_text(cell: str) -> str:
    """Spreadsheets run a cell that starts like a formula; a leading apostrophe keeps it text."""
    return f"'{cell}" if re.match(r"\s*[=+\-@＝＋－＠]", cell) else cell


def csv_bytes(rows: Iterable[Iterable[Cell]]) -> bytes:
    text = io.StringIO()
    # Quotes keep a label with a semicolon in one cell where spreadsheets split on that.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


@lru_cache(maxsize=1 << 16, typed=True)
def _cell(cell: Cell) -> str:
    return as_text(cell) if isinstance(cell, str) else number(cell)


def parts_csv(solution: Solution) -> bytes:
    if (pieces := solution.instance.pieces) > limits.CSV_ROWS:
        raise InputError(
            f"{pieces:,} parts are more than the {limits.CSV_ROWS:,} rows of a CSV report"
        )
    return csv_bytes(part_rows(solution))


def with_unit(instance: Instance, name: str) -> str:
    return f"{name} ({instance.unit})" if instance.unit else name


def part_rows(solution: Solution) -> Iterator[list[Cell]]:
    """The head, and a row for each piece."""
    instance = solution.instance
    columns = (_BAR_COLUMNS, range(11), _BOX_COLUMNS)[instance.dimension - 1]
    head = [with_unit(instance, n) if i > 5 and n != "rotated" else n for i, n in enumerate(_HEAD)]
    return ([row[column] for column in columns] for row in chain([head], _rows(solution.closed)))


def _rows(solution: Solution) -> Iterator[list]:
    instance, plan = solution.instance, solution.plan

    @cache
    def described(item: int) -> list:
        sides = item_size(instance, item)
        names = item_material(instance, item), item + 1, item_label(instance, item)
        # A bare 3/4 would become a date.
        text = size(instance, sides) + '"' * (instance.fractions and not instance.unit)
        return [*names, text, sides[0], sides[-1]]

    bins = 0
    for layout, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist())):
        entries, at, rows = plan.entries(layout), instance.corner[0], []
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
        yield from ([bins + copy + 1, name, *row] for copy in range(repeat) for row in rows)
        bins += repeat
    for item, count in solution.unplaced:
        yield from [["unplaced", "", *described(item), *[""] * 7]] * count
