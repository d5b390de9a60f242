"""Reading a file of bare numbers line by line, with errors that name the line."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact
from bppkit.base.option_names import option
from bppkit.instances.formats.arrays import items_of_sizes
from bppkit.instances.lengths import Length
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.tables import values as cells
from bppkit.model.items import Items, make_items

Line = tuple[int, list[str]]  # its number in the file, and its words
NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")


def numbered_lines(text: str) -> list[Line]:
    """Return each line that has words, without comments and a spreadsheet's separators."""
    cleaned = re.sub(r'#.*|[;"]|(?<!,),++(?=\s|$)', " ", text)
    return [
        (number, words)
        for number, line in enumerate(cleaned.split("\n"), 1)
        if (words := line.split())
    ]


def leading_numbers(words: list[str]) -> int:
    """Return how many words at the start of a line are numbers."""
    return next((i for i, word in enumerate(words) if not NUMBER.fullmatch(word)), len(words))


class Cursor:
    """A position in the lines of a file. In each method, `what` names the value for errors."""

    def __init__(self, lines: list[Line], mark: str | None) -> None:
        self.lines = lines
        self.mark = mark or "."
        self.at = 0

    def take(self, what: str, count: int = 1) -> list[Line]:
        """Return the next `count` lines and move past them."""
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
        """Take one line, and return its first `count` numbers, which must be above zero."""
        number, words = self.take(what)[0]
        problems: list[str] = []
        values = [
            self.parse(cells.sides, number, word, what, problems)
            for word in (words + [""] * count)[:count]
        ]
        refuse(problems)
        return [value[0].value for value in values]

    def count(self, what: str) -> int:
        """Take one line, and return the whole number that it begins with."""
        number, words = self.take(what)[0]
        problems: list[str] = []
        count = self.parse(cells.quantity, number, words[0], what, problems)
        refuse(problems)
        return count

    def parse(self, parse: Callable, number: int, word: str, what: str, problems: list[str]) -> Any:
        """Return the value of a word in line `number`, or None after adding to `problems`."""
        try:
            if word and not NUMBER.fullmatch(word):
                raise InputError("is not a number")
            return parse(word, self.mark)
        except InputError as error:
            problems.append(
                f"line {number}, {what}: {word[:60]!r} {error if word else 'is missing'}"
            )
            return None

    def items(self, count: int, dimension: int, largest: Exact) -> Items:
        """Take `count` lines of a size with an optional demand, or in 2D of a height and a width.

        `largest` is the stock's longest side, which decides how many decimal places are kept.
        """
        lines = self.take("the items", count)
        if dimension == 1 and all(len(words) == 1 for _, words in lines):
            pairs = lines and all(re.fullmatch(r"\d+,\d+", words[0]) for _, words in lines)
            if pairs and self.mark == ".":
                # Each line is "size,demand".
                lines = [(number, words[0].split(",")) for number, words in lines]
            elif (
                quick := _plain_sizes([words[0] for _, words in lines], largest, self.mark)
            ) is not None:
                return replace(quick, rows=np.array([number for number, _ in lines]))
        problems: list[str] = []
        sizes, demands, rows = [], [], []
        for number, words in lines:
            sides = [
                self.parse(cells.sides, number, word, "the size", problems)
                for word in [*words, ""][:dimension]
            ]
            rest = words[dimension : leading_numbers(words)] if dimension == 2 else words[1:]
            if len(rest) > 2 - dimension:
                problems.append(f"line {number}: {' '.join(words)!r} has too many values")
            demand = (
                self.parse(cells.quantity, number, rest[0], "the demand", problems) if rest else 1
            )
            if demand and not problems:
                sizes.append([side[0].value for side in reversed(sides)])
                demands.append(demand)
                rows.append(number)
        refuse(problems)
        return replace(make_items(sizes, dimension, demands), rows=np.array(rows))

    def end(self, announced: str) -> None:
        """Refuse the file if lines remain after all that it announced."""
        if self.at < len(self.lines):
            more = len(self.lines) - self.at
            raise InputError(
                f"line {self.lines[self.at][0]}: {announced} are announced, but {more:,} more "
                f"line(s) follow; {advice_for_a_list()}"
            )


def advice_for_a_list() -> str:
    """Say how to have a file that begins like a benchmark read as a plain list of sizes."""
    return f"a plain list of sizes needs {option('capacity')} and {option('format', 'list')}"


def _plain_sizes(words: list[str], largest: Exact, mark: str) -> Items | None:
    """Convert all the words at once, or return None unless each is a plain positive number."""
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
    return items_of_sizes(sizes, stock_of_size(largest), ReadOptions()) if fine else None


def stock_of_size(*sides: Exact) -> list[StockLine]:
    """Return unlimited stock of one size. A side of 0 is open."""
    axes = tuple(axis for axis, side in enumerate(sides) if not side)
    return [StockLine(tuple(map(Length, sides)), open=axes)]
