"""Names for the array types in use, and the few array idioms that recur."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def ints(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)


def offsets(lengths: Ints | Flags) -> Ints:
    """Where each of several consecutive runs starts, and then where the last ends."""
    start = ints(len(lengths) + 1)
    np.cumsum(lengths, out=start[1:])
    return start


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The concatenation of range(start, start + length)."""
    edges = offsets(lengths)
    return np.arange(edges[-1]) + np.repeat(starts - edges[:-1], lengths)


def totals(index: Ints, values: Ints, length: int) -> Ints:
    """Integer sums of the values by index; `np.bincount` would round through floats."""
    result = ints(length)
    np.add.at(result, index, values)
    return result


def distinct(values: Ints) -> Ints:
    """`np.unique`, which imports `numpy.ma` and so delays a first answer."""
    rising = np.sort(values, axis=None)
    return rising[np.append(True, rising[1:] != rising[:-1])[: len(rising)]]


def exact_dot(a: Ints, b: Ints) -> int:
    """The dot product of arrays without negative entries, safe from overflow."""
    if len(a) and int(a.max()) * int(b.max()) * len(a) >= 1 << 63:
        return sum(x * y for x, y in zip(a.tolist(), b.tolist()))
    return int(a @ b)


def rows_of(values: np.ndarray, rows: Ints) -> np.ndarray:
    """`values[rows]` for rising rows, without a copy where they are all."""
    return values if len(rows) == len(values) else values[rows]
