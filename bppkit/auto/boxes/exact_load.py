"""An exact search for whether a few boxes fit one container.

In any load, one of each two boxes lies wholly before the other along some axis. The search adds box
after box at the origin, and chooses how it stands. While two boxes overlap, it branches on such a
relation between them, and moves every box only as far from the origin as the relations demand.
Support is checked only in a finished load, so the search proves nothing that rests on support.
"""

import numpy as np

from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Flags2D, Ints, Ints2D, Ints3D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.orientation import ways
from bppkit.model.plan import Plan, empty_plan, plan_of_pieces
from bppkit.model.problem import SUPPORT_STEPS, Problem

# Columns of a step. It chooses the way of BOX if OTHER is the same box, and else their relation:
# CHOICE is then twice the axis, plus one if BOX comes first along it. ADDED counts the boxes.
BOX, OTHER, CHOICE, ADDED = range(4)
_NO_LOAD, _UNDECIDED = -1, -2
_WAY = 3  # the column of a spot after its corner


def exact_load(problem: Problem, nodes: int) -> Plan | None:
    """Return a load of all boxes in the first stock, or an empty plan if there is none.

    Return None if so many nodes do not decide it, or if the boxes fit but no load found may stand.
    """
    kinds = problem.kind_of_pieces()
    extents, room = problem.sizes[kinds][:, ways(3)], problem.capacity[0]
    allowed = problem.fits(0)[kinds]
    same = (extents[:, :, None] == extents[:, None]).all(axis=3) & allowed[:, None]
    allowed &= same.argmax(axis=2) == np.arange(6)
    most = len(kinds) * (len(kinds) + 1) // 2 + 1
    steps, spots = ints(most, 4), ints(most, len(kinds), 4)
    steps[0], depth = (0, 0, -1, 1), 0
    extents = np.ascontiguousarray(extents)
    for found in range(tuning.EXACT_MOST_LOADS):
        depth = _descend(kinds, extents, allowed, room, steps, spots, depth, nodes >> min(found, 6))
        if depth < 0:
            return empty_plan(3) if depth == _NO_LOAD and not found else None
        spot = spots[depth].copy()
        if _settles(problem, kinds, spot[:, :_WAY], extents[np.arange(len(kinds)), spot[:, _WAY]]):
            return plan_of_pieces(kinds, 0 * kinds, spot)
        depth -= 1
    return None


def _settles(problem: Problem, kinds: Ints, at: Ints, extent: Ints) -> bool:
    """Let each box sink until it meets the floor or a box. Return whether all may stand there."""
    order = np.argsort(at[:, 2], kind="stable")
    for done, box in enumerate(order.tolist()):
        lower, ends = order[:done], at + extent
        shared = np.minimum(ends[lower], ends[box]) - np.maximum(at[lower], at[box])
        area = shared[:, :2].clip(0).prod(axis=1)
        at[box, 2] = ends[lower[area > 0], 2].max(initial=0)
        touches = (area > 0) & (ends[lower, 2] == at[box, 2])
        needed = problem.support * int(extent[box, :2].prod())
        if at[box, 2] and int(area @ touches) * SUPPORT_STEPS < needed:
            return False
        if problem.bears is not None and not problem.bears[kinds[lower[touches]]].all():
            return False
    return True


@inner
def _keeps_relations(extents: Ints3D, room: Ints, steps: Ints2D, spot: Ints2D, last: int) -> bool:
    """Move boxes along the last relation's axis until all hold. Return whether they still fit."""
    axis = steps[last, CHOICE] >> 1
    # Without a cycle, no chain of relations is longer than the number of boxes.
    for _ in range(len(spot) + 1):
        moved = False
        for step in range(last + 1):
            second, first = steps[step, BOX], steps[step, OTHER]
            if first == second or steps[step, CHOICE] >> 1 != axis:
                continue
            if steps[step, CHOICE] & 1:
                first, second = second, first
            end = spot[first, axis] + extents[first, spot[first, _WAY], axis]
            if spot[second, axis] < end:
                if end + extents[second, spot[second, _WAY], axis] > room[axis]:
                    return False
                spot[second, axis], moved = end, True
        if not moved:
            return True
    return False


@inner
def _next_step(extents: Ints3D, spot: Ints2D, added: int, step: Ints) -> bool:
    """Write the step for two boxes that overlap, or else for a new box. Return False if done."""
    step[CHOICE], step[ADDED] = -1, added
    for box in range(added - 1, 0, -1):
        for other in range(box):
            overlap = True
            for axis in range(3):
                gap = spot[box, axis] - spot[other, axis]
                overlap &= gap < extents[other, spot[other, _WAY], axis]
                overlap &= -gap < extents[box, spot[box, _WAY], axis]
            if overlap:
                step[BOX], step[OTHER] = box, other
                return True
    step[BOX], step[OTHER], step[ADDED] = added, added, added + 1
    return added < len(spot)


@kernel
def _descend(
    kinds: Ints,
    extents: Ints3D,
    allowed: Flags2D,
    room: Ints,
    steps: Ints2D,
    spots: Ints3D,
    depth: int,
    nodes: int,
) -> int:
    """Search on from a depth, and return the one at which all fit, _NO_LOAD or _UNDECIDED.

    `spots[depth]` has the corner and the way of each box before that step.
    """
    for _ in range(nodes):
        steps[depth, CHOICE] += 1
        box, other, choice = steps[depth, BOX], steps[depth, OTHER], steps[depth, CHOICE]
        if choice == 6:
            depth -= 1
            if depth < 0:
                return _NO_LOAD
            continue
        if box == other:
            # Like boxes can be numbered so that their ways rise.
            is_twin = box > 0 and kinds[box] == kinds[box - 1]
            if not allowed[box, choice] or (is_twin and choice < spots[depth, box - 1, _WAY]):
                continue
        elif box == 1 and choice & 1:
            continue  # a mirrored load fits too, so the second box never comes before the first
        spot = spots[depth + 1]
        for row in range(len(spot)):
            for column in range(4):
                spot[row, column] = spots[depth, row, column]
        if box == other:
            spot[box, _WAY] = choice
        if box == other or _keeps_relations(extents, room, steps, spot, depth):
            depth += 1
            if not _next_step(extents, spot, steps[depth - 1, ADDED], steps[depth]):
                return depth
    return _UNDECIDED
