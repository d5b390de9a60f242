"""A revised simplex for covering programs: least cost with every row at or above its demand.

Column generation re-solves one small program thousands of times. A dense inverse that is kept
between calls needs no set-up for each, and runs in slices without the GIL.
Nothing relies on its accuracy: bounds are recomputed from its duals by an exact knapsack.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Floats, Floats2D, Ints
from bppkit.kernels.jit import inner, kernel

# The counters: the columns, all pivots, the pivots since the accuracy was checked, and the pivots
# that are held back from the inverse.
COLUMNS, PIVOTS, STALE, HELD = 0, 1, 2, 3
BATCH = 8  # held pivots that are applied together; `_apply_held` is written out for eight
TOLERANCE = 1e-9  # by which a reduced cost must be negative
_PIVOT_TOLERANCE = 1e-7  # the least size of a pivot element
_FEASIBLE = -1e-9  # the lowest level that counts as not negative
# The dual simplex raises reduced costs by about the first, and tolerates an error of the second.
_DUAL_NUDGE, _DUAL_SLACK = 1e-6, 1e-9


class Tableau(NamedTuple):
    """The columns of a program, its basis, and the working space of the simplex.

    Columns 0 to rows - 1 are the surpluses; the next `rows` buy a row's cover outright.
    """

    start: Ints  # of each column in `row` and `entry`
    row: Ints
    entry: Floats
    cost: Floats
    reduced: Floats
    along: Floats  # each column's entry in the pivot row of the dual simplex
    shortlist: Ints  # the columns that may enter
    basis: Ints
    inverse: Floats2D  # inverse[c] is column c of the inverse of the basis
    demand: Floats
    level: Floats  # of each basic column
    dual: Floats
    direction: Floats  # the entering column in terms of the basis
    norms: Floats  # the squared length of each row of the inverse
    factors: Floats2D  # each held pivot takes factors[k, c] * changes[k] from inverse[c]
    changes: Floats2D
    counters: Ints


@inner
def _dot(lp: Tableau, column: int, vector: Floats) -> float:
    """Return the product of a column with a dense vector."""
    total = 0.0
    for k in range(lp.start[column], lp.start[column + 1]):
        total += lp.entry[k] * vector[lp.row[k]]
    return total


@inner
def _inner_product(a: Floats, b: Floats) -> float:
    """Return the product of two vectors, in four sums so that no addition waits for the last."""
    first = second = third = fourth = 0.0
    whole = len(a) - len(a) % 4
    for i in range(0, whole, 4):
        first += a[i] * b[i]
        second += a[i + 1] * b[i + 1]
        third += a[i + 2] * b[i + 2]
        fourth += a[i + 3] * b[i + 3]
    for i in range(whole, len(a)):
        first += a[i] * b[i]
    return (first + second) + (third + fourth)


@inner
def _add_multiple(target: Floats, source: Floats, factor: float) -> None:
    """Add `factor` times the source to the target."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@inner
def _find_direction(lp: Tableau, column: int) -> None:
    """Express a column in terms of the basis, into `direction`."""
    lp.direction[:] = 0.0
    for k in range(lp.start[column], lp.start[column + 1]):
        _add_multiple(lp.direction, lp.inverse[lp.row[k]], lp.entry[k])
    for held in range(lp.counters[HELD]):
        _add_multiple(lp.direction, lp.changes[held], -_dot(lp, column, lp.factors[held]))


@inner
def _find_row(lp: Tableau, leaving: int) -> None:
    """Write a row of the inverse, with the held pivots applied, to the next row of `factors`."""
    row = lp.factors[lp.counters[HELD]]
    for c in range(len(row)):
        row[c] = lp.inverse[c, leaving]
    for held in range(lp.counters[HELD]):
        if lp.changes[held, leaving] != 0.0:
            _add_multiple(row, lp.factors[held], -lp.changes[held, leaving])


@inner
def _pivot(lp: Tableau, column: int, leaving: int, reduced: float) -> None:
    """Bring the column into the basis, and hold back the change to the inverse.

    `_find_direction` must have run for the column, and `_find_row` for the row that leaves.
    """
    held, direction = lp.counters[HELD], lp.direction
    step, scale = lp.level[leaving] / direction[leaving], 1 / direction[leaving]
    _add_multiple(lp.level, direction, -step)
    lp.level[leaving] = step
    factors, change = lp.factors[held], lp.changes[held]
    for c in range(len(factors)):
        factors[c] = factors[c] * scale if abs(factors[c] * scale) > 1e-13 else 0.0
        change[c] = direction[c]
    change[leaving] -= 1.0
    _add_multiple(lp.dual, factors, reduced)
    lp.basis[leaving] = column
    lp.counters[PIVOTS] += 1
    lp.counters[STALE] += 1
    lp.counters[HELD] += 1
    if held + 1 == BATCH:
        _apply_held(lp)


@inner
def _apply_held(lp: Tableau) -> None:
    """Apply the held pivots to the inverse, all in one pass.

    A pass over the inverse is bound by memory, so eight pivots cost little more than one.
    """
    if not lp.counters[HELD]:
        return
    factors, changes = lp.factors, lp.changes
    factors[lp.counters[HELD] :, :] = 0.0
    lp.counters[HELD] = 0
    u0, u1, u2, u3 = changes[0], changes[1], changes[2], changes[3]
    u4, u5, u6, u7 = changes[4], changes[5], changes[6], changes[7]
    for c in range(len(lp.basis)):
        f0, f1, f2, f3 = factors[0, c], factors[1, c], factors[2, c], factors[3, c]
        f4, f5, f6, f7 = factors[4, c], factors[5, c], factors[6, c], factors[7, c]
        if f0 or f1 or f2 or f3 or f4 or f5 or f6 or f7:
            target = lp.inverse[c]
            for r in range(len(target)):
                first = f0 * u0[r] + f1 * u1[r] + f2 * u2[r] + f3 * u3[r]
                target[r] -= first + f4 * u4[r] + f5 * u5[r] + f6 * u6[r] + f7 * u7[r]


@kernel
def restart(lp: Tableau) -> None:
    """Go back to the basis that buys every row's cover outright."""
    for r in range(len(lp.basis)):
        lp.inverse[r, :] = 0.0
        lp.inverse[r, r] = 1.0 if lp.demand[r] > 0 else -1.0
        lp.basis[r] = r + len(lp.basis) if lp.demand[r] > 0 else r
    lp.counters[STALE] = lp.counters[HELD] = 0
    refresh(lp)


@kernel
def refresh(lp: Tableau) -> float:
    """Recompute levels and duals from the inverse. Returns the error that has built up."""
    _apply_held(lp)
    lp.level[:] = 0.0
    rows = len(lp.basis)
    for r in range(rows):
        lp.direction[r] = lp.cost[lp.basis[r]]
    for c in range(rows):
        _add_multiple(lp.level, lp.inverse[c], lp.demand[c])
        lp.dual[c] = _inner_product(lp.direction, lp.inverse[c])
    error = 0.0
    for r in range(rows):
        miss = abs(lp.direction[r] - _dot(lp, lp.basis[r], lp.dual))
        error = max(error, miss) if miss == miss else np.inf
    return error


@kernel
def primal(lp: Tableau, pivots: int) -> bool:
    """Pivot toward the optimum over the present columns. Returns whether it is reached."""
    while pivots > 0:
        listed = 0
        for column in range(lp.counters[COLUMNS]):
            lp.reduced[column] = lp.cost[column] - _dot(lp, column, lp.dual)
            if lp.reduced[column] < -TOLERANCE:
                lp.shortlist[listed] = column
                listed += 1
        # Several pivots choose from one shortlist, since a pass over all columns costs more.
        for minor in range(30):
            entering, lowest = -1, -TOLERANCE
            for column in lp.shortlist[:listed]:
                reduced = lp.cost[column] - _dot(lp, column, lp.dual)
                if reduced < lowest:
                    entering, lowest = column, reduced
            if entering < 0:
                if minor == 0:
                    return True
                break
            _find_direction(lp, entering)
            leaving = _ratio_test(lp)
            if leaving < 0:
                return True
            lp.level[leaving] = max(lp.level[leaving], 0.0)
            _find_row(lp, leaving)
            _pivot(lp, entering, leaving, lowest)
            pivots -= 1
    return False


@inner
def _ratio_test(lp: Tableau) -> int:
    """Return the row that leaves the basis, or -1 if none blocks the entering column.

    This is Harris's test, which takes the largest pivot among the rows that block almost first.
    """
    direction, level = lp.direction, lp.level
    # Each test is seldom true, and needs no division: a branch on the sign would be a guess.
    limit = 1e30
    for r in range(len(level)):
        if max(level[r], 0.0) + 1e-11 < limit * direction[r] * (direction[r] > _PIVOT_TOLERANCE):
            limit = (max(level[r], 0.0) + 1e-11) / direction[r]
    limit *= 1 + 1e-14  # or rounding would shut out the very row that set it
    leaving, largest = -1, _PIVOT_TOLERANCE
    for r in range(len(level)):
        if (level[r] <= limit * direction[r]) & (direction[r] > largest):
            leaving, largest = r, direction[r]
    return leaving


@kernel
def dual(lp: Tableau, pivots: int, barred: Flags) -> bool:
    """Make the levels non-negative after the demand changed. Returns whether that worked."""
    listed = 0
    for column in range(lp.counters[COLUMNS]):
        # Most reduced costs are zero, and without unequal nudges the steps would be too.
        nudge = _DUAL_NUDGE * (1 + column * 0.6180339887 % 1)
        lp.reduced[column] = max(0.0, lp.cost[column] - _dot(lp, column, lp.dual)) + nudge
        lp.shortlist[listed] = column
        listed += not barred[column]
    for column in lp.basis:
        lp.reduced[column] = 0.0
    for done in range(pivots):
        if done == 0 or lp.counters[HELD] == 0:
            _measure_rows(lp)
        leaving, steepest = -1, 0.0
        for r in range(len(lp.basis)):
            if lp.level[r] < _FEASIBLE and lp.level[r] ** 2 > steepest * lp.norms[r]:
                leaving, steepest = r, lp.level[r] ** 2 / lp.norms[r]
        if leaving < 0:
            return True
        _find_row(lp, leaving)
        entering = _dual_ratio_test(lp, lp.shortlist[:listed], lp.factors[lp.counters[HELD]])
        if entering < 0:
            return False
        step = lp.reduced[entering] / -lp.along[entering]
        for column in lp.shortlist[:listed]:
            lp.reduced[column] = max(0.0, lp.reduced[column] + step * lp.along[column])
        _find_direction(lp, entering)
        _pivot(lp, entering, leaving, 0.0)
    return False


@inner
def _measure_rows(lp: Tableau) -> None:
    """Compute `norms`, for the steepest edge rule (Forrest and Goldfarb 1992)."""
    norms = lp.norms
    norms[:] = 1e-9
    for c in range(len(norms)):
        column = lp.inverse[c]
        for r in range(len(norms)):
            norms[r] += column[r] * column[r]


@inner
def _dual_ratio_test(lp: Tableau, columns: Ints, row: Floats) -> int:
    """Return the column that enters for this pivot row, by Harris's test, or -1 if none can."""
    limit = 1e30
    for column in columns:
        along = lp.along[column] = _dot(lp, column, row)
        if lp.reduced[column] + _DUAL_SLACK < -along * limit * (along < -_PIVOT_TOLERANCE):
            limit = (lp.reduced[column] + _DUAL_SLACK) / -along
    limit *= 1 + 1e-14
    entering, largest = -1, _PIVOT_TOLERANCE
    for column in columns:
        if (lp.reduced[column] <= -limit * lp.along[column]) & (-lp.along[column] > largest):
            entering, largest = column, -lp.along[column]
    return entering


@kernel
def exceeding(lp: Tableau, first: int, allowed: Floats, flags: Flags) -> None:
    """Flag the columns from `first` on that have an entry above what its row allows."""
    for column in range(first, lp.counters[COLUMNS]):
        flags[column] = False
        for k in range(lp.start[column], lp.start[column + 1]):
            if lp.entry[k] > allowed[lp.row[k]]:
                flags[column] = True
