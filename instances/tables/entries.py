"""From a table to its entries: find the blocks, settle their columns, and read their rows."""

from array import array
from collections.abc import Collection, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.table import Table
from bppkit.instances.lengths import Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.amount_columns import settle_amounts, settle_limits
from bppkit.instances.tables.block_reader import BlockReader
from bppkit.instances.tables.box_columns import FLAGS, holds_cartons, settle_marks
from bppkit.instances.tables.columns import ROLES, Block, Columns, choose_sides, column_option
from bppkit.instances.tables.doubtful_columns import join_feet_and_inches, settle_columns
from bppkit.instances.tables.parts.entry_columns import Entries
from bppkit.instances.tables.roles.empty_bins import without_empty_bins
from bppkit.instances.tables.roles.machine_columns import with_cores_as_size
from bppkit.instances.tables.roles.rule_columns import RULE_ROLES, settle_rules
from bppkit.instances.tables.roles.unnamed_sides import settle_unnamed_side
from bppkit.instances.tables.rows import RowSorter
from bppkit.instances.tables.structure import blocks
from bppkit.instances.words.headers import SIDES
from bppkit.instances.words.rules import STOCK_NAMES, plain_header


def read_entries(
    table: Table,
    chosen: Mapping[str, Any],
    mark: str | None,
    dimension: int | None,
    longest: Length | None,
    account: Account,
    amounts: Collection[str] = (),
    by_order: bool = False,
) -> tuple[Entries, list[tuple[int, str]]]:
    """Return the table's entries, and the row number and text of each heading between them.

    `chosen` holds the columns that the user named, by role. `dimension` is None for a stock list.
    If the decimal `mark` is None, it is guessed with the help of the stock's `longest` side.
    `amounts` are the names of the limits, and "value" if that is the objective.
    """
    roles = dict.fromkeys([*ROLES, *FLAGS, "order", *(RULE_ROLES if dimension else ()), *amounts])
    for role, name in chosen.items():
        if role not in roles:
            raise InputError(
                f"{column_option(role, name)}: no such role; choose from {', '.join(roles)}"
            )
    account.amounts = amounts
    if dimension in (1, None):
        chosen = with_cores_as_size(table, chosen, amounts)
    parts, headings = _blocks_of_parts(table, chosen, dimension, account)
    mark = mark or _guess_mark(parts, table.separator, longest)
    account.decimal_comma = mark == "," or table.separator == ";"
    found = []
    for block in parts:
        if dimension:
            settle_amounts(block, amounts, chosen)
            settle_marks(
                block, chosen, of_boxes=dimension == 3, by_order=by_order, unsawn=account.unsawn
            )
            settle_rules(block, chosen, dimension, account)
        else:
            account.aliases |= _aliases(block)
            settle_limits(block, chosen)
            settle_marks(block, {}, of_boxes=False, by_order=False, unsawn=block.columns.cartons)
        settle_columns(block, chosen, dimension, account, mark, longest)
        found.append(BlockReader(block, mark, dimension, account).entries("value" in amounts))
        account.named.update(block.columns.amounts)
        if "weight" in block.columns.of:
            account.named.add("weight")
    entries = Entries.chained(found)
    account.item_rows = array("q", entries.rows.astype(np.int64).tobytes())
    for row in filter(table.hidden.__contains__, account.item_rows if table.hidden else ()):
        account.doubt(row, "{}: hidden or filtered out, yet read; delete what is not wanted")
    account.close()
    return entries, headings


def _blocks_of_parts(
    table: Table, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> tuple[list[Block], list[tuple[int, str]]]:
    """Return the blocks with their sides chosen and only their rows of parts, and the headings.

    Neighbouring blocks with the same columns are joined.
    """
    found = list(blocks(table, chosen, dimension, account))
    account.columns = found[0].columns if found else None
    sorter = RowSorter(account, of_parts=dimension is not None, several_blocks=len(found) > 1)
    parts: list[Block] = []
    for block in found:
        join_feet_and_inches(block)
        settle_unnamed_side(block, chosen, dimension, account)
        columns = block.columns
        columns.cartons = (
            dimension is None and not account.sawn and holds_cartons(block, account.unsawn)
        )
        try:
            choose_sides(columns, dimension or _dimension_of_stock(columns))
        except InputError:
            if not parts:
                raise
            for number, _ in block.rows:
                account.skip(number, "another table, which lacks a side", warn=True)
            continue
        if dimension == 1 and account.row_word != "record":
            block = without_empty_bins(block, chosen, account)
        block = sorter.parts(block)
        parts.append(block)
    alike = groupby(parts, lambda block: block.columns)
    joined = [Block(columns, Grid.joined(b.rows for b in group)) for columns, group in alike]
    return joined, sorter.headings


def _aliases(block: Block) -> dict[int, tuple[str, ...]]:
    """Return the texts by which a rule may name each row of stock, the likeliest name first."""
    columns = block.columns
    named = [columns.of[role] for role in ("label", "id", "type") if role in columns.of]
    texts = [c for c in columns.unused() if not any(map(read.is_numeric, block.values(c)))]
    # Such a column names the stock, and is no material.
    columns.explained += [c for c in texts if plain_header(columns.headers[c]) in STOCK_NAMES]
    return {
        number: tuple(dict.fromkeys(str(cells[c]) for c in (*named, *texts) if cells[c] != ""))
        for number, cells in block.rows
    }


def _dimension_of_stock(columns: Columns) -> int:
    """Return how many sides the columns of a stock list give."""
    if columns.cartons:
        return 3
    return 2 if len(columns.of.keys() & set(SIDES)) > 1 else 1


def _guess_mark(parts: list[Block], separator: str | None, longest: Length | None) -> str | None:
    """Guess the decimal mark from the cells of all columns that hold numbers."""
    sizes: set[Any] = set()
    others: set[Any] = set()
    for block in parts:
        of = block.columns.of
        for column in block.columns.sides:
            sizes.update(block.rows.column(column))
        for column in (
            *block.columns.section,
            *(of[r] for r in ("weight", "cost", "quantity") if r in of),
        ):
            others.update(block.rows.column(column))
    columns = parts[0].columns
    # Without a unit in the header, the finest one is the safe guess.
    unit = columns.units.get(columns.sides[0]) or "mm"
    return read.decimal_mark(sizes, others, separator, longest.to(unit, None) if longest else None)
