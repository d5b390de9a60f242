"""Parsing a column of cells, each distinct one once, with a fault for each row that is bad."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bppkit.base.arrays import Flags
from bppkit.base.errors import InputError
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.table import is_bad
from bppkit.instances.tables.columns import Columns
from bppkit.instances.tables.parts.coded import Coded
from bppkit.instances.tables.values import bad_cell

BAD: Any = object()  # the value of a cell that could not be parsed
Parse = Callable[[Any, str | None], Any]  # takes a cell and the decimal mark


@dataclass
class CellParser:
    """The rows of a block that are still wanted, and the faults that were found in its cells."""

    columns: Columns
    rows: Grid
    mark: str | None
    faults: list[tuple[int, int, str]] = field(default_factory=list)  # row, column and message

    def cells(self, column: int) -> Coded[Any]:
        """Return the cells of a column as they stand."""
        return Coded.of(self.rows.column(column))

    def numbers(self, wanted: Flags) -> list[int]:
        """Return the numbers in the file of the wanted rows."""
        return self.rows.numbers[wanted].tolist()

    def role(self, role: str, parse: Parse, default: Any) -> Coded[Any]:
        """Return each row's value for a role, or `default` where the cell or column is missing."""
        if role not in self.columns.of:
            return Coded.same(default, len(self.rows))
        return self.column(self.columns.of[role], parse, {"": default})

    def column(self, column: int, parse: Parse, known: dict[Any, Any]) -> Coded[Any]:
        """Return the value of each cell of a column, or `BAD` after noting the fault.

        `known` maps cells to their values. An empty cell is a fault unless it is there.
        """
        return self.together([column], parse, known)[0]

    def together(self, columns: list[int], parse: Parse, known: dict[Any, Any]) -> list[Coded[Any]]:
        """Parse several columns as `column` does. They share one list of values."""
        coded = Coded.of(self.rows.cells[:, columns].ravel().tolist())
        codes = coded.codes.reshape(len(self.rows), len(columns))
        errors: dict[Any, str] = {}

        def value(cell: Any) -> Any:
            """Parse a cell, or record why it cannot be parsed."""
            if cell in known:
                return known[cell]
            if cell == "" or is_bad(cell):
                return BAD
            try:
                return parse(cell, self.mark)
            except InputError as error:
                errors[cell] = str(error)
                return BAD

        parsed = Coded(list(map(value, coded.values)), codes)
        for index, place in np.argwhere(parsed.flags(lambda own: own is BAD)).tolist():
            # Equal cells of a workbook differ in their names, so the row's own is shown.
            cell = self.rows.cells[index, columns[place]]
            text = f"{str(cell)[:60]!r} {errors[cell]}" if cell in errors else bad_cell(cell)
            self.faults.append((int(self.rows.numbers[index]), columns[place], text))
        return [Coded(parsed.values, codes[:, place]) for place in range(len(columns))]
