"""Parts from tables."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.base.option_names import option
from bppkit.instances.cells.records import ProgramFloat
from bppkit.instances.cells.table import Table
from bppkit.instances.draft import Draft
from bppkit.instances.lengths import MILLIMETRES, UNIT_OF_WORD
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.rounding import rounded_sizes
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.block_reader import Entry
from bppkit.instances.tables.columns import HEADINGS
from bppkit.instances.tables.entries import read_entries
from bppkit.instances.tables.materials import apply_headings, name_materials
from bppkit.instances.tables.parts.durations import with_durations_as_numbers
from bppkit.instances.tables.structure import has_header
from bppkit.instances.tables.values import rounded_up
from bppkit.instances.words.vocabulary import STOCK_SHEETS, simplified
from bppkit.model.items import Items, make_items

_KEPT_DIGITS = {1: 9, 2: 6, 3: 5}  # of a long decimal in a file, by the job's dimension


def draft_from_table(table: Table, stock: list[StockLine], read_options: ReadOptions) -> Draft:
    """Return a draft of the parts that a table lists, with all sizes in one unit.

    The stock tells how many sides a part has, and which limits need a column.
    """
    dimension = len(stock[0].size)
    shown = table
    if read_options.bins is not None:
        table = with_durations_as_numbers(table)
    account = Account(table.row_word, notes=list(table.notes))
    account.unsawn = dimension == 3 or all(len(line.open) == 2 for line in stock)
    if read_options.on_table:
        read_options.on_table(shown, account)
    longest = max((side for line in stock for side in line.size), key=lambda s: s.to("mm", None))
    longest_fixed = None if any(line.open for line in stock) else longest
    chosen = read_options.columns
    of_program = table.row_word == "record"
    names = {*read_options.limit_amounts(), *(name for line in stock for name, _ in line.limits)}
    wanted = sorted(names | ({"value"} if read_options.seeks_value else set()))
    entries, headings = read_entries(
        table,
        chosen,
        read_options.mark,
        dimension,
        longest_fixed,
        account,
        wanted,
        read_options.by_order,
    )
    if not entries and not of_program:
        raise InputError("it lists no parts" + "".join(f"; {note}" for note in account.notes[1:]))
    if account.as_cut and read_options.deduct_banding is not None:
        raise InputError(
            f"{option('deduct_banding')}: the sizes are from columns of cut sizes; nothing more "
            "comes off"
        )
    if chosen.get("material", HEADINGS if dimension < 3 else None) == HEADINGS:
        apply_headings(entries, headings, "material" in chosen, account)
    bare, unit = _units(entries, read_options, account.notes)
    materials, makeups = name_materials(entries, bare, unit, account)
    sizes = [[side.to(unit, bare) for side in entry.size] for entry in entries]
    computed = of_program and any(_is_computed(cell) for _, cells in table.rows for cell in cells)
    quantities = [entry.quantity or 1 for entry in entries]
    if computed:
        same_unit = [
            line._replace(size=tuple(s._replace(value=s.to(unit, bare)) for s in line.size))
            for line in stock
        ]
        sizes = rounded_sizes(sizes, quantities, same_unit, read_options)
    elif not of_program:
        _round_up(sizes, entries, account)
    items = make_items(
        sizes,
        dimension,
        quantities=quantities,
        rotate=[entry.rotate for entry in entries],
        labels=[entry.label for entry in entries],
        weights=[entry.weight for entry in entries],
        materials=materials,
        banding=[entry.banding for entry in entries],
    )
    account.close()
    items = _with_marks(_with_amounts(items, entries, account.named), entries)
    fractions = any(side.fraction for entry in entries for side in entry.size)
    draft = Draft(items, unit=unit, fractions=fractions, makeups=makeups, notes=account.notes)
    draft.row_word = table.row_word
    draft.weighed = "weight" in account.named
    draft.weight_unit = account.weight_unit
    return replace(draft, typed=not of_program, rows=[entry.row for entry in entries])


def _is_computed(cell: object) -> bool:
    """Tell whether a program's cell holds a float or a fraction, which may need rounding."""
    sides = cell if isinstance(cell, tuple) else (cell,)
    return any(isinstance(side, ProgramFloat | Fraction) for side in sides)


def _with_amounts(items: Items, entries: list[Entry], named: set[str]) -> Items:
    """Return the items with the entries' values, uses and unlimited quantities."""
    columns = {
        name: tuple(entry.amounts.get(name, 0) for entry in entries)
        for name in sorted(named - {"weight"})
    }
    values = columns.pop("value", None)
    endless = np.array([entry.endless for entry in entries])
    return replace(
        items, values=values, uses=columns or None, endless=endless if endless.any() else None
    )


def _with_marks(items: Items, entries: list[Entry]) -> Items:
    """Return the items with the entries' orders and their rules for boxes."""
    upright = np.array([entry.upright for entry in entries], bool)
    stackable = np.array([entry.stackable for entry in entries], bool)
    # Any side of a box may point up, but of an upright one only the third, its height.
    vertical = ~upright[:, None] | [False, False, True] if upright.any() else None
    orders = tuple(entry.order for entry in entries)
    return replace(
        items,
        vertical=vertical,
        stackable=None if stackable.all() else stackable,
        orders=orders if any(orders) else None,
    )


def _round_up(sizes: list[list[Exact]], entries: list[Entry], account: Account) -> None:
    """Round up, in place, the sizes with long decimals, and note where the first one is."""
    digits = _KEPT_DIGITS[len(sizes[0])]
    distinct = {side for size in sizes for side in size if 1000 % side.denominator}
    long = {side: short for side in distinct if (short := rounded_up(side, digits)) != side}
    if long:
        first = next(entry.row for entry, size in zip(entries, sizes) if long.keys() & size)
        account.note(
            f"long decimals are rounded up to {digits} digits, first in {account.row_word} {first}"
        )
        sizes[:] = [[long.get(side, side) for side in size] for size in sizes]


def _units(
    entries: list[Entry], read_options: ReadOptions, notes: list[str]
) -> tuple[str | None, str | None]:
    """Return the unit of the list's bare numbers, and the one unit for all its lengths.

    The latter is the finest unit in the list, or millimetres if it mixes metric and imperial ones.
    """
    named = {side.unit for entry in entries for side in entry.size}
    bare = UNIT_OF_WORD.get(read_options.unit or "")
    units = {unit for unit in named if unit}
    if None in named and bare is None and len(units) > 1 and units != {"ft", "in"}:
        row = next(entry.row for entry in entries if any(side.unit is None for side in entry.size))
        raise InputError(
            f"it mixes {' and '.join(sorted(units))}, and row {row} has no unit; settle it with "
            + option("unit")
        )
    if bare and None in named:
        units.add(bare)
    if not units:
        return bare, bare
    mixed = units & {"in", "ft"} and units - {"in", "ft"}
    unit = "mm" if mixed else min(units, key=MILLIMETRES.__getitem__)
    notes.append(
        f"unit: {unit}"
        + (f", converted from {' and '.join(sorted(units - {unit}))}" if units != {unit} else "")
    )
    return bare or unit, unit


def choose_sheets(tables: list[Table], wanted: str | int | None) -> tuple[Table, Table | None]:
    """Return a workbook's sheet of parts, and its sheet of stock if it has one.

    `wanted` is the name or number of the sheet of parts, if the user gave one.
    """
    if not tables:
        raise InputError("the workbook is empty")
    lists = [table for table in tables if has_header(table)] or tables
    stock = [table for table in lists if set(simplified(table.name).split()) & STOCK_SHEETS]
    parts = next((table for table in lists if all(table is not other for other in stock)), lists[0])
    if wanted is not None:
        named = [
            table
            for i, table in enumerate(tables, 1)
            if str(wanted).casefold() in (table.name.casefold(), str(i))
        ]
        if not named:
            raise InputError(
                f"it has no sheet {wanted!r}; its sheets are "
                f"{', '.join(table.name for table in tables)}"
            )
        parts = named[0]
    return parts, next((table for table in stock + lists[1:2] if table is not parts), None)
