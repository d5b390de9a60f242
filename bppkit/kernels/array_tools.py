"""Kernels that copy, sort and search arrays.

They stand in for numba's own sorts and slice copies, which compile slowly.
"""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel


@kernel
def copy(source: Ints, target: Ints, count: int) -> None:
    """Copy the first `count` entries of `source` into `target`."""
    for i in range(count):
        target[i] = source[i]


@inner
def sort_down(values: Ints, count: int, key: np.ndarray) -> None:
    """Sort the first `count` values in place by falling `key[value]`, with Shell sort.

    Among equal keys the lower value comes first.
    """
    gap = 1
    while gap * 5 < count:
        gap = gap * 9 // 4 + 2
    while gap > 0:
        for i in range(gap, count):
            value = values[i]
            rank = key[value]
            j = i
            while j >= gap:
                other = values[j - gap]
                if key[other] > rank or (key[other] == rank and other < value):
                    break
                values[j] = other
                j -= gap
            values[j] = value
        gap = 0 if gap == 1 else max(1, gap * 4 // 9)


@inner
def first_at_most(falling: Ints, low: int, limit: int) -> int:
    """Return the first position from `low` on whose value is at most `limit`.

    The array must be in falling order. If there is no such position, return its length.
    """
    high = len(falling)
    while low < high:
        middle = (low + high) // 2
        if falling[middle] > limit:
            low = middle + 1
        else:
            high = middle
    return low
