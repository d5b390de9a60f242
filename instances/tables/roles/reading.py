"""One reading of a block, with all that its tests need to know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bppkit.base.errors import InputError
from bppkit.instances.cells.table import HEAD_ROWS
from bppkit.instances.lengths import MILLIMETRES, Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import Block, Columns
from bppkit.instances.words.headers import tokens_of


@dataclass
class Reading:
    """A block whose columns have roles, and the job that it is read for."""

    block: Block
    chosen: Mapping[str, Any]  # the columns that the user named, by role
    dimension: int | None  # None for a stock list
    account: Account
    mark: str | None = None  # the decimal mark
    longest: Length | None = None  # the stock's longest side
    _lengths: dict[Any, tuple[float, str | None]] = field(default_factory=dict)

    @property
    def columns(self) -> Columns:
        """Return the block's columns, which a test may give other roles."""
        return self.block.columns

    @property
    def of_file(self) -> bool:
        """Tell whether the rows come from a file or a paste, and not from a program."""
        return self.account.row_word != "record"

    def words(self, column: int) -> set[str]:
        """Return the words of a column's header."""
        return set(tokens_of(self.columns.headers[column]))

    def sample(self, column: int) -> list[Any]:
        """Return the cells of a column in the first rows, also the empty ones."""
        return [cells[column] for _, cells in self.block.rows[:HEAD_ROWS]]

    def numbers(self, column: int) -> list[float]:
        """Return the number in each cell of the sample, or 0 where a cell holds none."""
        return [self.number(cell) for cell in self.sample(column)]

    def number(self, cell: Any) -> float:
        """Return the number in a cell without its unit, or 0 if it holds none."""
        return self._length(cell)[0]

    def millimetres(self, cell: Any, column: int, bare: str | None = None) -> float:
        """Return a cell's length, or 0. A number without any unit has the unit `bare`."""
        value, unit = self._length(cell)
        return value * float(MILLIMETRES[unit or self.columns.units.get(column) or bare or "mm"])

    def rewrite(self, column: int, texts: list[Any]) -> None:
        """Replace the cells of a column, and leave the table that they came from as it is."""
        self.block.rows.set_column(column, texts)

    def _length(self, cell: Any) -> tuple[float, str | None]:
        """Return the one length in a cell with its unit, or 0 if the cell holds anything else."""
        if cell not in self._lengths:
            try:
                [side] = read.sizes(cell, self.mark or ".")
                self._lengths[cell] = float(side.value), side.unit
            except (InputError, ValueError):
                self._lengths[cell] = 0.0, None
        return self._lengths[cell]
