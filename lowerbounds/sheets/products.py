"""2D bounds from a dual feasible function on each axis.

Items that fit on a sheet still fit once their widths are mapped by one function and their heights
by another. So their mapped area bounds the sheets. Every pair of functions is tried.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Floats2D, Floats3D, Ints
from bppkit.kernels.jit import kernel
from bppkit.lowerbounds.dual_functions import counting, spread, staircase, threshold
from bppkit.lowerbounds.sheets.scales import Sides, certify, sides_of
from bppkit.model.bound import Bound
from bppkit.model.problem import Problem

MOST_KINDS = 20_000
_WORK = 4_000_000  # pairs of functions times kinds
# The categories of function. HALVES is the staircase of one step.
IDENTITY, THRESHOLD, COUNTING, HALVES, OTHER = range(5)
# The pairs of functions that restate the bounds L1, L2 and L3 of Martello and Vigo (1998).
_MARTELLO_VIGO = (
    (HALVES, IDENTITY),
    (HALVES, THRESHOLD),
    (HALVES, COUNTING),
    (THRESHOLD, IDENTITY),
    (COUNTING, COUNTING),
)


class Family(NamedTuple):
    """Dual feasible functions, applied to the lengths along one axis."""

    values: Ints  # functions by lengths
    limit: Ints  # of each function: the value of the stock's side
    category: Ints  # of each function

    def shares(self) -> Floats:
        """Return the values as shares of the stock's side."""
        return self.values / self.limit[:, None]


def family_of(sides: Sides, most: int) -> Family:
    """Return the functions for one axis, with up to `most` parameters for each sort of function."""
    capacity = sides.capacity
    sizes = np.append(sides.lengths, capacity)
    small = spread(sizes[2 * sizes <= capacity], most)[:, None]
    steps = np.arange(1, 2 + min(most, 7))[:, None]
    stairs = staircase(sizes, capacity, steps)
    trimmed = threshold(sizes, capacity, small)
    blocks = [
        (sizes[None, :], IDENTITY),
        (trimmed, THRESHOLD),
        (counting(sizes, capacity, small), COUNTING),
        (stairs[:1], HALVES),
        (stairs[1:], OTHER),
        *((staircase(trimmed, capacity, k), OTHER) for k in (2, 3)),
    ]
    table = np.concatenate([block for block, _ in blocks])
    categories = np.concatenate([np.full(len(block), category) for block, category in blocks])
    return Family(values=table[:, :-1], limit=table[:, -1], category=categories)


class Products:
    """A table of the bound of every pair of functions, in sheets and not yet rounded."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sides = sides_of(problem)
        most = max(1, int((_WORK / len(problem.demand)) ** 0.5) // 4)
        self.families = tuple(family_of(side, most) for side in self.sides)
        across, up = (
            np.ascontiguousarray(family.shares()[:, side.of_kind.T])
            for family, side in zip(self.families, self.sides)
        )
        self.table = np.zeros((len(across), len(up)))
        _tabulate(across * problem.demand, up, self.table)

    def best(self) -> Bound:
        """Return the bound of the best pair of functions."""
        return self._bound("DFF", self.table)

    def martello_vigo(self) -> Bound:
        """Return the best bound among the pairs that restate those of Martello and Vigo (1998)."""
        allowed = np.zeros((OTHER + 1, OTHER + 1), bool)
        for first, second in _MARTELLO_VIGO:
            allowed[first, second] = allowed[second, first] = True
        chosen = allowed[np.ix_(*(family.category for family in self.families))]
        return self._bound("Martello-Vigo", self.table * chosen)

    def _bound(self, name: str, table: Floats) -> Bound:
        """Return the exact bound of the pair that has the largest entry in the table."""
        a, b = np.unravel_index(table.argmax(), table.shape)
        first, second = self.families
        limits = int(first.limit[a]), int(second.limit[b])
        return certify(name, self.problem, self.sides, (first.values[a], second.values[b]), limits)


@kernel
def _tabulate(across: Floats3D, up: Floats3D, table: Floats2D) -> None:
    """Fill the table with each pair's mapped area. A kind counts in its lesser orientation.

    `across` and `up` are functions by orientations by kinds, and `across` includes the demand.
    """
    for a in range(len(across)):
        for b in range(len(up)):
            total = 0.0
            for kind in range(across.shape[2]):
                total += min(
                    across[a, 0, kind] * up[b, 0, kind], across[a, 1, kind] * up[b, 1, kind]
                )
            table[a, b] = total
