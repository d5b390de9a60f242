"""The signs that a row may be no part, found for all the rows of a block at once."""

import re
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Flags
from bppkit.instances.cells.grid import Grid
from bppkit.instances.tables.columns import Block
from bppkit.instances.tables.values import is_numeric
from bppkit.instances.words.headers import tokens_of
from bppkit.instances.words.materials import HARDWARE
from bppkit.instances.words.vocabulary import TOTALS

WORD = re.compile(r"[^\W\d_]+")
_WITHOUT_DIGITS = bytes.maketrans(b"0123456789", b" " * 10)
_BATCH = 20_000  # cells whose words are split at one time


class Signs(NamedTuple):
    """A flag for each row of a block, for each thing that bears on whether it is a part."""

    label: int  # the column that names the rows
    plain: Flags  # its first and last sides begin as numbers
    unnamed: Flags
    lone_text: Flags  # its only cell is the first side, and that is no number
    total: Flags  # it has a word such as "total"
    hardware: Flags
    stock: Flags  # its column Type says so

    @property
    def unusual(self) -> Flags:
        """Whether each row needs a closer look, whatever the rows above it are."""
        return ~self.plain | self.lone_text | self.total | self.hardware | self.stock


def signs_of(block: Block, of_parts: bool) -> Signs:
    """Return the signs of each row. Only a list `of_parts` can have stock among its rows."""
    columns, rows = block
    label = columns.of.get("label", columns.of.get("id", 0))
    first, last = columns.sides[0], columns.sides[-1]
    plain = rows.flags(first, _starts_as_number)
    if last != first:
        plain &= rows.flags(last, _starts_as_number)
    unnamed = rows.cells[:, label] == ""
    lone_text = plain & (unnamed | (label == first))
    lone_text[lone_text] = (rows.only(lone_text).cells != "").sum(axis=1) == 1
    lone_text[lone_text] = ~rows.only(lone_text).flags(first, is_numeric)
    total, hardware, stock = np.zeros((3, len(rows)), bool)
    for column in range(rows.width):
        found = _words_in(rows, column)
        if totals := {word for word, tokens in found.items() if TOTALS.intersection(tokens)}:
            total |= _has_word(rows, column, totals, as_name=column == label)
        if column == label and any(map(HARDWARE.intersection, found.values())):
            fittings = {word for word, tokens in found.items() if HARDWARE.intersection(tokens)}
            hardware = _has_word(rows, label, fittings, as_name=True)
            hardware[hardware] = rows[hardware].flags(label, _names_hardware)
    if of_parts and "type" in columns.of:
        stock = rows.flags(columns.of["type"], lambda cell: str(cell).lower().startswith("stock"))
    return Signs(label, plain, unnamed, lone_text, total, hardware, stock)


def _starts_as_number(cell: Any) -> bool:
    """Tell whether a cell looks like a size, by its first character alone."""
    return "1" <= cell[:1] <= "9" if isinstance(cell, str) else cell != 0


def _words_in(rows: Grid, column: int) -> dict[str, list[str]]:
    """Return the distinct words of a column, each with its simplified tokens."""
    pieces: set[bytes] = set()
    distinct = iter(rows.distinct(column))
    while cells := list(islice(distinct, _BATCH)):
        try:
            text = " ".join(cells)
        except TypeError:
            text = " ".join(cell for cell in cells if isinstance(cell, str))
        # Without their digits, the names of a long list are mostly the same few.
        pieces.update(text.encode(errors="replace").translate(_WITHOUT_DIGITS).split())
    return {word: tokens_of(word) for word in set(WORD.findall(b" ".join(pieces).decode()))}


def _has_word(rows: Grid, column: int, wanted: set[str], as_name: bool) -> Flags:
    """Tell for each row whether its cell holds a wanted word.

    Unless the cell is read `as_name`, one that begins as a number does not count.
    """
    # Text that begins with a letter sorts after ":", and numbers sort before it.
    return rows.flags(
        column,
        lambda cell: (
            isinstance(cell, str)
            and (as_name or cell > ":")
            and not wanted.isdisjoint(WORD.findall(cell))
        ),
    )


def _names_hardware(label: str) -> bool:
    """Tell whether a label ends in hardware, as "Wood screws 4x30" does and "Hinge side" not."""
    names = [word for word in tokens_of(label) if word.isalpha() and len(word) > 2]
    return bool(names) and names[-1] in HARDWARE
