"""A side that no header names, where the cells leave only one column that can give it."""

import re
from collections.abc import Mapping
from typing import Any

from bppkit.instances.cells.table import HEAD_ROWS
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import Block
from bppkit.instances.tables.values import is_numeric
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.abbreviations import completions
from bppkit.instances.words.headers import SIDES, meaning, tokens_of

_NO_SIDES = (
    kinds.OTHER_MEASURES | kinds.RULES | kinds.SUMS | words.UNSUPPORTED | words.DERIVED
) | words.word_set("radius offset waste rest stock")
_BY = re.compile(r"(?<=\d)[ a-zм\"]{0,4}?[x×*х] ?(?=\d)", re.IGNORECASE)


def unnamed_side(block: Block, chosen: Mapping[str, Any], dimension: int) -> tuple[str, int] | None:
    """Return the missing role and the only column that can have it, or None.

    That is a column of whole sizes such as `600x400`, or of numbers whose header suggests a length.
    """
    columns = block.columns
    missing = dimension - len(columns.of.keys() & set(SIDES))
    if missing < 1 or "size" in columns.of or ((dimension, missing) == (3, 1) and _is_thick(block)):
        return None
    free = next(role for role in SIDES if role not in columns.of)
    found = []
    for column, header in enumerate(columns.headers):
        tokens = tokens_of(header)
        role, _, unit = meaning(header)
        if role or column in columns.of.values() or _NO_SIDES.intersection(tokens) or not tokens:
            continue
        counts = _sides_in_cells(block, column)
        if dimension > 1 and counts == dimension:
            found.append(("size", column))
        elif counts == missing == 1 and (unit or completions(tokens[0]).keys() & set(SIDES)):
            found.append(("depth" if "depth" in completions(tokens[0]) else free, column))
    return found[0] if len(found) == 1 and found[0][0] not in {*chosen, *columns.of} else None


def _is_thick(block: Block) -> bool:
    """Tell whether a thickness is named, which can be the third side of a box."""
    return "thickness" in block.columns.of


def _sides_in_cells(block: Block, column: int) -> int:
    """Return how many lengths most of a column's cells hold, or 0."""
    cells = [row[column] for _, row in block.rows[:HEAD_ROWS] if row[column : column + 1]]
    counts = [len(_BY.findall(str(c))) + 1 if is_numeric(c) else 0 for c in cells if c != ""]
    return next((count for count in (1, 2, 3) if 2 * counts.count(count) > len(counts)), 0)


def settle_unnamed_side(
    block: Block, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> None:
    """Give a missing side to the only column that can have it, and say so.

    A header that names only the cut gives the length, unless other headers give all that is needed.
    """
    columns, of = block.columns, block.columns.of
    size = of.get("size")
    if size is not None and "size" not in chosen and meaning(columns.headers[size]).rank == 1:
        named, counts = of.keys() & set(SIDES), _sides_in_cells(block, size)
        room = dimension == 1 or len(named) < (dimension or 0)
        if named and counts == 1 and room and "length" not in {*of, *chosen}:
            of["length"] = of.pop("size")
        elif named and (dimension == 1 or counts < 2):
            del of["size"]
    if dimension and (found := unnamed_side(block, chosen, dimension)):
        role, of[role] = found
        account.note(f"no header names the {role}, and only {columns.name(of[role])} can give it")
