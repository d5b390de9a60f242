"""2D bounds from a dual feasible function on each axis."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Floats2D, Floats3D, Ints
from bppkit.kernels.jit import kernel
from bppkit.lowerbounds.dual_functions import counting, spread, staircase, threshold
from bppkit.lowerbounds.sheets.scales import Sides, certify, sides_of
from bppkit.model.bound import Bound
from bppkit.model.problem import Problem

MOST_KINDS = 20_000
_WORK = 4_000_000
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
    values: Ints  # functions by lengths
    limit: Ints
    sort: Ints

    def shares(self) -> Floats:
        return self.values / self.limit[:, None]


def family_of(sides: Sides, most: int) -> Family:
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
    sort = np.concatenate([np.full(len(block), sort) for block, sort in blocks])
    return Family(table[:, :-1], table[:, -1], sort)


class Products:
    """The bound, in sheets and not yet rounded, of every pair of functions."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.sides = problem, sides_of(problem)
        most = max(1, int((_WORK / len(problem.demand)) ** 0.5) // 4)
        self.families = tuple(family_of(side, most) for side in self.sides)
        across, up = (
            np.ascontiguousarray(family.shares()[:, side.of_kind.T])
            for family, side in zip(self.families, self.sides)
        )
        self.table = np.zeros((len(across), len(up)))
        _tabulate(across * problem.demand, up, self.table)

    def best(self) -> Bound:
        return self._bound("DFF", self.table)

    def martello_vigo(self) -> Bound:
        allowed = np.zeros((OTHER + 1, OTHER + 1), bool)
        for first, second in _MARTELLO_VIGO:
            allowed[first, second] = allowed[second, first] = True
        chosen = allowed[np.ix_(*(family.sort for family in self.families))]
        return self._bound("Martello-Vigo", self.table * chosen)

    def _bound(self, name: str, table: Floats) -> Bound:
        a, b = np.unravel_index(table.argmax(), table.shape)
        first, second = self.families
        limits = int(first.limit[a]), int(second.limit[b])
        return certify(name, self.problem, self.sides, (first.values[a], second.values[b]), limits)


@kernel
def _tabulate(across: Floats3D, up: Floats3D, table: Floats2D) -> None:
    for a in range(len(across)):
        for b in range(len(up)):
            total = 0.0
            for kind in range(across.shape[2]):
                total += min(
                    across[a, 0, kind] * up[b, 0, kind], across[a, 1, kind] * up[b, 1, kind]
                )
            table[a, b] = total
