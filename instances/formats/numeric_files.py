"""Files of bare numbers: BPPLIB, OR-Library, .vbp and .2bp instances, and plain lists of sizes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact, plain
from bppkit.base.option_names import option
from bppkit.instances.draft import Draft
from bppkit.instances.formats.arrays import items_of_sizes
from bppkit.instances.lengths import Length
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.tables import values as cells
from bppkit.instances.words.headers import header_strength
from bppkit.model.items import Items, make_items

Line = tuple[int, list[str]]
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_COMMA_LIST = re.compile(r"[\d.]+(,[\d.]+){2,}")
_HEAD_CHARACTERS = 5000
_SURE_COUNT = 20  # from here on, a first number that equals the count of the rest is no accident


def _numbered_lines(text: str) -> list[Line]:
    """The words of each line that has any. Comments, and what a spreadsheet adds, are dropped."""
    cleaned = re.sub(r'#.*|[;"]|(?<!,),++(?=\s|$)', " ", text)
    return [
        (number, words)
        for number, line in enumerate(cleaned.split("\n"), 1)
        if (words := line.split())
    ]


def _leading_numbers(words: list[str]) -> int:
    return next((i for i, word in enumerate(words) if not _NUMBER.fullmatch(word)), len(words))


def read_numbers(
    text: str, kind: str | None, stock: list[StockLine], suffix: str, mark: str | None
) -> list[Draft] | None:
    """The instances, in the given format or the evident one. None if the text is a table."""
    head = _numbered_lines(text[:_HEAD_CHARACTERS])
    if kind == "table" or (not kind and head and not _NUMBER.fullmatch(head[0][1][0])):
        return None
    comments = re.findall(r"^#(.*)", text[:_HEAD_CHARACTERS], re.MULTILINE)
    names = [re.split(r"[\s,;]+", comment.strip()) for comment in comments]
    if (
        not kind
        and head
        and any(header_strength(n) > 1 and len(n) == len(head[0][1]) for n in names)
    ):
        return None
    lines = _numbered_lines(text)
    kind = kind or _guess_format(lines, stock, suffix)
    return None if kind == "table" else list(_drafts(kind, lines, stock, mark))


def _guess_format(lines: list[Line], stock: list[StockLine], suffix: str) -> str:
    """The format, or "table" for what is none of these."""
    head = [words for _, words in lines[:5]]
    shape = [_leading_numbers(words) for words in head]
    pure = [len(words) == count for words, count in zip(head, shape)]
    if not lines:
        raise InputError("it is empty")
    if shape == [1, 1, 2, 2, 2] and (not all(pure) or _is_class_file(head, len(lines))):
        return "2bp"
    if shape[:3] == [1, 0, 3] and pure[0] and len(head[1]) == 1:
        return "orlib"
    if suffix == ".vbp" or (head[0] == ["1"] and shape[:4] == [1, 1, 1, 2] and all(pure)):
        return "vbp"
    if (
        shape[:2] == [1, 1]
        and all(pure[:2])
        and head[0][0].isdecimal()
        and _is_bpplib(lines, stock, suffix)
    ):
        return "bpplib"
    one_side = bool(stock) and len(stock[0].size) == 1
    if one_side and len(lines) == 1 and _COMMA_LIST.fullmatch(" ".join(head[0])):
        return "list"
    if one_side and all(pure) and not any("," in word for _, words in lines for word in words):
        widths = {len(words) for _, words in lines}
        numbers = all(_NUMBER.fullmatch(word) for _, words in lines for word in words)
        if numbers and (widths == {1} or len(lines) == 1 or max(widths) > 3):
            return "list"
    return "table"


def _is_class_file(head: list[list[str]], lines: int) -> bool:
    """Without its comments, a class file begins like a BPPLIB file with demands."""
    count = int(head[1][0][:18]) if head[1][0].isdecimal() else lines
    return lines >= count + 4 and head[0][0] != str(lines - 2) and len(head[0][0]) < 3


def _is_bpplib(lines: list[Line], stock: list[StockLine], suffix: str) -> bool:
    count, rest = int(lines[0][1][0][:18]), len(lines) - 2
    if not stock or suffix in (".bpp", ".csp"):
        return True
    capacity = lines[1][1][0].replace(",", ".")
    same = any(str(plain(line.size[0].value)) == capacity for line in stock)
    if count != rest:
        # A file that was cut short would otherwise pass as a list.
        return same and count > rest >= _SURE_COUNT
    if same or count >= _SURE_COUNT or any(len(words) > 1 for _, words in lines):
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


class Cursor:
    """Takes lines one after another, and words its errors by line."""

    def __init__(self, lines: list[Line], mark: str | None) -> None:
        self.lines, self.mark, self.at = lines, mark or ".", 0

    def take(self, what: str, count: int = 1) -> list[Line]:
        taken = self.lines[self.at : self.at + count]
        if len(taken) < count:
            end = f"line {self.lines[-1][0]}" if self.lines else "the start"
            raise InputError(
                f"the file ends at {end}, before {what}"
                + (f": {count:,} are announced, {len(taken):,} follow" if count > 1 else "")
            )
        self.at += count
        return taken

    def numbers(self, what: str, count: int = 1) -> list[Exact]:
        number, words = self.take(what)[0]
        problems: list[str] = []
        values = [
            self.parse(cells.sides, number, word, what, problems)
            for word in (words + [""] * count)[:count]
        ]
        refuse(problems)
        return [value[0].value for value in values]

    def count(self, what: str) -> int:
        number, words = self.take(what)[0]
        problems: list[str] = []
        count = self.parse(cells.quantity, number, words[0], what, problems)
        refuse(problems)
        return count

    def parse(self, parse: Callable, number: int, word: str, what: str, problems: list[str]) -> Any:
        try:
            if word and not _NUMBER.fullmatch(word):
                raise InputError("is not a number")
            return parse(word, self.mark)
        except InputError as error:
            problems.append(
                f"line {number}, {what}: {word[:60]!r} {error if word else 'is missing'}"
            )
            return None

    def items(self, count: int, dimension: int, largest: Exact) -> Items:
        """Lines of a size with an optional demand, or in 2D of a height and a width."""
        lines = self.take("the items", count)
        if dimension == 1 and all(len(words) == 1 for _, words in lines):
            if (
                lines
                and all(re.fullmatch(r"\d+,\d+", words[0]) for _, words in lines)
                and self.mark == "."
            ):
                lines = [(number, words[0].split(",")) for number, words in lines]
            elif (
                quick := _plain_sizes([words[0] for _, words in lines], largest, self.mark)
            ) is not None:
                return quick
        problems: list[str] = []
        sizes, demands = [], []
        for number, words in lines:
            sides = [
                self.parse(cells.sides, number, word, "the size", problems)
                for word in [*words, ""][:dimension]
            ]
            rest = words[dimension : _leading_numbers(words)] if dimension == 2 else words[1:]
            if len(rest) > 2 - dimension:
                problems.append(f"line {number}: {' '.join(words)!r} has too many values")
            demand = (
                self.parse(cells.quantity, number, rest[0], "the demand", problems) if rest else 1
            )
            if demand and not problems:
                sizes.append([side[0].value for side in reversed(sides)])
                demands.append(demand)
        refuse(problems)
        return make_items(sizes, dimension, demands)

    def end(self, announced: str) -> None:
        if self.at < len(self.lines):
            more = len(self.lines) - self.at
            raise InputError(
                f"line {self.lines[self.at][0]}: {announced} are announced, but {more:,} more "
                "line(s) follow; "
                f"a plain list of sizes needs {option('capacity')}"
            )


def _plain_sizes(words: list[str], largest: Exact, mark: str) -> Items | None:
    """The quick way, for sizes that are all in order."""
    joined = "".join(words)
    try:
        whole = joined.isdigit()
        sizes = np.array(words, np.int64 if whole else float)
    except (ValueError, OverflowError):
        return None
    fine = (
        (whole or mark == ".")
        and joined.isascii()
        and "_" not in joined
        and (sizes > 0).all()
        and np.isfinite(sizes).all()
    )
    return items_of_sizes(sizes, _stock(largest), ReadOptions()) if fine else None


def _stock(*sides: Exact) -> list[StockLine]:
    axes = tuple(axis for axis, side in enumerate(sides) if not side)
    return [StockLine(tuple(map(Length, sides)), open=axes)]


def _drafts(
    kind: str, lines: list[Line], stock: list[StockLine], mark: str | None
) -> Iterator[Draft]:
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
        yield from _or_library(cursor)
    elif kind == "2bp":
        yield from _classes(cursor)
    elif kind == "vbp" and (dimensions := cursor.count("the number of dimensions")) != 1:
        yield _vectors(cursor, dimensions)
    else:
        count = cursor.count("the item count") if kind == "bpplib" else 0
        [capacity] = cursor.numbers("the capacity")
        count = cursor.count("the item count") if kind == "vbp" else count
        try:
            items = cursor.items(count, 1, capacity)
        except InputError as error:
            if "announced" not in str(error):
                raise
            raise InputError(f"{error}; a plain list of sizes needs {option('capacity')}") from None
        cursor.end(f"{count:,} items")
        yield Draft(items, _stock(capacity))


def _vectors(cursor: Cursor, dimensions: int) -> Draft:
    """The first dimension is the size, and the others are limits named r2, r3 and so on."""
    if not 1 < dimensions <= limits.LIMIT_NAMES:
        raise InputError(f"line 1: there must be 1 to {limits.LIMIT_NAMES:,} dimensions")
    size, *others = cursor.numbers("the capacities", dimensions)
    count, rows, problems = cursor.count("the item count"), [], list[str]()
    for number, words in cursor.take("the items", count):
        if len(words) != dimensions + 1:
            problems.append(f"line {number}: it needs {dimensions} amounts and a demand")
            continue
        parsers = [cells.weight] + [cells.number] * (dimensions - 1) + [cells.quantity]
        rows.append(
            [cursor.parse(f, number, w, "an item", problems) for f, w in zip(parsers, words)]
        )
    refuse(problems)
    cursor.end(f"{count:,} items")
    rows, names = [row for row in rows if row[-1]], [f"r{d + 2}" for d in range(dimensions - 1)]
    items = make_items([row[:1] for row in rows], 1, [row[-1] for row in rows])
    uses = {name: tuple(row[d] for row in rows) for d, name in enumerate(names, 1)}
    stock = StockLine((Length(size),), limits=tuple(zip(names, others)))
    return Draft(replace(items, uses=uses), [stock])


def _or_library(cursor: Cursor) -> Iterator[Draft]:
    instances = cursor.count("the number of instances")
    for _ in range(instances):
        name = " ".join(cursor.take("the name of an instance")[0][1])
        capacity, count = cursor.numbers("the capacity and the item count", 2)
        yield Draft(cursor.items(int(count), 1, capacity), _stock(capacity), name)
    cursor.end(f"{instances:,} instances")


def _classes(cursor: Cursor) -> Iterator[Draft]:
    while cursor.at < len(cursor.lines):
        family, count = cursor.count("the class"), cursor.count("the item count")
        index = cursor.count("the number of the instance")
        height, width = cursor.numbers("the bin's height and width", 2)
        yield Draft(
            cursor.items(count, 2, max(width, height)),
            _stock(width, height),
            f"class{family}-{count}-{index}",
        )
