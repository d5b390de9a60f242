"""The rows of a table as typed entries. Every bad cell is reported, with its place."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.base.option_names import spelling
from bppkit.instances.cells.table import Table, is_bad
from bppkit.instances.lengths import UNIT_OF_WORD, Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.amount_columns import settle_amounts, settle_limits
from bppkit.instances.tables.band_columns import banding_of
from bppkit.instances.tables.box_columns import FLAGS, holds_cartons, rules_in, settle_marks
from bppkit.instances.tables.columns import ROLES, Block, choose_sides, column_option
from bppkit.instances.tables.doubtful_columns import join_feet_and_inches, settle_columns
from bppkit.instances.tables.rows import RowSorter
from bppkit.instances.tables.structure import blocks
from bppkit.instances.weights import Weight, in_unit, unit_in, with_unit
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import SIDES, price_basis
from bppkit.model.items import Banding

Sides = tuple[Length, ...]
_TURNING = ("grain", "rotate", "lock")
_BAD = object()
_NO_AMOUNTS: dict[str, Exact] = {}


@dataclass(slots=True)
class Entry:
    row: int
    size: Sides
    section: Sides
    quantity: int | None
    label: str | None
    material: str | None
    weight: Exact
    price: tuple[Exact, tuple[str, int] | None] | None  # and the unit that it is for
    rotate: bool
    banding: Banding | None
    amounts: dict[str, Exact]  # of a part its value and uses; of stock its limits
    endless: bool
    upright: bool = False
    stackable: bool = True
    order: str = ""


def read_entries(
    table: Table,
    chosen: Mapping[str, Any],
    mark: str | None,
    dimension: int | None,
    longest: Length | None,
    account: Account,
    amounts: Collection[str] = (),
    by_order: bool = False,
) -> tuple[list[Entry], list[tuple[int, str]]]:
    """The entries and the headings between them. `dimension` is None for stock."""
    for role in set(chosen) - {*ROLES, *FLAGS, "order", *amounts}:
        known = ", ".join(dict.fromkeys([*ROLES, *FLAGS, "order", *amounts]))
        raise InputError(f"{column_option(role, chosen[role])}: no such role; choose from {known}")
    account.amounts = amounts
    found = list(blocks(table, chosen, dimension, account))
    account.columns = found[0].columns if found else None
    sorter = RowSorter(account, dimension is not None, len(found) > 1)
    parts: list[Block] = []
    for block in found:
        join_feet_and_inches(block)
        columns = block.columns
        columns.cartons = (
            dimension is None and not account.sawn and holds_cartons(block, account.unsawn)
        )
        sides = 3 if columns.cartons else 1 + (len(set(columns.of) & set(SIDES)) > 1)
        try:
            choose_sides(columns, dimension or sides)
        except InputError:
            if not parts:
                raise
            for number, _ in block.rows:
                account.skip(number, "another table, which lacks a side", warn=True)
            continue
        block = sorter.parts(block)
        if parts and parts[-1].columns == block.columns:
            parts[-1].rows.extend(block.rows)
        else:
            parts.append(block)
    mark = mark or _guess_mark(parts, table.separator, longest)
    entries = []
    for block in parts:
        if dimension:
            settle_amounts(block, amounts, chosen)
            settle_marks(block, chosen, dimension == 3, by_order, account.unsawn)
        else:
            settle_limits(block)
            settle_marks(block, {}, False, False, block.columns.cartons)
        settle_columns(block, chosen, dimension, account)
        entries += _Values(block, mark, dimension, account).entries("value" in amounts)
        account.named |= {*block.columns.amounts, *block.columns.of.keys() & {"weight"}}
    for entry in entries if table.hidden else ():
        if entry.row in table.hidden:
            account.doubt(
                entry.row, "{}: hidden or filtered out, yet read; delete what is not wanted"
            )
    account.item_rows = [entry.row for entry in entries]
    account.close()
    return entries, sorter.headings


def _guess_mark(parts: list[Block], separator: str | None, longest: Length | None) -> str | None:
    sizes: set[Any] = set()
    others: set[Any] = set()
    for block in parts:
        of = block.columns.of
        for column in block.columns.sides:
            sizes.update(block.values(column))
        for column in (
            *block.columns.section,
            *(of[r] for r in ("weight", "cost", "quantity") if r in of),
        ):
            others.update(block.values(column))
    columns = parts[0].columns
    # Without a unit in the header, the finest one is the safe guess.
    unit = columns.units.get(columns.sides[0]) or "mm"
    return read.decimal_mark(sizes, others, separator, longest.to(unit, None) if longest else None)


class _Values:
    """Reads a block column by column, and each distinct cell once."""

    def __init__(self, block: Block, mark: str | None, dimension: int | None, account: Account):
        self.columns, self.rows = block
        self.mark, self.dimension, self.account = mark, dimension, account
        self.faults: list[tuple[int, int, str]] = []

    def entries(self, seeks_value: bool) -> list[Entry]:
        of = self.columns.of
        for column in (*self.columns.apart, *(of[r] for r in _TURNING if r in of)):
            self._follow_dittos(column)
        self._drop(self._role("enabled", read.yes, True), False, "not enabled")
        count = read.quantity if self.dimension and not seeks_value else read.supply
        counts = self._drop(self._role("quantity", count, None), 0, "a quantity of 0")
        if self.dimension and "quantity" in self.columns.of:
            for (number, _), quantity in zip(self.rows, counts):
                if quantity is None:
                    self.account.doubt(number, "{} has no quantity; one is cut")
        sizes, sections = self._sides(self.columns.sides), self._sides(self.columns.section)
        fields = (self._labels(), self._materials(), self._weights())
        if "weight" in self.account.amounts and "weight" in self.columns.of:
            for number, cells in self.rows:
                if cells[self.columns.of["weight"]] == "":
                    self.account.doubt(number, "{} has no weight; it counts as 1")
        prices, grains = self._prices(), self._role("grain", read.grain, "none")
        ways, locks = (
            self._role("rotate", read.turning, "none"),
            self._role("lock", read.locked, False),
        )
        grains = [way if grain == "none" else grain for grain, way in zip(grains, ways)]
        entries, bands = [], banding_of(Block(self.columns, self.rows))
        amounts = self._amounts()
        for (
            number,
            cells,
        ), size, section, quantity, label, material, weight, price, grain, locked, band in zip(
            self.rows, sizes, sections, counts, *fields, prices, grains, locks, bands
        ):
            if size is None or section is None or not self._is_whole(number, cells, size, section):
                continue
            sides = self.dimension or min(2 + self.columns.cartons, len(size))
            size, section = size[:sides], size[sides:] + section
            entries.append(
                Entry(
                    number,
                    size[::-1] if grain == "across" else size,
                    section,
                    None if quantity == -1 else quantity,
                    label,
                    material,
                    weight,
                    price,
                    not locked and grain == "none",
                    band.on(size, grain == "across") if band else None,
                    amounts.get(number, _NO_AMOUNTS),
                    quantity == -1,
                )
            )
        self._mark(entries)
        for number, column, text in sorted(self.faults):
            self.account.fault(number, text, self.columns.name(column))
        return entries

    def _mark(self, entries: list[Entry]) -> None:
        by_row, numbers = (
            {entry.row: entry for entry in entries},
            [number for number, _ in self.rows],
        )
        for column, role in self.columns.marks.items():
            if role in ("order", "handling"):
                marks = self._column(column, lambda cell, _: str(cell), {"": ""})
            else:
                marks = self._column(column, read.yes, {"": role in ("tiltable", "stackable")})
            if role == "order" and self.account.row_word == "record":
                self.faults += [(n, column, "it is empty") for n, m in zip(numbers, marks) if not m]
            elif role == "order":
                # An export often names an order on its first line alone.
                marks = list(accumulate(marks, lambda above, own: own or above))
            for entry, mark in zip(map(by_row.get, numbers), marks):
                if entry and role == "order":
                    entry.order = str(mark)
                elif entry and mark is not _BAD:
                    upright, fragile = rules_in(role, mark)
                    entry.upright |= upright
                    entry.stackable &= not fragile

    def _weights(self) -> list[Any]:
        """In the unit of their header, or in kilograms if only cells name one."""
        weights, column = self._role("weight", read.weight, 1), self.columns.of.get("weight")
        unit = None if column is None else unit_in(self.columns.headers[column])
        unit = unit or ("kg" if any(isinstance(weight, Weight) for weight in weights) else None)
        self.account.weight_unit = own = self.account.weight_unit or unit
        if own is None:
            return weights
        return [w if w is _BAD else in_unit(with_unit(w, unit), own, up=True) for w in weights]

    def _amounts(self) -> dict[int, dict[str, Exact]]:
        """By row. An empty value is a fault; another empty cell uses nothing, or sets no limit."""
        amounts: dict[int, dict[str, Exact]] = {}
        for name, column in self.columns.amounts.items():
            parse, blanks = (read.worth, {}) if name == "value" else (read.weight, {"": None})
            for (number, _), amount in zip(self.rows, self._column(column, parse, dict(blanks))):
                if amount is None or amount is _BAD:
                    continue
                if name == "weight":
                    amount = with_unit(amount, unit_in(self.columns.headers[column]))
                else:
                    amount = in_unit(amount, "kg", up=True)
                amounts.setdefault(number, {})[name] = amount
        return amounts

    def _drop(self, values: list[Any], unwanted: Any, cause: str) -> list[Any]:
        if unwanted not in values:
            return values
        for (number, _), value in zip(self.rows, values):
            if value == unwanted:
                self.account.skip(number, cause)
        self.rows = [row for row, value in zip(self.rows, values) if value != unwanted]
        return [value for value in values if value != unwanted]

    def _role(self, role: str, parse: Callable[[Any, str | None], Any], default: Any) -> list[Any]:
        if role not in self.columns.of:
            return [default] * len(self.rows)
        return self._column(self.columns.of[role], parse, {"": default})

    def _column(self, column: int, parse: Callable, known: dict[Any, Any]) -> list[Any]:
        """The value of each cell, or `_BAD` after noting the fault."""
        values = []
        for number, cells in self.rows:
            cell = cells[column]
            if cell not in known:
                try:
                    if is_bad(cell) or cell == "":
                        raise InputError(read.bad_cell(cell))
                    known[cell] = parse(cell, self.mark)
                except InputError as error:
                    shown = "" if is_bad(cell) or cell == "" else f"{str(cell)[:60]!r} "
                    self.faults.append((number, column, f"{shown}{error}"))
            values.append(known.get(cell, _BAD))
        return values

    def _sides(self, wanted: list[int]) -> list[Sides | None]:
        of_size, unit_column = wanted is self.columns.sides, self.columns.of.get("unit")
        found: list[Sides | None] = [()] * len(self.rows)
        # A program may pack things of no size, but in a file that is a slip.
        parse = read.sizes if self.account.row_word == "record" else read.sides
        for column in wanted:
            unit = self.columns.units.get(column) if unit_column is None else None
            blanks: dict[Any, Any] = {} if of_size else dict.fromkeys((0, *words.PLACEHOLDERS), ())
            values = self._column(column, lambda c, m, u=unit: _in_unit(parse(c, m), u), blanks)
            if unit_column is not None:
                own = self.columns.units.get(column)
                units = (UNIT_OF_WORD.get(str(c[unit_column]).lower(), own) for _, c in self.rows)
                values = [v if v is _BAD else _in_unit(v, u) for v, u in zip(values, units)]
            found = [None if a is None or b is _BAD else a + b for a, b in zip(found, values)]
        return found

    def _is_whole(self, number: int, cells: list[Any], size: Sides, section: Sides) -> bool:
        columns, count = self.columns, self.dimension or min(2 + self.columns.cartons, len(size))
        if len(size) != count and not (len(size) == 3 and count == 2 and "size" in columns.of):
            first = columns.sides[0]
            text = f"{str(cells[first])!r} has {len(size)} side(s), but the stock has {count}"
            self.faults.append((number, first, text))
            return False
        guessed = columns.guessed_thickness and section
        if guessed and section[0].to("mm", "mm") > min(side.to("mm", "mm") for side in size):
            length, width, thickness = map(column_option, ("length", "width", "thickness"))
            remedy = length if spelling() == "page" else f"{length}, {width} and {thickness}"
            text = (
                f"it is taken as the thickness, but is not the smallest side; choose with {remedy}"
            )
            self.faults.append((number, columns.section[0], text))
        return True

    def _labels(self) -> list[str | None]:
        column = self.columns.of.get("label")
        return [None if column is None else str(cells[column]) or None for _, cells in self.rows]

    def _materials(self) -> list[str | None]:
        columns = self.columns
        parts = [self._filled_down(column) for column in columns.apart]
        if (named := columns.named_in) is not None:
            length, bars = columns.sides[0], self.dimension == 1
            parts.append([read.named_material(c[named], c[length], bars) for _, c in self.rows])
        if not parts:
            return [None] * len(self.rows)
        return [" ".join(filter(None, dict.fromkeys(names))) or None for names in zip(*parts)]

    def _follow_dittos(self, column: int) -> None:
        texts = {cells[column] for _, cells in self.rows}
        dittos = {t for t in texts if isinstance(t, str) and t.strip().lower() in words.DITTO}
        for (_, above), (_, cells) in pairwise(self.rows if dittos else ()):
            if cells[column] in dittos:
                cells[column] = above[column]

    def _filled_down(self, column: int) -> list[str]:
        """Merged cells, once saved as text, leave each name above its blanks."""
        values = self._column(column, lambda cell, _: " ".join(str(cell).split()), {"": ""})
        names = ["" if value is _BAD else value for value in values]
        given = list(filter(None, names))
        if (
            not (1 < len(set(given)) == len(given) and names[0])
            or self.account.row_word == "record"
        ):
            return names
        text = f"{{}}: {self.columns.name(column)} is empty, and taken from the row above"
        for index, (number, _) in enumerate(self.rows):
            if not names[index]:
                names[index] = names[index - 1]
                self.account.doubt(number, text)
        return names

    def _prices(self) -> list[Any]:
        column = self.columns.of.get("cost")
        basis = None if column is None else price_basis(self.columns.headers[column])
        if column is not None and (per := self.columns.of.get("per")) is not None:
            for _, cells in self.rows:
                if cells[column] != "" and cells[per] != "" and not is_bad(cells[column]):
                    cells[column] = f"{cells[column]} per {cells[per]}"
        return self._role("cost", lambda cell, mark: read.price(cell, mark, basis), None)


def _in_unit(sides: list[Length], unit: str | None) -> Sides:
    return tuple([Length(side.value, side.unit or unit, side.fraction) for side in sides])
