"""A long column with few distinct values, on each of which the work is done only once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from bppkit.base.arrays import Flags, Numbering

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, eq=False)
class Coded(Generic[T]):
    """A list of values, and for each row the index of its own. The list may have repeats.

    Where a row has several values, such as its sides, `codes` has a row of indices for it.
    """

    values: list[T]
    codes: np.ndarray

    @staticmethod
    def of(cells: Sequence[U]) -> "Coded[U]":
        """Return the cells with one value for all equal ones, in the order of their first rows."""
        index = Numbering()
        codes = np.fromiter(map(index.__getitem__, cells), np.int32, len(cells))
        return Coded(list(index), codes)

    @staticmethod
    def same(value: U, count: int) -> "Coded[U]":
        """Return a column with one value in all its rows."""
        return Coded([value] if count else [], np.broadcast_to(np.int32(0), count))

    @staticmethod
    def chained(columns: "Sequence[Coded[U]]") -> "Coded[U]":
        """Return the rows of one or more columns, one column after the other."""
        values: list[U] = []
        codes = []
        for column in columns:
            codes.append(column.codes + len(values))
            values += column.values
        return Coded(values, np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.codes)

    def map(self, function: Callable[[T], U]) -> "Coded[U]":
        """Return the column of the function's results."""
        return Coded(list(map(function, self.values)), self.codes)

    def array(self, dtype: Any) -> np.ndarray:
        """Return the value of each row in an array."""
        return np.fromiter(self.values, dtype, len(self.values))[self.codes]

    def tolist(self) -> list[Any]:
        """Return the value of each row in a list."""
        return self.array(object).tolist()

    def flags(self, test: Callable[[T], object]) -> Flags:
        """Tell for each row whether its value passes a test."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def take(self, rows: Any) -> "Coded[T]":
        """Return these rows, with only the values that they have."""
        return Coded(self.values, self.codes[rows]).compacted()

    def compacted(self) -> "Coded[T]":
        """Return the column with each object that is in use listed once, by its first row."""
        identities = np.fromiter(map(id, self.values), np.int64, len(self.values))
        _, kept, same = np.unique(identities, return_index=True, return_inverse=True)
        codes = kept.astype(np.int32)[same][self.codes]
        first = np.full(len(self.values), codes.size, np.int32)
        np.minimum.at(first, codes.ravel(), np.arange(codes.size, dtype=np.int32))
        used = np.argsort(first)[: np.count_nonzero(first < codes.size)]
        first[used] = np.arange(len(used))
        return Coded(np.fromiter(self.values, object)[used].tolist(), first[codes])


def combined(function: Callable[..., U], first: Coded[Any], *others: Coded[Any]) -> Coded[U]:
    """Return a function of each row's values, calling it once for each combination of them."""
    together: Coded[tuple[Any, ...]] = first.map(lambda value: (value,))
    for other in others:
        count = len(other.values)
        if count == 1:
            pairs: Iterable[tuple[int, int]] = ((own, 0) for own in range(len(together.values)))
            codes = together.codes
        else:
            keys = Coded.of((together.codes.astype(np.int64) * count + other.codes).tolist())
            pairs, codes = (divmod(key, count) for key in keys.values), keys.codes
        together = Coded([(*together.values[a], other.values[b]) for a, b in pairs], codes)
    return together.map(lambda values: function(*values))
