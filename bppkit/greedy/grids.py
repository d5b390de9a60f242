"""Filling one sheet with grids of equal parts, so that the work follows kinds and not pieces.

Each grid goes into the corner of a free rectangle, and a guillotine cut takes off its strip. The
first trial prefers valuable parts whose grid spans the rectangle. Further trials add noise, and the
most valuable filling is kept.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Floats, Ints, Ints2D, ints, ranges
from bppkit.base.errors import InputError
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan
from bppkit.model.problem import ANY_STAGES, Problem
from bppkit.rules.admission import Admission, add, admitted_copies, make_admission, open_bin

X, Y, W, H = range(4)
# Columns of a grid after X and Y, and of a free rectangle after X, Y, W and H.
ACROSS, UP, KIND, TURN = range(2, 6)
AXIS, STAGE = 4, 5
_MOST_GRIDS = 4000  # on one sheet
_CHOICES = 40  # grids that are compared for one rectangle


class Grids(NamedTuple):
    """The kinds of part, and the working space for filling a sheet with them."""

    shape: Ints2D  # width, height, and whether it may turn
    left: Ints  # copies of each kind
    value: Floats
    trial: Ints2D  # the grids of the present filling
    best: Ints2D
    free: Ints2D  # the stack of free rectangles
    rng: Ints
    first_axis: int  # -1 for either
    rules: Admission


class GridFiller:
    """A maker of single layouts. Callers may change `grids.left` and `grids.value` between them."""

    def __init__(self, problem: Problem, rng: Ints) -> None:
        self.problem = problem
        shape = np.column_stack([problem.sizes, problem.turnable])
        rows = min(problem.pieces, _MOST_GRIDS) + 2
        self.grids = Grids(
            shape=shape,
            left=problem.demand.copy(),
            value=problem.worth.astype(float),
            trial=ints(rows, 6),
            best=ints(rows, 6),
            free=ints(rows, 6),
            rng=rng,
            first_axis=-1 if problem.first_axis is None else problem.first_axis,
            rules=make_admission(problem),
        )

    def fill(self, stock: int, trials: int, kinds: Ints) -> tuple[float, Ints]:
        """Return the value and the grids of the best of several fillings from these kinds."""
        width, height = self.problem.capacity[stock].tolist()
        value, count = _best_filling(
            self.grids, kinds, stock, width, height, self.problem.stages or ANY_STAGES, trials
        )
        return value, self.grids.best[:count].copy()

    def layout(self, stock: int, grids: Ints, repeat: int = 1) -> Plan:
        """Return the plan of one layout, with a place for each part of these grids."""
        copies = grids[:, ACROSS] * grids[:, UP]
        if copies.sum() > limits.PARTS_PER_SHEET:
            raise InputError(
                f"a sheet would hold more than the limit of {limits.PARTS_PER_SHEET:,} parts"
            )
        rows = np.repeat(grids, copies, axis=0)
        up, across = np.divmod(ranges(ints(len(copies)), copies), rows[:, ACROSS])
        kind, turn = rows[:, KIND].copy(), rows[:, TURN]
        x = rows[:, X] + across * self.problem.sizes[kind, turn]
        y = rows[:, Y] + up * self.problem.sizes[kind, 1 - turn]
        heads = np.array([stock]), np.array([repeat]), np.array([0, len(kind)])
        return Plan(*heads, kind, np.ones(len(kind), np.int64), np.column_stack([x, y, turn]))


@kernel
def _best_filling(
    grids: Grids, kinds: Ints, stock: int, width: int, height: int, stages: int, trials: int
) -> tuple[float, int]:
    """Keep the best of several fillings in `best`, and return its value and number of grids."""
    most, rows = 0.0, 0
    for trial in range(trials):
        noise = uniform(grids.rng) if trial else 0.0
        open_bin(grids.rules, 0, stock)
        count = _fill(grids, kinds, width, height, stages, noise)
        value = 0.0
        for row in range(count):
            copies, kind = grids.trial[row, ACROSS] * grids.trial[row, UP], grids.trial[row, KIND]
            grids.left[kind] += copies
            value += copies * grids.value[kind]
        if value > most:
            most, rows = value, count
            for row in range(count):
                for column in range(6):
                    grids.best[row, column] = grids.trial[row, column]
    return most, rows


@inner
def _fill(grids: Grids, kinds: Ints, width: int, height: int, stages: int, noise: float) -> int:
    """Fill a sheet once, into `trial`, and return the number of grids.

    Cut a strip off a free rectangle for each grid. The rest of the strip is filled first.
    """
    free, rng = grids.free, grids.rng
    free[0, X], free[0, Y], free[0, W], free[0, H] = 0, 0, width, height
    free[0, AXIS], free[0, STAGE] = below(rng, 2) if grids.first_axis < 0 else grids.first_axis, 1
    depth, count = 1, 0
    while depth and count < len(free) - 2:
        top = depth - 1
        if free[top, STAGE] + 2 < stages and below(rng, 2):
            free[top, AXIS], free[top, STAGE] = 1 - free[top, AXIS], free[top, STAGE] + 1
        axis = free[top, AXIS]
        spare = stages - free[top, STAGE]
        grid = grids.trial[count]
        if not _choose_grid(grids, kinds, free[top], spare, noise, grid):
            depth -= 1
            continue
        grids.left[grid[KIND]] -= grid[ACROSS] * grid[UP]
        add(grids.rules, 0, grid[KIND], grid[ACROSS] * grid[UP])
        count += 1
        along = grid[ACROSS + axis] * grids.shape[grid[KIND], axis ^ grid[TURN]]
        across = grid[UP - axis] * grids.shape[grid[KIND], 1 - (axis ^ grid[TURN])]
        free[depth, axis], free[depth, Y - axis] = free[top, axis], free[top, Y - axis] + across
        free[depth, W + axis], free[depth, H - axis] = along, free[top, H - axis] - across
        free[depth, AXIS], free[depth, STAGE] = 1 - axis, free[top, STAGE] + 1
        free[top, axis], free[top, W + axis] = free[top, axis] + along, free[top, W + axis] - along
        # The rest of the strip is used only if the stages allow the cuts that it needs.
        if spare > 1 or (spare == 1 and grid[ACROSS + axis] == 1):
            depth += 1
    return count


@inner
def _choose_grid(
    grids: Grids, kinds: Ints, free: Ints, spare: int, noise: float, grid: Ints
) -> bool:
    """Write the best grid for a rectangle's corner to `grid`, and return whether any fits.

    `spare` stages are left after the one that cuts strips.
    """
    axis = free[AXIS]
    most = 0.0
    seen = 0
    for kind in kinds:
        copies = admitted_copies(grids.rules, 0, kind, grids.left[kind])
        if not copies:
            continue
        for turn in range(1 + grids.shape[kind, 2]):
            along, across = grids.shape[kind, axis ^ turn], grids.shape[kind, 1 - (axis ^ turn)]
            if along > free[W + axis] or across > free[H - axis] or grids.value[kind] <= 0:
                continue
            in_row = min(copies, free[H - axis] // across) if spare else 1
            rows = min(copies // in_row, free[W + axis] // along)
            # With one stage to spare, what shares a strip of several rows would need two.
            if spare == 1 and (free[H - axis] - in_row * across) * 20 > free[H - axis]:
                rows = 1
            if noise and uniform(grids.rng) < 0.6:
                rows = 1 + below(grids.rng, min(rows, 1 << 30))
            if noise and uniform(grids.rng) < 0.2 * noise:
                in_row = 1 + below(grids.rng, min(in_row, 1 << 30))
            filled_share = max(in_row * across / free[H - axis], rows * along / free[W + axis])
            merit = (
                grids.value[kind]
                * (in_row * rows) ** (noise * 0.5)
                * filled_share
                * (1 + 4 * noise * uniform(grids.rng))
            )
            if merit > most:
                most = merit
                grid[KIND], grid[TURN] = kind, turn
                grid[X], grid[Y] = free[X], free[Y]
                grid[ACROSS + axis], grid[UP - axis] = rows, in_row
            seen += 1
        if seen >= _CHOICES:
            break
    return most > 0
