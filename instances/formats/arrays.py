"""Items from the arrays and lists of a program, without an object for each."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, check_digits, to_exact
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.rounding import rounded_sizes, scaled_floats
from bppkit.model.instance import Instance
from bppkit.model.items import Items, make_items
from bppkit.model.stock import Stock

_SHORT_LIST = 100


def are_bare(sizes: Any) -> bool:
    """Tell whether the sizes are evidently numbers alone, with no names or labels."""
    if isinstance(sizes, np.ndarray):
        return sizes.dtype.kind in "iuf"
    first = sizes[0] if isinstance(sizes, list) and sizes else None
    sides = first if type(first) is tuple else [first]
    return all(isinstance(side, int | float) for side in sides)


def instance_of_lengths(sizes: Any, capacity: Any) -> Instance | None:
    """Return the job of a short list of whole lengths and a whole capacity, or else None.

    Such a job has nothing to parse, convert or round, which would take longer than solving it.
    """
    if type(sizes) is not list or not 0 < len(sizes) <= _SHORT_LIST:
        return None
    if {type(capacity), *map(type, sizes)} != {int}:
        return None
    if not 0 < min(sizes) <= max(sizes) <= capacity < 10**limits.DIGITS:
        return None
    ones = np.ones(len(sizes), np.int64)
    items = Items(np.array(sizes, np.int64).reshape(-1, 1), 1, ones, ones.astype(bool))
    return Instance(items, (Stock((capacity,), cost=1),))


def items_of_sizes(sizes: Any, stock: Sequence[StockLine], read_options: ReadOptions) -> Items:
    """Return one item for each size in a list or an array."""
    dimension = len(stock[0].size)
    if isinstance(sizes, str | bytes) or not isinstance(sizes, Iterable):
        raise InputError(f"the sizes must be a list or an array, not {type(sizes).__name__}")
    sizes = sizes if hasattr(sizes, "__array__") or isinstance(sizes, list) else list(sizes)
    if np.ma.is_masked(sizes):
        item = np.argwhere(np.ma.getmaskarray(sizes))[0, 0]
        raise InputError(f"item {item} is masked; leave it out, as compressed() does")
    try:
        array = np.asarray(sizes)
    except ValueError:
        array = np.empty(0, object)
    if array.dtype.kind not in "iuf" or not array.size or _mixes_floats(sizes):
        return _exact_items(list(sizes), stock, read_options)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or array.shape[1] != dimension:
        need = ("one number", "a pair of numbers", "three numbers")[dimension - 1]
        raise InputError(f"the capacity has {dimension} side(s), so each size must be {need}")
    if len(array) > limits.ROWS:
        raise InputError(f"{len(array):,} items are more than the limit of {limits.ROWS:,}")
    if array.dtype.kind == "f":
        scaled, scale = scaled_floats(_finite_floats(array), None, stock, read_options)
    else:
        check_digits(int(array.max()), 1)
        scaled, scale = array.astype(np.int64, order="C"), 1
    count = len(array)
    return Items(scaled, scale, quantities=np.ones(count, np.int64), rotate=np.ones(count, bool))


def _mixes_floats(sizes: Any) -> bool:
    """Tell whether a list has float16 or float32 values among numbers of another type.

    numpy would widen them, and so turn 0.1 into 0.10000000149.
    """
    kinds = set(map(type, sizes)) if isinstance(sizes, list) else set()
    return len(kinds) > 1 and bool(kinds & {np.float16, np.float32})


def _finite_floats(array: np.ndarray) -> np.ndarray:
    """Return the array as float64, and refuse a NaN or an infinity."""
    if not np.isfinite(array).all():
        item = int(np.flatnonzero(~np.isfinite(array).all(axis=1))[0])
        raise InputError(f"item {item}: {array[item].squeeze()} is not a finite number")
    if array.itemsize >= 8:
        return np.ascontiguousarray(array, float)
    # A float32 stands for the decimal that it prints as.
    distinct, position = np.unique(array, return_inverse=True)
    return distinct.astype(str).astype(float)[position].reshape(array.shape)


def _exact_items(sizes: list[Any], stock: Sequence[StockLine], read_options: ReadOptions) -> Items:
    """Convert the sizes one by one, for those that no numeric array holds, such as decimals."""
    rows = [list(s) if isinstance(s, Iterable) and not isinstance(s, str) else [s] for s in sizes]
    exact: list[list[Exact]] = [
        [to_exact(side, f"item {item}") for side in row] for item, row in enumerate(rows)
    ]
    if not all(isinstance(side, int | Decimal) for row in rows for side in row):
        exact = rounded_sizes(exact, [1] * len(exact), stock, read_options)
    return make_items(exact, len(stock[0].size))
