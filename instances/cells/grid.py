"""The rows of a table in one array, so that a long list needs no object for each row."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, overload

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Flags, Int32s, Ints
from bppkit.base.errors import InputError

Row = tuple[int, list[Any]]  # its number in the file, and its cells; an empty cell is ""
_BATCH = 2048  # rows that exist as lists at one time
_SAMPLE = 2000  # cells that show whether a column repeats itself


@dataclass(eq=False)
class Grid(Sequence[Row]):
    """A sequence of rows, which can also be read a column at a time.

    A row that is taken from it is a copy. Cells are changed by assigning a whole row, or with
    `set_column`. The grid that this one was taken from keeps its own cells.
    """

    numbers: Int32s
    widths: Int32s  # how many cells each row has
    cells: np.ndarray  # objects, in rows by columns, with "" past the end of a row
    _owns_cells: bool = False

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Grid":
        """Return the rows as a grid, which they may be already."""
        if isinstance(rows, Grid):
            return rows
        listed = list(rows)
        lists = [cells for _, cells in listed]
        return cls.of_cells([number for number, _ in listed], map(len, lists), chain(*lists))

    @classmethod
    def of_cells(cls, numbers: Iterable[int], counts: Iterable[int], flat: Iterable[Any]) -> "Grid":
        """Return a grid from each row's number and count of cells, and all the cells in turn."""
        widths = np.fromiter(counts, np.int32)
        given = np.fromiter(flat, object, int(widths.sum()))
        if len(given) == len(widths) * (width := int(widths.max(initial=0))):
            cells = given.reshape(len(widths), width)
        else:
            cells = _empty(widths)
            cells[np.arange(width) < widths[:, None]] = given
        return cls(np.fromiter(numbers, np.int32), widths, cells)

    @classmethod
    def joined(cls, pieces: Iterable[Iterable[Row]]) -> "Grid":
        """Return the rows of all the pieces, one after the other."""
        given = list(map(cls.of, pieces))
        grids = [grid for grid in given if grid] or given[:1]
        if len(grids) == 1:
            return grids[0]
        none = np.zeros(0, np.int32)
        widths = np.concatenate([none, *(grid.widths for grid in grids)])
        cells = _empty(widths)
        start = 0
        for grid in grids:
            cells[start : start + len(grid), : grid.width] = grid.cells[:, : grid.width]
            start += len(grid)
        return cls(np.concatenate([none, *(grid.numbers for grid in grids)]), widths, cells)

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice | np.ndarray) -> "Grid": ...
    def __getitem__(self, index: Any) -> "Row | Grid":
        if isinstance(index, slice | np.ndarray):
            return Grid(self.numbers[index], self.widths[index], self.cells[index])
        return int(self.numbers[index]), self.cells[index, : self.widths[index]].tolist()

    def __setitem__(self, index: int, row: Row) -> None:
        """Replace the cells of a row with as many others. It keeps its number."""
        self._own_cells()[index, : self.widths[index]] = np.fromiter(row[1], object)

    def __iter__(self) -> Iterator[Row]:
        for start in range(0, len(self), _BATCH):
            batch = self[start : start + _BATCH]
            lists = batch.cells.tolist()
            if batch.widths.min() < batch.cells.shape[1]:
                lists = [cells[:width] for cells, width in zip(lists, batch.widths.tolist())]
            yield from zip(batch.numbers.tolist(), lists)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid | list) and list(self) == list(other)

    def __add__(self, other: Iterable[Row]) -> "Grid":
        return Grid.joined([self, other])

    def __radd__(self, other: Iterable[Row]) -> "Grid":
        return Grid.joined([other, self])

    @property
    def width(self) -> int:
        """The number of cells in the widest row."""
        return int(self.widths.max(initial=0))

    def column(self, column: int) -> list[Any]:
        """Return each row's cell in a column, or "" where the row is too short."""
        return self.cells[:, column].tolist() if column < self.cells.shape[1] else [""] * len(self)

    def set_column(self, column: int, cells: Iterable[Any]) -> None:
        """Replace the cells of a column."""
        self._own_cells()[:, column] = np.fromiter(cells, object, len(self))

    def _own_cells(self) -> np.ndarray:
        """Return the cells for a change, after copying them if they may be another grid's too."""
        if not self._owns_cells:
            self.cells, self._owns_cells = self.cells.copy(), True
        return self.cells

    def distinct(self, column: int) -> Collection[Any]:
        """Return the cells of a column, without repeats if it has enough to be worth removing."""
        cells = self.column(column)
        return set(cells) if _repeats(cells) else cells

    def flags(self, column: int, test: Callable[[Any], object]) -> Flags:
        """Tell for each row whether its cell passes a test, which must treat equal cells alike."""
        cells = self.column(column)
        if not _repeats(cells):
            return np.fromiter(map(test, cells), bool, len(cells))
        distinct = set(cells)
        passed = set(filter(test, distinct))
        if len(passed) in (0, len(distinct)):
            return np.full(len(cells), bool(passed))
        return np.fromiter(map(passed.__contains__, cells), bool, len(cells))

    def find(self, column: int, test: Callable[[Any], object]) -> list[int]:
        """Return the indices of the rows whose cell in the column passes a test."""
        return np.flatnonzero(self.flags(column, test)).tolist()

    def find_all(self, test: Callable[[Any], object]) -> list[int]:
        """Return the indices of the rows in which all cells pass a test, as empty ones must."""
        found: Ints = np.arange(len(self))
        # Names mostly come first, and they are the slowest to test, since they all differ.
        columns = range(self.cells.shape[1])
        for column in [*columns[1:], *columns[:1]]:
            rest = self if len(found) == len(self) else self[found]
            found = found[rest.flags(column, test)]
        return found.tolist()

    def only(self, wanted: Flags) -> "Grid":
        """Return the wanted rows. If they stand together, their cells are not copied."""
        first, count = int(wanted.argmax()) if len(self) else 0, int(wanted.sum())
        together = wanted[first : first + count].all()
        return self[first : first + count] if together else self[wanted]

    def without(self, indices: Iterable[int]) -> "Grid":
        """Return all rows but those at these indices."""
        wanted = np.ones(len(self), bool)
        wanted[list(indices)] = False
        return self.only(wanted)

    def strip(self, shared: Callable[[str], str]) -> None:
        """Strip all cells, which must be texts. In a column with repeats, `shared` does it."""
        for column in range(self.cells.shape[1]):
            cells = self.column(column)
            self.set_column(column, map(shared if _repeats(cells) else str.strip, cells))

    def filled(self) -> "Grid":
        """Return the rows that are not empty."""
        if not self.width:
            return self[:0]
        wanted = self.cells[:, 0] != ""
        wanted[~wanted] = (self.cells[~wanted] != "").any(axis=1)
        return self.only(wanted)

    def padded(self, width: int) -> "Grid":
        """Return the rows, each filled up with empty cells to `width`."""
        widths = np.broadcast_to(np.int32(width), len(self))
        if width <= self.cells.shape[1]:
            return Grid(self.numbers, widths, self.cells[:, :width])
        cells = np.full((len(self), width), "", object)
        cells[:, : self.cells.shape[1]] = self.cells
        return Grid(self.numbers, widths, cells)


def _repeats(cells: list[Any]) -> bool:
    """Tell whether the first cells of a column hold repeats, as sizes do and names do not."""
    return len(set(cells[:_SAMPLE])) < min(_SAMPLE, len(cells))


def _empty(widths: Int32s) -> np.ndarray:
    """Return empty cells for rows of these widths, unless one row is absurdly wider than most."""
    width = int(widths.max(initial=0))
    if len(widths) * width > max(limits.WORKBOOK_CELLS, 4 * int(widths.sum())):
        raise InputError(f"one row has {width:,} cells, far more than the others; shorten it")
    cells = np.empty((len(widths), width), object)
    cells.fill("")
    return cells
