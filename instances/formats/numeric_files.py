"""Files of bare numbers: the formats of public benchmarks, and plain lists of sizes.

The format is told by how many numbers each of the first lines begins with:

- BPPLIB: the item count; the capacity; then a size on each line, with an optional demand.
- OR-Library: the number of instances; for each a name, the capacity with the item count and the
  best known value, and the sizes.
- .vbp: the number of dimensions; the capacities; the item count; then amounts and a demand.
- .2bp: for each instance its class; the item count; its numbers; the bin; then the items.
- Conflicts: the item count with the capacity; then each item's number, size and conflicts.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import plain
from bppkit.base.option_names import option
from bppkit.instances.draft import Draft
from bppkit.instances.formats.conflict_files import is_conflict_file, read_conflict_file
from bppkit.instances.formats.numeric_lines import (
    NUMBER,
    Cursor,
    Line,
    advice_for_a_list,
    leading_numbers,
    numbered_lines,
    stock_of_size,
)
from bppkit.instances.lengths import Length
from bppkit.instances.read_options import StockLine
from bppkit.instances.tables import values as cells
from bppkit.instances.words.headers import header_strength
from bppkit.model.items import make_items

_COMMA_LIST = re.compile(r"[\d.]+(,[\d.]+){2,}")
_HEAD_CHARACTERS = 5000
_SURE_COUNT = 20  # from here on, a first number that equals the count of the rest is no accident


def read_numbers(
    text: str, kind: str | None, stock: list[StockLine], suffix: str, mark: str | None
) -> list[Draft] | None:
    """Return a draft of each instance in the text, or None if the text is a table.

    `kind` is the format that the user named. Without one, the format is guessed.
    """
    head = numbered_lines(text[:_HEAD_CHARACTERS])
    if kind == "table" or (not kind and head and not NUMBER.fullmatch(head[0][1][0])):
        return None
    comments = re.findall(r"^#(.*)", text[:_HEAD_CHARACTERS], re.MULTILINE)
    names = [re.split(r"[\s,;]+", comment.strip()) for comment in comments]
    # A comment that names each column is the header of a table.
    if (
        not kind
        and head
        and any(header_strength(n) > 1 and len(n) == len(head[0][1]) for n in names)
    ):
        return None
    lines = numbered_lines(text)
    kind = kind or _guess_format(lines, stock, suffix)
    return None if kind == "table" else list(_drafts(kind, lines, stock, mark))


def _guess_format(lines: list[Line], stock: list[StockLine], suffix: str) -> str:
    """Return the name of the format, or "table" if the lines are in none of these."""
    head = [words for _, words in lines[:5]]
    leading = [leading_numbers(words) for words in head]
    only_numbers = [len(words) == count for words, count in zip(head, leading)]
    if not lines:
        raise InputError("it is empty")
    if leading == [1, 1, 2, 2, 2] and (not all(only_numbers) or _is_class_file(head, len(lines))):
        return "2bp"
    if leading[:3] == [1, 0, 3] and only_numbers[0] and len(head[1]) == 1:
        return "orlib"
    if suffix == ".vbp" or (head[0] == ["1"] and leading[:4] == [1, 1, 1, 2] and all(only_numbers)):
        return "vbp"
    if all(only_numbers) and is_conflict_file(lines, [str(plain(s.size[0].value)) for s in stock]):
        return "bppc"
    if (
        leading[:2] == [1, 1]
        and all(only_numbers[:2])
        and head[0][0].isdecimal()
        and _is_bpplib(lines, stock, suffix)
    ):
        return "bpplib"
    one_side = bool(stock) and len(stock[0].size) == 1
    if one_side and len(lines) == 1 and _COMMA_LIST.fullmatch(" ".join(head[0])):
        return "list"
    if (
        one_side
        and all(only_numbers)
        and not any("," in word for _, words in lines for word in words)
    ):
        widths = {len(words) for _, words in lines}
        numbers = all(NUMBER.fullmatch(word) for _, words in lines for word in words)
        if numbers and (widths == {1} or len(lines) == 1 or max(widths) > 3):
            return "list"
    return "table"


def _is_class_file(head: list[list[str]], lines: int) -> bool:
    """Tell a .2bp file without its comments from a BPPLIB file with demands, which begins alike."""
    count = int(head[1][0][:18]) if head[1][0].isdecimal() else lines
    return lines >= count + 4 and head[0][0] != str(lines - 2) and len(head[0][0]) < 3


def _is_bpplib(lines: list[Line], stock: list[StockLine], suffix: str) -> bool:
    """Tell a BPPLIB file from a list of sizes, and refuse a file that may well be either."""
    count = int(lines[0][1][0][:18])
    rest = len(lines) - 2
    if not stock or suffix in (".bpp", ".csp"):
        return True
    capacity = lines[1][1][0].replace(",", ".")
    same_capacity = any(str(plain(line.size[0].value)) == capacity for line in stock)
    if count != rest:
        # A file that was cut short would otherwise pass as a list.
        return same_capacity and count > rest >= _SURE_COUNT
    if same_capacity or count >= _SURE_COUNT or any(len(words) > 1 for _, words in lines):
        return True
    sizes = [words[0].replace(",", ".") for _, words in lines[1:]]
    if (
        all(re.fullmatch(r"\d+(\.\d+)?", size) for size in sizes)
        and count
        and max(map(float, sizes)) == float(capacity)
    ):
        raise InputError(
            f"it may be a list of sizes, or a BPPLIB file of {count} items with a capacity of "
            f"{capacity}; "
            f"settle it with {option('format', 'list')} or {option('format', 'bpplib')}"
        )
    return False


def _drafts(
    kind: str, lines: list[Line], stock: list[StockLine], mark: str | None
) -> Iterator[Draft]:
    """Yield a draft of each instance in the lines, which are in the format `kind`."""
    cursor = Cursor(lines, mark)
    if kind == "list":
        if len(lines) == 1 and _COMMA_LIST.fullmatch(" ".join(lines[0][1])):
            lines = [(lines[0][0], lines[0][1][0].split(","))]
        singles = [(number, [word]) for number, words in lines for word in words]
        largest = max((line.size[0].value for line in stock), default=1)
        yield Draft(
            Cursor(singles, mark).items(len(singles), 1, largest), notes=["a plain list of sizes"]
        )
    elif kind == "orlib":
        yield from _read_or_library(cursor)
    elif kind == "bppc":
        yield read_conflict_file(cursor)
    elif kind == "2bp":
        yield from _read_class_file(cursor)
    elif kind == "vbp" and (dimensions := cursor.count("the number of dimensions")) != 1:
        yield _read_vector_packing(cursor, dimensions)
    else:
        if kind == "bpplib":
            count = cursor.count("the item count")
            [capacity] = cursor.numbers("the capacity")
        else:  # a .vbp file of one dimension
            [capacity] = cursor.numbers("the capacity")
            count = cursor.count("the item count")
        try:
            items = cursor.items(count, 1, capacity)
        except InputError as error:
            if "announced" not in str(error):
                raise
            raise InputError(f"{error}; {advice_for_a_list()}") from None
        cursor.end(f"{count:,} items")
        yield Draft(items, stock_of_size(capacity))


def _read_vector_packing(cursor: Cursor, dimensions: int) -> Draft:
    """Read a .vbp file of several dimensions, from its second line on.

    The first dimension is the size, and the others become limits named r2, r3 and so on.
    """
    if not 1 < dimensions <= limits.LIMIT_NAMES:
        raise InputError(f"line 1: there must be 1 to {limits.LIMIT_NAMES:,} dimensions")
    size, *others = cursor.numbers("the capacities", dimensions)
    count = cursor.count("the item count")
    rows = []
    lines = cursor.take("the items", count)
    problems: list[str] = []
    for number, words in lines:
        if len(words) != dimensions + 1:
            problems.append(f"line {number}: it needs {dimensions} amounts and a demand")
            continue
        parsers = [cells.weight] + [cells.number] * (dimensions - 1) + [cells.quantity]
        rows.append(
            [cursor.parse(f, number, w, "an item", problems) for f, w in zip(parsers, words)]
        )
    refuse(problems)
    cursor.end(f"{count:,} items")
    numbers = np.array([number for (number, _), row in zip(lines, rows) if row[-1]])
    rows = [row for row in rows if row[-1]]
    names = [f"r{dimension}" for dimension in range(2, dimensions + 1)]
    items = make_items([row[:1] for row in rows], 1, [row[-1] for row in rows])
    uses = {name: tuple(row[d] for row in rows) for d, name in enumerate(names, 1)}
    stock = StockLine((Length(size),), limits=tuple(zip(names, others)))
    return Draft(replace(items, uses=uses, rows=numbers), [stock])


def _read_or_library(cursor: Cursor) -> Iterator[Draft]:
    """Yield each instance of a file in the format of the OR-Library."""
    instances = cursor.count("the number of instances")
    for _ in range(instances):
        name = " ".join(cursor.take("the name of an instance")[0][1])
        capacity, count = cursor.numbers("the capacity and the item count", 2)
        yield Draft(cursor.items(int(count), 1, capacity), stock_of_size(capacity), name)
    cursor.end(f"{instances:,} instances")


def _read_class_file(cursor: Cursor) -> Iterator[Draft]:
    """Yield each instance of a .2bp file."""
    while cursor.at < len(cursor.lines):
        family, count = cursor.count("the class"), cursor.count("the item count")
        index = cursor.count("the number of the instance")
        height, width = cursor.numbers("the bin's height and width", 2)
        yield Draft(
            cursor.items(count, 2, max(width, height)),
            stock_of_size(width, height),
            f"class{family}-{count}-{index}",
        )
