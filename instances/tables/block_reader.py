"""The rows of a block as typed entries. Every bad cell is reported, with its place."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.base.option_names import spelling
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.table import is_bad
from bppkit.instances.lengths import UNIT_OF_WORD, Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.band_columns import banding_of
from bppkit.instances.tables.box_columns import rules_in
from bppkit.instances.tables.columns import Block, column_option
from bppkit.instances.weights import Weight, in_unit, unit_in, with_unit
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import price_basis
from bppkit.model.items import Banding

Sides = tuple[Length, ...]
_TURNING = ("grain", "rotate", "lock")
_BAD = object()  # the value of a cell that could not be parsed
_NO_AMOUNTS: dict[str, Exact] = {}  # shared, to spare a long list a dict for each row


@dataclass(slots=True)
class Entry:
    """One row of a parts list or a stock list, with its cells parsed."""

    row: int
    size: Sides
    section: Sides  # the other sides, such as a sheet's thickness, which tell materials apart
    quantity: int | None  # None if the cell is empty, or says "unlimited"
    label: str | None
    material: str | None
    weight: Exact
    price: tuple[Exact, tuple[str, int] | None] | None  # and the unit that it is for
    rotate: bool
    banding: Banding | None
    amounts: dict[str, Exact]  # of a part its value and uses; of stock its limits
    endless: bool  # the quantity says "unlimited"
    upright: bool = False
    stackable: bool = True
    order: str = ""


class BlockReader:
    """A parser of one block, which goes column by column and parses each distinct cell once."""

    def __init__(self, block: Block, mark: str | None, dimension: int | None, account: Account):
        self.columns, self.rows = block
        self.mark = mark
        self.dimension = dimension  # None for a stock list
        self.account = account
        self.faults: list[tuple[int, int, str]] = []  # the row, the column and the message

    def entries(self, seeks_value: bool) -> list[Entry]:
        """Return an entry for each wanted row with a size, and report faults to the account."""
        of = self.columns.of
        for column in (*self.columns.apart, *(of[r] for r in _TURNING if r in of)):
            self._follow_dittos(column)
        enabled = self._parse_role("enabled", read.yes, default=True)
        self._drop_rows(enabled, unwanted=False, cause="not enabled")
        quantities = self._quantities(seeks_value)
        sizes = self._sides(self.columns.sides)
        sections = self._sides(self.columns.section)
        labels = self._labels()
        materials = self._materials()
        weights = self._weights()
        prices = self._prices()
        grains = self._grains()
        locks = self._parse_role("lock", read.locked, default=False)
        bands = banding_of(Block(self.columns, self.rows))
        amounts = self._amounts()
        entries = []
        for index, (number, cells) in enumerate(self.rows):
            size, section = sizes[index], sections[index]
            if size is None or section is None:
                continue
            if self.columns.thinnest_is_thickness and len(size + section) == 3:
                size, section = _thinnest_apart(size + section)
            sides = self.dimension or min(3 if self.columns.cartons else 2, len(size))
            if not self._check_sides(number, cells, size, section, sides):
                continue
            size, section = size[:sides], size[sides:] + section
            turned = grains[index] == "across"
            endless = quantities[index] == read.ENDLESS
            band = bands[index]
            entries.append(
                Entry(
                    row=number,
                    size=size[::-1] if turned else size,
                    section=section,
                    quantity=None if endless else quantities[index],
                    label=labels[index],
                    material=materials[index],
                    weight=weights[index],
                    price=prices[index],
                    rotate=not locks[index] and grains[index] == "none",
                    banding=band.on(size, turned) if band else None,
                    amounts=amounts.get(number, _NO_AMOUNTS),
                    endless=endless,
                )
            )
        self._apply_marks(entries)
        for number, column, text in sorted(self.faults):
            self.account.fault(number, text, self.columns.name(column))
        return entries

    def _quantities(self, seeks_value: bool) -> list[Any]:
        """Drop the rows with a quantity of 0, and return the quantities of the others.

        Only stock, and parts that are chosen by value, may be unlimited.
        """
        parse = read.quantity if self.dimension and not seeks_value else read.supply
        quantities = self._parse_role("quantity", parse, default=None)
        quantities = self._drop_rows(quantities, unwanted=0, cause="a quantity of 0")
        if self.dimension and "quantity" in self.columns.of:
            for (number, _), quantity in zip(self.rows, quantities):
                if quantity is None:
                    self.account.doubt(number, "{} has no quantity; one is cut")
        return quantities

    def _grains(self) -> list[Any]:
        """Return each row's grain, from the column of grain or else from that of rotation."""
        grains = self._parse_role("grain", read.grain, default="none")
        ways = self._parse_role("rotate", read.turning, default="none")
        return [way if grain == "none" else grain for grain, way in zip(grains, ways)]

    def _apply_marks(self, entries: list[Entry]) -> None:
        """Give each entry its order, and the rules to stay upright or to bear nothing."""
        by_row = {entry.row: entry for entry in entries}
        numbers = [number for number, _ in self.rows]
        for column, role in self.columns.marks.items():
            if role in ("order", "handling"):
                marks = self._parse_column(column, lambda cell, _: str(cell), {"": ""})
            else:
                marks = self._parse_column(
                    column, read.yes, {"": role in ("tiltable", "stackable")}
                )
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
        """Return each row's weight, in the unit of the first column of weights that has one.

        A column has the unit of its header, or kilograms if only its cells name units.
        """
        weights = self._parse_role("weight", read.weight, default=1)
        column = self.columns.of.get("weight")
        if column is not None and "weight" in self.account.amounts:
            for number, cells in self.rows:
                if cells[column] == "":
                    self.account.doubt(number, "{} has no weight; it counts as 1")
        unit = None if column is None else unit_in(self.columns.headers[column])
        unit = unit or ("kg" if any(isinstance(weight, Weight) for weight in weights) else None)
        self.account.weight_unit = own = self.account.weight_unit or unit
        if own is None:
            return weights
        return [w if w is _BAD else in_unit(with_unit(w, unit), own, up=True) for w in weights]

    def _amounts(self) -> dict[int, dict[str, Exact]]:
        """Return the values, uses or limits by row number and name.

        An empty value is a fault. Another empty cell uses nothing, or sets no limit.
        """
        amounts: dict[int, dict[str, Exact]] = {}
        for name, column in self.columns.amounts.items():
            parse, blanks = (read.worth, {}) if name == "value" else (read.weight, {"": None})
            for (number, _), amount in zip(
                self.rows, self._parse_column(column, parse, dict(blanks))
            ):
                if amount is None or amount is _BAD:
                    continue
                if name == "weight":
                    amount = with_unit(amount, unit_in(self.columns.headers[column]))
                else:
                    amount = in_unit(amount, "kg", up=True)
                amounts.setdefault(number, {})[name] = amount
        return amounts

    def _drop_rows(self, values: list[Any], unwanted: Any, cause: str) -> list[Any]:
        """Skip the rows whose value is `unwanted`, and return the values of the others."""
        if unwanted not in values:
            return values
        for (number, _), value in zip(self.rows, values):
            if value == unwanted:
                self.account.skip(number, cause)
        self.rows = Grid.of(row for row, value in zip(self.rows, values) if value != unwanted)
        return [value for value in values if value != unwanted]

    def _parse_role(
        self, role: str, parse: Callable[[Any, str | None], Any], default: Any
    ) -> list[Any]:
        """Return each row's value for a role, or `default` where the cell or column is missing."""
        if role not in self.columns.of:
            return [default] * len(self.rows)
        return self._parse_column(self.columns.of[role], parse, {"": default})

    def _parse_column(self, column: int, parse: Callable, known: dict[Any, Any]) -> list[Any]:
        """Return the value of each cell of a column, or `_BAD` after noting the fault.

        `known` maps cells to their values, and grows. An empty cell is a fault unless it is there.
        """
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
        """Return each row's lengths from the wanted columns, or None if one of them is bad."""
        of_size = wanted is self.columns.sides  # a section, unlike a size, may be left empty
        unit_column = self.columns.of.get("unit")
        found: list[Sides | None] = [()] * len(self.rows)
        # A program may pack things of no size, but in a file that is a slip.
        parse = read.sizes if self.account.row_word == "record" else read.sides
        for column in wanted:
            unit = self.columns.units.get(column) if unit_column is None else None
            blanks: dict[Any, Any] = {} if of_size else dict.fromkeys((0, *words.PLACEHOLDERS), ())
            values = self._parse_column(
                column, lambda c, m, u=unit: _with_default_unit(parse(c, m), u), blanks
            )
            if unit_column is not None:
                own = self.columns.units.get(column)
                units = (UNIT_OF_WORD.get(str(c[unit_column]).lower(), own) for _, c in self.rows)
                values = [
                    v if v is _BAD else _with_default_unit(v, u) for v, u in zip(values, units)
                ]
            found = [None if a is None or b is _BAD else a + b for a, b in zip(found, values)]
        return found

    def _check_sides(
        self, number: int, cells: list[Any], size: Sides, section: Sides, count: int
    ) -> bool:
        """Tell whether a size has `count` sides, or is a sheet's with its thickness.

        Note a fault if not, and also if a column that was guessed to be the thickness cannot be.
        """
        columns = self.columns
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
        """Return each row's label, or None where it has none."""
        column = self.columns.of.get("label")
        return [None if column is None else str(cells[column]) or None for _, cells in self.rows]

    def _materials(self) -> list[str | None]:
        """Return each row's material, joined from all the columns that keep parts apart."""
        columns = self.columns
        parts = [self._filled_down(column) for column in columns.apart]
        if (named := columns.named_in) is not None:
            length = columns.sides[0]
            bars = self.dimension == 1
            parts.append([read.named_material(c[named], c[length], bars) for _, c in self.rows])
        if not parts:
            return [None] * len(self.rows)
        return [" ".join(filter(None, dict.fromkeys(names))) or None for names in zip(*parts)]

    def _follow_dittos(self, column: int) -> None:
        """Replace each ditto mark in a column with the cell above it."""
        texts = {cells[column] for _, cells in self.rows}
        dittos = {t for t in texts if isinstance(t, str) and t.strip().lower() in words.DITTO}
        if not dittos:
            return
        cells = self.rows.column(column)
        self.rows.set_column(column, accumulate(cells, lambda a, own: a if own in dittos else own))

    def _filled_down(self, column: int) -> list[str]:
        """Return the names in a column, with blanks filled from above if cells were merged.

        Merged cells, once saved as text, leave each name once, above its blanks.
        """
        values = self._parse_column(column, lambda cell, _: " ".join(str(cell).split()), {"": ""})
        names = ["" if value is _BAD else value for value in values]
        given = list(filter(None, names))
        looks_merged = len(given) > 1 and len(set(given)) == len(given) and names[0]
        if not looks_merged or self.account.row_word == "record":
            return names
        text = f"{{}}: {self.columns.name(column)} is empty, and taken from the row above"
        for index, (number, _) in enumerate(self.rows):
            if not names[index]:
                names[index] = names[index - 1]
                self.account.doubt(number, text)
        return names

    def _prices(self) -> list[Any]:
        """Return each row's price with the unit that it is for, or None where it has none."""
        column = self.columns.of.get("cost")
        basis = None if column is None else price_basis(self.columns.headers[column])
        if column is not None and (per := self.columns.of.get("per")) is not None:
            pairs = zip(self.rows.column(column), self.rows.column(per))
            self.rows.set_column(
                column,
                (c if "" in (c, unit) or is_bad(c) else f"{c} per {unit}" for c, unit in pairs),
            )
        return self._parse_role("cost", lambda cell, mark: read.price(cell, mark, basis), None)


def _thinnest_apart(sides: Sides) -> tuple[Sides, Sides]:
    """Return a sheet's two larger sides in their order, and its smallest as the thickness."""
    thinnest = min((2, 1, 0), key=lambda index: sides[index].to("mm", "mm"))
    return sides[:thinnest] + sides[thinnest + 1 :], (sides[thinnest],)


def _with_default_unit(sides: list[Length], unit: str | None) -> Sides:
    """Give the unit to those sides that have none."""
    return tuple([Length(side.value, side.unit or unit, side.fraction) for side in sides])
