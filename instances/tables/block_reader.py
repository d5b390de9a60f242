"""The rows of a block as typed entries. Every bad cell is reported, with its place."""

from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from bppkit.base.arrays import Flags
from bppkit.base.exact import Exact
from bppkit.instances.cells.table import is_bad
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.band_columns import banding_of
from bppkit.instances.tables.box_columns import rules_in
from bppkit.instances.tables.columns import Block
from bppkit.instances.tables.parts.cell_parser import BAD, CellParser
from bppkit.instances.tables.parts.coded import Coded, combined
from bppkit.instances.tables.parts.entry_columns import Entries
from bppkit.instances.tables.parts.rule_cells import rule_cells
from bppkit.instances.tables.parts.sides import sizes_and_sections
from bppkit.instances.weights import Weight, in_unit, unit_in, with_unit
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import price_basis
from bppkit.instances.words.rules import heads_orders
from bppkit.model.items import Banding

_TURNING = ("grain", "rotate", "lock")


class BlockReader(CellParser):
    """A parser of one block, which goes column by column and parses each distinct cell once."""

    def __init__(self, block: Block, mark: str | None, dimension: int | None, account: Account):
        super().__init__(block.columns, block.rows, mark)
        self.dimension = dimension  # None for a stock list
        self.account = account
        self.of_program = account.row_word == "record"

    def entries(self, seeks_value: bool) -> Entries:
        """Return the entries of the wanted rows, and report faults to the account.

        The entries mean nothing if there are faults.
        """
        of = self.columns.of
        for column in (*self.columns.apart, *(of[r] for r in _TURNING if r in of)):
            self._follow_dittos(column)
        self._continue_orders()
        enabled = self.role("enabled", read.yes, default=True)
        self._drop_rows(enabled, unwanted=False, cause="not enabled")
        quantities = self._quantities(seeks_value)
        size, section = sizes_and_sections(self, self.dimension, self.of_program)
        grains = self._grains()
        turned = grains.flags(lambda grain: grain == "across")
        locked = self.role("lock", read.locked, default=False).flags(bool)
        upright, fragile = self._rules_for_boxes()
        entries = Entries(
            rows=self.rows.numbers,
            size=Coded(size.values, np.where(turned[:, None], size.codes[:, ::-1], size.codes)),
            section=section,
            quantity=quantities.map(lambda count: None if count == read.ENDLESS else count),
            label=self._labels(),
            material=self._materials(),
            weight=self._weights(),
            price=self._prices(),
            banding=self._banding(size, turned),
            amounts=self._amounts(),
            order=self._orders(),
            rotate=~locked & grains.flags(lambda grain: grain == "none"),
            endless=quantities.flags(lambda count: count == read.ENDLESS),
            upright=upright,
            stackable=~fragile,
            rules=rule_cells(self, self.account),
        )
        for number, column, text in sorted(self.faults):
            self.account.fault(number, text, self.columns.name(column))
        return entries

    def _quantities(self, seeks_value: bool) -> Coded[Any]:
        """Drop the rows with a quantity of 0, and return the quantities of the others.

        Only stock, and parts that are chosen by value, may be unlimited.
        """
        parse = read.quantity if self.dimension and not seeks_value else read.supply
        quantities = self.role("quantity", parse, default=None)
        quantities = self._drop_rows(quantities, unwanted=0, cause="a quantity of 0")
        if self.dimension and "quantity" in self.columns.of:
            missing = quantities.flags(lambda count: count is None)
            self._doubt(missing, "{} has no quantity; one is cut")
        return quantities

    def _grains(self) -> Coded[Any]:
        """Return each row's grain, from the column of grain or else from that of rotation."""
        grains = self.role("grain", read.grain, default="none")
        ways = self.role("rotate", read.turning, default="none")
        return combined(lambda grain, way: way if grain == "none" else grain, grains, ways)

    def _banding(self, size: Coded[Any], turned: Flags) -> Coded[Banding | None]:
        """Return each row's banding, in the order of its edges once the grain has turned it."""
        if not self.columns.bands or self.faults:
            return Coded.same(None, len(self.rows))
        bands = Coded.of(banding_of(Block(self.columns, self.rows)))
        sides = (Coded(size.values, codes).compacted() for codes in size.codes.T)
        return combined(
            lambda own, swapped, *lengths: own.on(lengths, swapped) if own else None,
            bands,
            Coded.of(turned.tolist()),
            *sides,
        )

    def _rules_for_boxes(self) -> tuple[Flags, Flags]:
        """Tell for each row whether it must stay upright, and whether it may bear nothing."""
        upright, fragile = np.zeros((2, len(self.rows)), bool)
        for column, role in self.columns.marks.items():
            if role == "order":
                continue
            if role == "handling":
                marks = self._texts(column)
            else:
                marks = self.column(column, read.yes, {"": role in ("tiltable", "stackable")})
            rules = marks.map(lambda mark: "" if mark is BAD else mark).map(partial(rules_in, role))
            upright |= rules.flags(lambda both: both[0])
            fragile |= rules.flags(lambda both: both[1])
        return upright, fragile

    def _orders(self) -> Coded[str]:
        """Return the order that each row belongs to, or "" if the list is one job."""
        column = next((c for c, role in self.columns.marks.items() if role == "order"), None)
        if column is None:
            return Coded.same("", len(self.rows))
        orders = self._texts(column)
        named = orders.flags(bool)
        if self.of_program:
            self.faults += [(number, column, "it is empty") for number in self.numbers(~named)]
        # An export often names an order on its first line alone.
        return _filled_from_above(orders, named)

    def _continue_orders(self) -> None:
        """Fill the empty cells of a column of orders from above, if it keeps them together."""
        for column in () if self.of_program else self.columns.rules.get("together", ()):
            if heads_orders(self.columns.headers[column]):
                self._follow_dittos(column)
                empty = self.rows.cells[:, column] == ""
                text = f"{{}}: {self.columns.name(column)} is empty, and taken from the row above"
                self._doubt(empty & np.logical_or.accumulate(~empty), text)
                cells = self.rows.column(column)
                self.rows.set_column(column, accumulate(cells, lambda a, b: a if b == "" else b))

    def _texts(self, column: int) -> Coded[str]:
        """Return the cells of a column as texts."""
        return self.column(column, lambda cell, _: str(cell), {"": ""})

    def _weights(self) -> Coded[Any]:
        """Return each row's weight, in the unit of the first column of weights that has one.

        A column has the unit of its header, or kilograms if only its cells name units.
        """
        weights = self.role("weight", read.weight, default=1)
        column = self.columns.of.get("weight")
        if column is not None and "weight" in self.account.amounts:
            self._doubt(self.rows.cells[:, column] == "", "{} has no weight; it counts as 1")
        unit = None if column is None else unit_in(self.columns.headers[column])
        unit = unit or ("kg" if any(isinstance(w, Weight) for w in weights.values) else None)
        self.account.weight_unit = own = self.account.weight_unit or unit
        if own is None:
            return weights
        return weights.map(lambda w: w if w is BAD else in_unit(with_unit(w, unit), own, up=True))

    def _amounts(self) -> Coded[dict[str, Exact]]:
        """Return each row's value, uses or limits by name.

        An empty value is a fault. Another empty cell uses nothing, or sets no limit.
        """
        names = list(self.columns.amounts)

        def by_name(_: None, *amounts: Any) -> dict[str, Exact]:
            """Return the amounts that one row gives."""
            return {name: amount for name, amount in zip(names, amounts) if amount is not None}

        return combined(by_name, Coded.same(None, len(self.rows)), *map(self._amount, names))

    def _amount(self, name: str) -> Coded[Exact | None]:
        """Return each row's amount of one kind, or None where it gives none."""
        column = self.columns.amounts[name]
        unit = unit_in(self.columns.headers[column])

        def converted(amount: Any) -> Exact | None:
            """Give a weight its unit, and convert any other amount that has one to kilograms."""
            if amount is None or amount is BAD:
                return None
            return with_unit(amount, unit) if name == "weight" else in_unit(amount, "kg", up=True)

        if name == "value":
            return self.column(column, read.worth, {}).map(converted)
        return self.column(column, read.weight, {"": None}).map(converted)

    def _doubt(self, rows: Flags, text: str) -> None:
        """Warn about these rows."""
        for number in self.numbers(rows):
            self.account.doubt(number, text)

    def _drop_rows(self, values: Coded[Any], unwanted: Any, cause: str) -> Coded[Any]:
        """Skip the rows whose value is `unwanted`, and return the values of the others."""
        if unwanted not in values.values:
            return values
        dropped = values.flags(lambda value: value == unwanted)
        for number in self.numbers(dropped):
            self.account.skip(number, cause)
        self.rows = self.rows.only(~dropped)
        return values.take(~dropped)

    def _labels(self) -> list[str | None]:
        """Return each row's label, or None where it has none."""
        column = self.columns.of.get("label")
        if column is None:
            return [None] * len(self.rows)
        return [label or None for label in map(str, self.rows.column(column))]

    def _materials(self) -> Coded[str | None]:
        """Return each row's material, joined from all the columns that keep parts apart."""
        columns = self.columns
        parts = [self._filled_down(column) for column in columns.apart]
        if (named := columns.named_in) is not None:
            material = partial(read.named_material, bars=self.dimension == 1)
            found = combined(material, self.cells(named), self.cells(columns.sides[0]))
            parts.append(Coded.of(found.tolist()))
        if not parts:
            return Coded.same(None, len(self.rows))
        return combined(lambda *names: " ".join(filter(None, dict.fromkeys(names))) or None, *parts)

    def _follow_dittos(self, column: int) -> None:
        """Replace each ditto mark in a column with the cell above it."""
        cells = self.rows.column(column)
        dittos = {t for t in set(cells) if isinstance(t, str) and t.strip().lower() in words.DITTO}
        if dittos:
            self.rows.set_column(column, accumulate(cells, lambda a, b: a if b in dittos else b))

    def _filled_down(self, column: int) -> Coded[str]:
        """Return the names in a column, with blanks filled from above if cells were merged.

        Merged cells, once saved as text, leave each name once, above its blanks.
        """
        names = self.column(column, lambda cell, _: " ".join(str(cell).split()), {"": ""})
        names = names.map(lambda name: "" if name is BAD else name)
        given = names.flags(bool)
        looks_merged = 1 < given.sum() == len(set(names.values) - {""}) and given[0]
        if not looks_merged or self.of_program:
            return names
        name = self.columns.name(column)
        self._doubt(~given, f"{{}}: {name} is empty, and taken from the row above")
        return _filled_from_above(names, given)

    def _prices(self) -> Coded[Any]:
        """Return each row's price with the unit that it is for, or None where it has none."""
        column = self.columns.of.get("cost")
        basis = None if column is None else price_basis(self.columns.headers[column])
        if column is not None and (per := self.columns.of.get("per")) is not None:
            pairs = zip(self.rows.column(column), self.rows.column(per))
            prices = (c if "" in (c, unit) or is_bad(c) else f"{c} per {unit}" for c, unit in pairs)
            self.rows.set_column(column, prices)
        return self.role("cost", lambda cell, mark: read.price(cell, mark, basis), None)


def _filled_from_above(names: Coded[str], given: Flags) -> Coded[str]:
    """Return the names, each one that is not given replaced by the last that is."""
    return names.take(np.maximum.accumulate(np.arange(len(names)) * given))
