"""The rows of a list that name an existing bin with nothing in it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import Block
from bppkit.instances.tables.parts.rule_cells import names_a_bin
from bppkit.instances.tables.roles.rule_columns import rule_columns


def without_empty_bins(block: Block, chosen: Mapping[str, Any], account: Account) -> Block:
    """Return the block without the rows that hold only a bin and its stock, and record those."""
    found = rule_columns(block.columns, chosen, 1, account)
    if "current" not in found or not len(block.rows):
        return block
    [current], stock = found["current"], found.get("current_stock", [])
    filled = block.rows.cells != ""
    empty = filled[:, current] & ~np.delete(filled, [current, *stock], axis=1).any(axis=1)
    if current == 0:  # where a lone cell may be a heading
        empty &= filled[:, stock].any(axis=1)
    for index in np.flatnonzero(empty).tolist():
        number, cells = block.rows[index]
        if names_a_bin(name := " ".join(str(cells[current]).split())):
            kind = str(cells[stock[0]]) if stock else ""
            account.empty_bins.append((name, kind or None))
            account.note(f"{account.row_word} {number} names the empty bin {name!r}")
        else:
            empty[index] = False
    return Block(block.columns, block.rows.only(~empty)) if empty.any() else block
