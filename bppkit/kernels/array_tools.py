"""Small kernels that all others share. numba's own sorts and slice copies compile slowly."""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel


@kernel
def copy(source: Ints, target: Ints, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inner
def sort_down(values: Ints, count: int, key: np.ndarray) -> None:
    """Shell sort by falling key[value]; among equal keys the lower value comes first."""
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
    """The first position from `low` on whose value is at most the limit, or the length."""
    high = len(falling)
    while low < high:
        middle = (low + high) // 2
        if falling[middle] > limit:
            low = middle + 1
        else:
            high = middle
    return low
