"""Parts from tables."""

from dataclasses import replace
from fractions import Fraction
from operator import ne
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, scale_all
from bppkit.base.option_names import option
from bppkit.instances.cells.records import ProgramFloat
from bppkit.instances.cells.table import Table
from bppkit.instances.draft import Draft
from bppkit.instances.item_rules.sources import roles_asked
from bppkit.instances.lengths import MILLIMETRES, UNIT_OF_WORD
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.rounding import rounded_sizes
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import HEADINGS
from bppkit.instances.tables.entries import read_entries
from bppkit.instances.tables.materials import apply_headings, name_materials
from bppkit.instances.tables.parts.coded import Coded
from bppkit.instances.tables.parts.durations import with_durations_as_numbers
from bppkit.instances.tables.parts.entry_columns import Entries
from bppkit.instances.tables.parts.rule_cells import with_one_spelling
from bppkit.instances.tables.structure import has_header
from bppkit.instances.tables.values import rounded_up
from bppkit.instances.words.vocabulary import STOCK_SHEETS, simplified
from bppkit.model.items import Items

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
    account.asked = roles_asked(read_options)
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
    sizes = entries.size.map(lambda side: side.to(unit, bare))
    computed = of_program and any(_is_computed(cell) for _, cells in table.rows for cell in cells)
    quantities = entries.quantity.map(lambda count: count or 1).array(np.int64)
    if computed:
        same_unit = [
            line._replace(size=tuple(s._replace(value=s.to(unit, bare)) for s in line.size))
            for line in stock
        ]
        rounded = rounded_sizes(sizes.tolist(), quantities.tolist(), same_unit, read_options)
        flat = [side for size in rounded for side in size]
        sizes = Coded(flat, np.arange(len(flat)).reshape(-1, dimension))
    elif not of_program:
        sizes = _rounded_up(sizes, entries, account)
    scaled, scale = scale_all(sizes.values)
    items = Items(
        scaled[sizes.codes],
        scale,
        quantities,
        entries.rotate,
        labels=tuple(entries.label) if any(entries.label) else None,
        weights=_unless_all(1, entries.weight),
        materials=_unless_all(None, materials),
        banding=_unless_all(None, entries.banding.map(lambda e: e if e and any(e) else None)),
    )
    account.close()
    items = _with_marks(_with_amounts(items, entries, account.named), entries)
    fractions = any(side.fraction for side in entries.size.values)
    draft = Draft(items, unit=unit, fractions=fractions, makeups=makeups, notes=account.notes)
    draft.row_word = table.row_word
    draft.rule_columns = entries.rules if of_program else with_one_spelling(entries.rules)
    if account.empty_bins:
        draft.rule_columns["empty_bins"] = account.empty_bins
    if account.has_hazards:
        draft.rule_columns["hazards"] = []
    draft.weighed = "weight" in account.named
    draft.weight_unit = account.weight_unit
    return replace(draft, typed=not of_program, rows=account.item_rows)


def _is_computed(cell: object) -> bool:
    """Tell whether a program's cell holds a float or a fraction, which may need rounding."""
    sides = cell if isinstance(cell, tuple) else (cell,)
    return any(isinstance(side, ProgramFloat | Fraction) for side in sides)


def _unless_all(default: Any, column: Coded[Any]) -> tuple[Any, ...] | None:
    """Return each row's value, or None if all have the default."""
    return tuple(column.tolist()) if column.flags(lambda value: value != default).any() else None


def _with_amounts(items: Items, entries: Entries, named: set[str]) -> Items:
    """Return the items with the entries' values, uses and unlimited quantities."""
    amounts = entries.amounts.tolist() if named - {"weight"} else []
    columns = {
        name: tuple(own.get(name, 0) for own in amounts) for name in sorted(named - {"weight"})
    }
    values = columns.pop("value", None)
    endless = entries.endless if entries.endless.any() else None
    return replace(items, values=values, uses=columns or None, endless=endless)


def _with_marks(items: Items, entries: Entries) -> Items:
    """Return the items with the entries' orders and their rules for boxes."""
    upright, stackable = entries.upright, entries.stackable
    # Any side of a box may point up, but of an upright one only the third, its height.
    vertical = ~upright[:, None] | [False, False, True] if upright.any() else None
    return replace(
        items,
        vertical=vertical,
        stackable=None if stackable.all() else stackable,
        orders=_unless_all("", entries.order),
    )


def _rounded_up(sizes: Coded[Exact], entries: Entries, account: Account) -> Coded[Exact]:
    """Round up the sizes with long decimals, and note where the first one is."""
    digits = _KEPT_DIGITS[sizes.codes.shape[1]]
    short = sizes.map(lambda side: rounded_up(side, digits) if 1000 % side.denominator else side)
    if short.values != sizes.values:
        changed = Coded(list(map(ne, short.values, sizes.values)), sizes.codes).array(bool)
        first = entries.rows[changed.any(axis=1)][0]
        account.note(
            f"long decimals are rounded up to {digits} digits, first in {account.row_word} {first}"
        )
    return short


def _units(
    entries: Entries, read_options: ReadOptions, notes: list[str]
) -> tuple[str | None, str | None]:
    """Return the unit of the list's bare numbers, and the one unit for all its lengths.

    The latter is the finest unit in the list, or millimetres if it mixes metric and imperial ones.
    """
    named = {side.unit for side in entries.size.values}
    bare = UNIT_OF_WORD.get(read_options.unit or "")
    units = {unit for unit in named if unit}
    if None in named and bare is None and len(units) > 1 and units != {"ft", "in"}:
        row = entries.rows[entries.size.flags(lambda side: side.unit is None).any(axis=1)][0]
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
