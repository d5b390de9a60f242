"""The columns of a table whose header is missing or unknown."""

import re
from collections.abc import Mapping
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.pasted import size_in
from bppkit.instances.cells.table import HEAD_ROWS
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.amount_columns import amount_columns
from bppkit.instances.tables.columns import Block, Columns, assign, column_option
from bppkit.instances.tables.roles.rule_columns import rule_columns
from bppkit.instances.tables.roles.unnamed_sides import unnamed_side
from bppkit.instances.tables.values import is_numeric
from bppkit.instances.words.headers import SIDES


def columns_by_position(
    names: list[str],
    rows: Grid,
    chosen: Mapping[str, Any],
    dimension: int | None,
    account: Account,
) -> Columns:
    """Assign roles by position: the sides, then the quantity, and any text as the label.

    `names` is the row above the data, which may be a header of unknown words. A table that could be
    read in several ways is refused.
    """
    if not rows:
        raise InputError("it has no row with a size")
    width = rows.width
    sample = [
        [cells[c] for _, cells in rows[:HEAD_ROWS] if c < len(cells) and cells[c] != ""]
        for c in range(width)
    ]
    numeric = [
        c
        for c, cells in enumerate(sample)
        if cells and 2 * sum(map(is_numeric, cells)) >= len(cells)
    ]
    texts = [c for c, cells in enumerate(sample) if cells and c not in numeric]
    named = sum(map(bool, names)) > 1 or any(name and name in chosen.values() for name in names)
    headers = names if named else []
    columns = assign(headers + [""] * (width - len(headers)), chosen)
    if set(chosen) & {*SIDES, "size"}:
        return columns
    if "quantity" in columns.of and unnamed_side(Block(columns, rows), chosen, dimension or 0):
        return columns
    of_rules = {
        c for own in rule_columns(columns, chosen, dimension, account).values() for c in own
    }
    counted = {*amount_columns(columns, account.amounts, chosen).values(), *of_rules}
    texts = [c for c in texts if c not in of_rules]
    numeric = [c for c in numeric if c not in counted] or numeric
    if len(numeric) == 1:
        # The only numbers are the sizes, even under a name such as "weight".
        columns.of = {
            role: c for role, c in columns.of.items() if c != numeric[0] or role in chosen
        }
    paired = [
        c
        for c in numeric
        if any(re.search(r"\d\W* ?[x×*] ?\d|^\(.*,", str(cell).lower()) for cell in sample[c])
    ]
    roles = (
        ["size"] if paired else ["length", "width", "height"][: dimension or min(2, len(numeric))]
    )
    numeric = paired[:1] + [
        c for c in numeric if c not in paired[:1] and c not in columns.of.values()
    ]
    most_numeric = len(roles) if "quantity" in columns.of else len(roles) + 1
    if len(numeric) == most_numeric + 1 and not named and _identifies_rows(sample[numeric[0]]):
        columns.explained.append(numeric.pop(0))
    if (
        len(numeric) > most_numeric
        or (len(texts) > 1 and "label" not in columns.of)
        or (named and len(numeric) > len(roles))
        or len(numeric) < len(roles)
    ):
        shown = (
            f"the columns {', '.join(filter(None, names))} have no known names"
            if named
            else "it has no header"
        )
        if spelling() == "page":
            raise InputError(f"{shown}; say which is which with {option('columns')}")
        example = f"{column_option('length', 2)} and {column_option('quantity', 3)}"
        raise InputError(f"{shown}; say which is which, as in {example}")
    if len(numeric) > len(roles) and not paired and _quantity_leads([sample[c] for c in numeric]):
        numeric = numeric[1:] + numeric[:1]
    columns.of |= dict(zip([*roles, "quantity"], numeric))
    if texts and "label" not in chosen:
        columns.of.setdefault("label", texts[0])
    return columns


def _identifies_rows(cells: list[Any]) -> bool:
    """Tell whether a column holds the numbers of three or more rows, or article numbers."""
    texts = [str(cell) for cell in cells]
    counts_up = len(texts) > 2 and texts == [str(i + 1) for i in range(len(texts))]
    return counts_up or all(re.fullmatch(r"\d{6,}", text) for text in texts)


def _quantity_leads(samples: list[list[Any]]) -> bool:
    """Tell whether the first column holds the quantities, and not the last.

    It does if its numbers are whole, and those of the last are either not whole or far larger.
    """
    first, last = ([str(cell) for cell in sample] for sample in (samples[0], samples[-1]))
    if not all(text.isdecimal() for text in first):
        return False
    if not all(text.isdecimal() for text in last):
        return True
    return 2 * max(int(text[:18]) for text in first) < min(int(text[:18]) for text in last)


def sizes_from_names(names: list[str], rows: Grid, dimension: int) -> Block | None:
    """Return a block with a column of sizes taken from names such as "Extrusion 2020 345mm".

    Return None unless the list has quantities, and a column in which most names hold a size.
    """
    columns = assign(names, {})
    width = len(names)
    if "quantity" not in columns.of or any(any(cells[width:]) for _, cells in rows):
        return None
    rows = rows.padded(width)
    for column in range(width):
        texts = [str(cells[column]) for _, cells in rows]
        sizes = ["" if is_numeric(text) else size_in(text, dimension) for text in texts]
        if 2 * sum(map(bool, sizes)) > len(rows):
            columns.of |= {"label": column, "size": width}
            columns.headers = [*names, names[column]]
            rows = rows.padded(width + 1)
            rows.set_column(width, sizes)
            return Block(columns, rows)
    return None
