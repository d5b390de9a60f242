"""The state of a container as it is loaded.

Its free room is kept as maximal spaces: empty cuboids that may overlap, none inside another. A new
block cuts each space that it meets into the parts on its six sides.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.greedy.boxes.blocks import AT, COUNT, FIRST, KIND, LAST, NEED, SIDE, Blocks
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import SUPPORT_STEPS, Problem
from bppkit.rules.admission import (
    Admission,
    add,
    has_rules,
    make_admission,
    obeys,
    open_bin,
    remove,
)

# A cuboid has its low corner in columns 0 to 2, and its high one in 3 to 5.
HIGH, BEARS = 3, 6
# The counters: the free spaces, the blocks placed, the entries of `near`, those of them just below
# the space in hand, and the work done.
SPACES, MOVES, NEAR, BELOW, WORK = range(5)
_MOST_SPACES, _MOST_PLACED = 1500, 200_000


class Load(NamedTuple):
    """One container's blocks and free spaces, and the boxes that are still to be loaded."""

    room: Ints
    rules: Admission
    space: Ints2D
    placed: Ints2D  # a cuboid for each block, and whether it bears a load
    move: Ints2D  # each block, and its corner
    near: Ints  # the rows of `placed` that touch the space in hand; those BELOW it first
    left: Ints  # of each kind
    following: Ints  # the blocks that may be left, as a list that starts at the last entry
    worth: Floats  # of each block, as the search sees it
    counters: Ints


def make_load(problem: Problem, blocks: Blocks) -> Load:
    """Return a load with all boxes left, and the blocks listed by worth. Call `empty` next."""
    most = min(problem.pieces, _MOST_PLACED)
    following = np.full(len(blocks.block) + 1, -1)
    following[np.append(-1, blocks.order)[:-1]] = blocks.order
    spaces = min(_MOST_SPACES, 30 + 30 * most)
    return Load(
        room=ints(3),
        rules=make_admission(problem),
        space=ints(spaces, 6),
        placed=ints(most, 7),
        move=ints(most, 4),
        near=ints(most),
        left=problem.demand.copy(),
        following=following,
        worth=blocks.worth.copy(),
        counters=ints(5),
    )


@kernel
def empty(load: Load, room: Ints, stock: int) -> None:
    """Begin an empty container. The boxes that the last one held stay used."""
    for axis in range(3):
        load.room[axis] = load.space[0, HIGH + axis] = room[axis]
        load.space[0, axis] = 0
    open_bin(load.rules, 0, stock)
    load.counters[SPACES], load.counters[MOVES] = 1, 0


@inner
def copy_rows(source: Ints2D, target: Ints2D, count: int) -> None:
    """Copy the first `count` rows of `source` into `target`."""
    for row in range(count):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inner
def take(load: Load, blocks: Blocks, b: int, sign: int) -> None:
    """Take the boxes of block `b` from those that are left, or with a sign of -1 give them back."""
    for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
        load.left[blocks.grid[g, KIND]] -= sign * blocks.grid[g, NEED]


@inner
def is_left(load: Load, blocks: Blocks, b: int) -> bool:
    """Return whether enough boxes are left to build block `b`."""
    for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
        if blocks.grid[g, NEED] > load.left[blocks.grid[g, KIND]]:
            return False
    return True


@inner
def _add_block(load: Load, blocks: Blocks, b: int) -> None:
    """Book a block's boxes against the container's rules."""
    for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
        add(load.rules, 0, blocks.grid[g, KIND], blocks.grid[g, NEED])


@inner
def admits_block(load: Load, blocks: Blocks, b: int) -> bool:
    """Return whether the container's rules admit all the boxes of a block."""
    if not has_rules(load.rules):
        return True
    _add_block(load, blocks, b)
    admitted = obeys(load.rules, 0)
    for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
        remove(load.rules, 0, blocks.grid[g, KIND], blocks.grid[g, NEED])
    return admitted


@inner
def drop_space(load: Load, s: int) -> None:
    """Remove free space `s`, by moving the last one into its row."""
    load.counters[SPACES] -= 1
    for column in range(6):
        load.space[s, column] = load.space[load.counters[SPACES], column]


@inner
def _contains(space: Ints2D, outer: int, s: int) -> bool:
    """Return whether space `outer` contains space `s`."""
    return (
        (space[outer, 0] <= space[s, 0])
        & (space[outer, 1] <= space[s, 1])
        & (space[outer, 2] <= space[s, 2])
        & (space[outer, 3] >= space[s, 3])
        & (space[outer, 4] >= space[s, 4])
        & (space[outer, 5] >= space[s, 5])
    )


@inner
def _cut_spaces(load: Load, box: Ints, least: Ints) -> None:
    """Replace each free space that a cuboid meets by its parts on the cuboid's six sides.

    Parts that are thinner than `least`, or lie inside another space, are dropped. Until the end, a
    space to drop is flagged by a high x of -1.
    """
    space, old = load.space, load.counters[SPACES]
    count = old
    for s in range(old):
        meets = True
        for axis in range(3):
            meets &= (space[s, axis] < box[HIGH + axis]) & (box[axis] < space[s, HIGH + axis])
        if not meets:
            continue
        for side in range(6):
            axis = side % 3
            depth = box[axis] - space[s, axis] if side < 3 else space[s, side] - box[side]
            if depth >= least[axis] and count < len(space):
                for column in range(6):
                    space[count, column] = space[s, column]
                space[count, (side + 3) % 6] = box[side]
                count += 1
        space[s, HIGH] = -1
    for s in range(old, count):
        for other in range(count):
            if other != s and _contains(space, other, s):
                space[s, HIGH] = -1
                break
    load.counters[WORK] += count * (2 + count - old)
    load.counters[SPACES] = count
    for s in range(count - 1, -1, -1):
        if space[s, HIGH] < 0:
            drop_space(load, s)


@inner
def place(load: Load, blocks: Blocks, move: Ints) -> None:
    """Put a block into the container at the move's corner, and take its boxes."""
    counters, b = load.counters, move[0]
    box = load.placed[counters[MOVES]]
    for axis in range(3):
        box[axis], box[HIGH + axis] = move[1 + axis], move[1 + axis] + blocks.block[b, axis]
    for column in range(4):
        load.move[counters[MOVES], column] = move[column]
    if has_rules(load.rules):
        _add_block(load, blocks, b)
    box[BEARS] = blocks.bears[blocks.grid[blocks.block[b, FIRST], KIND]]
    counters[MOVES] += 1
    take(load, blocks, b, 1)
    _cut_spaces(load, box, blocks.least)


@inner
def overlap(low: int, high: int, other_low: int, other_high: int) -> int:
    """Return the length that two intervals have in common."""
    return max(0, min(high, other_high) - max(low, other_low))


@inner
def _supported_area(load: Load, blocks: Blocks, x: int, y: int, length: int, width: int) -> int:
    """Return the area of this base that lies on the boxes just below the space in hand."""
    area = 0
    for row in load.near[: load.counters[BELOW]]:
        below = load.move[row, 0]
        for g in range(blocks.block[below, FIRST], blocks.block[below, LAST]):
            grid = blocks.grid[g]
            a, b = load.move[row, 1] + grid[AT], load.move[row, 2] + grid[AT + 1]
            along = overlap(x, x + length, a, a + grid[COUNT] * grid[SIDE])
            area += along * overlap(y, y + width, b, b + grid[COUNT + 1] * grid[SIDE + 1])
    return area


@inner
def may_stand(load: Load, blocks: Blocks, b: int, x: int, y: int, z: int) -> bool:
    """Return whether block `b` may stand at this corner of the space in hand.

    Each of its lowest boxes must have its support, and nothing may lie on a box that bears no load.
    """
    block, placed = blocks.block[b], load.placed
    bears = blocks.bears[blocks.grid[block[FIRST], KIND]]
    for row in load.near[: load.counters[BELOW if bears else NEAR]]:
        under = placed[row, HIGH + 2] == z and not placed[row, BEARS]
        if under or (placed[row, 2] == z + block[2] and not bears):
            along = overlap(x, x + block[0], placed[row, 0], placed[row, HIGH])
            if along and overlap(y, y + block[1], placed[row, 1], placed[row, HIGH + 1]):
                return False
    if not (z and blocks.support):
        return True
    for g in range(block[FIRST], block[LAST]):
        grid = blocks.grid[g]
        left, front, length, width = x + grid[AT], y + grid[AT + 1], grid[SIDE], grid[SIDE + 1]
        across, deep = grid[COUNT] * length, grid[COUNT + 1] * width
        resting = _supported_area(load, blocks, left, front, across, deep)
        load.counters[WORK] += 10 + 4 * load.counters[BELOW]
        if resting * SUPPORT_STEPS < blocks.support * across * deep:
            return False
        if resting >= across * deep:
            continue
        for i in range(grid[COUNT] * grid[COUNT + 1]):
            at_x, at_y = left + i % grid[COUNT] * length, front + i // grid[COUNT] * width
            resting = _supported_area(load, blocks, at_x, at_y, length, width)
            if resting * SUPPORT_STEPS < blocks.support * length * width:
                return False
    return True
