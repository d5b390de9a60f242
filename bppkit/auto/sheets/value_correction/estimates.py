"""A table of the value that a rectangle of each size can hold, on a coarse grid.

It is the recursion of Gilmore and Gomory (1966) for guillotine cuts, with parts rounded up to whole
cells and any number of copies. It is thus only an estimate for the parts that are really left.
"""

import numpy as np

from bppkit.base.arrays import Int16s2D
from bppkit.kernels.jit import kernel

MOST_VALUE = 32_000  # in the table, whose narrow type lets one instruction handle many cells


@kernel
def combine(table: Int16s2D) -> None:
    """Turn a table of the best part of each size into one of the best layout within each size."""
    columns, rows = table.shape
    first = 1
    for x in range(1, columns):
        own, before = table[x], table[x - 1]
        for y in range(rows):
            own[y] = max(own[y], before[y])
        for cut in range(first, x // 2 + 1):
            low, high = table[cut], table[x - cut]
            for y in range(rows):
                own[y] = max(own[y], np.int16(low[y] + high[y]))
        for cut in range(1, rows):
            value = own[cut]
            if value <= own[cut - 1]:
                own[cut] = own[cut - 1]
                continue
            above = own[cut:]
            for y in range(min(cut + 1, rows - cut)):
                above[y] = max(above[y], np.int16(value + own[y]))
        if own[rows - 1] == 0:
            first = x + 1
