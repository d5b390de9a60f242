"""Names for the array types in use, and the few array idioms that recur."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class ArrayType(NamedTuple):
    """The type of array that a kernel is compiled for."""

    dtype: str
    dimensions: int = 1


# To mypy only the element type matters. A kernel also checks the number of dimensions.
Ints = Annotated[NDArray[np.int64], ArrayType("int64")]
Ints2D = Annotated[NDArray[np.int64], ArrayType("int64", 2)]
Ints3D = Annotated[NDArray[np.int64], ArrayType("int64", 3)]
Floats = Annotated[NDArray[np.float64], ArrayType("float64")]
Floats2D = Annotated[NDArray[np.float64], ArrayType("float64", 2)]
Floats3D = Annotated[NDArray[np.float64], ArrayType("float64", 3)]
Flags = Annotated[NDArray[np.bool_], ArrayType("bool")]
Flags2D = Annotated[NDArray[np.bool_], ArrayType("bool", 2)]
# Narrow types, for tables whose size is limited by memory.
Int8s2D = Annotated[NDArray[np.int8], ArrayType("int8", 2)]
Int16s2D = Annotated[NDArray[np.int16], ArrayType("int16", 2)]
Int32s = Annotated[NDArray[np.int32], ArrayType("int32")]
Int32s2D = Annotated[NDArray[np.int32], ArrayType("int32", 2)]
Float32s2D = Annotated[NDArray[np.float32], ArrayType("float32", 2)]


class Numbering(dict[Any, int]):
    """A number for each key, which it gets when it is first looked up."""

    def __missing__(self, key: Any) -> int:
        number = self[key] = len(self)
        return number


def ints(*shape: int) -> Ints:
    """Return an array of integer zeros with the given shape."""
    return np.zeros(shape, np.int64)


def offsets(lengths: Ints | Flags) -> Ints:
    """Return where each of several consecutive runs starts, and then where the last one ends."""
    start = ints(len(lengths) + 1)
    np.cumsum(lengths, out=start[1:])
    return start


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """Concatenate range(start, start + length) for each start and its length."""
    edges = offsets(lengths)
    return np.arange(edges[-1]) + np.repeat(starts - edges[:-1], lengths)


def totals(index: Ints, values: Ints, length: int) -> Ints:
    """Sum the values by index, in integers; `np.bincount` would round through floats."""
    result = ints(length)
    np.add.at(result, index, values)
    return result


def exact_dot(a: Ints, b: Ints) -> int:
    """Return the dot product of arrays without negative entries, safe from overflow."""
    if len(a) and int(a.max()) * int(b.max()) * len(a) >= 1 << 63:
        return sum(x * y for x, y in zip(a.tolist(), b.tolist()))
    return int(a @ b)


def rows_of(values: np.ndarray, rows: Ints) -> np.ndarray:
    """Return `values[rows]` for rising rows, without a copy if every row is chosen."""
    return values if len(rows) == len(values) else values[rows]
