"""A container as it is loaded: its grids of boxes, and its largest free spaces."""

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
SPACES, MOVES, NEAR, BELOW, WORK = range(5)
_MOST_SPACES, _MOST_PLACED = 1500, 200_000


class Load(NamedTuple):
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
    most = min(problem.pieces, _MOST_PLACED)
    following = np.full(len(blocks.block) + 1, -1)
    following[np.append(-1, blocks.order)[:-1]] = blocks.order
    spaces = min(_MOST_SPACES, 30 + 30 * most)
    tables = ints(spaces, 6), ints(most, 7), ints(most, 4), ints(most)
    stock = ints(3), make_admission(problem)
    return Load(*stock, *tables, problem.demand.copy(), following, blocks.worth.copy(), ints(5))


@kernel
def empty(load: Load, room: Ints, stock: int) -> None:
    """Begin a container. What the last one held stays used."""
    for axis in range(3):
        load.room[axis] = load.space[0, HIGH + axis] = room[axis]
        load.space[0, axis] = 0
    open_bin(load.rules, 0, stock)
    load.counters[SPACES], load.counters[MOVES] = 1, 0


@inner
def copy_rows(source: Ints2D, target: Ints2D, count: int) -> None:
    for row in range(count):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inner
def take(load: Load, blocks: Blocks, b: int, sign: int) -> None:
    for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
        load.left[blocks.grid[g, KIND]] -= sign * blocks.grid[g, NEED]


@inner
def is_left(load: Load, blocks: Blocks, b: int) -> bool:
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
    load.counters[SPACES] -= 1
    for column in range(6):
        load.space[s, column] = load.space[load.counters[SPACES], column]


@inner
def _holds(space: Ints2D, outer: int, s: int) -> bool:
    return (
        (space[outer, 0] <= space[s, 0])
        & (space[outer, 1] <= space[s, 1])
        & (space[outer, 2] <= space[s, 2])
        & (space[outer, 3] >= space[s, 3])
        & (space[outer, 4] >= space[s, 4])
        & (space[outer, 5] >= space[s, 5])
    )


@inner
def _carve(load: Load, box: Ints, least: Ints) -> None:
    """Each space that the cuboid meets gives way to its parts on the six sides."""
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
                space[count, (side + 3) % 6], count = box[side], count + 1
        space[s, HIGH] = -1
    for s in range(old, count):
        for other in range(count):
            if other != s and _holds(space, other, s):
                space[s, HIGH] = -1
                break
    load.counters[WORK] += count * (2 + count - old)
    load.counters[SPACES] = count
    for s in range(count - 1, -1, -1):
        if space[s, HIGH] < 0:
            drop_space(load, s)


@inner
def place(load: Load, blocks: Blocks, move: Ints) -> None:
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
    _carve(load, box, blocks.least)


@inner
def overlap(low: int, high: int, other_low: int, other_high: int) -> int:
    return max(0, min(high, other_high) - max(low, other_low))


@inner
def _resting(load: Load, blocks: Blocks, x: int, y: int, length: int, width: int) -> int:
    """The area of this base that lies on boxes."""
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
    """Each lowest box has its support, and nothing lies on a box that bears no load."""
    block, placed = blocks.block[b], load.placed
    bears = blocks.bears[blocks.grid[block[FIRST], KIND]]
    for row in load.near[: load.counters[BELOW if bears else NEAR]]:
        under = placed[row, HIGH + 2] == z and not placed[row, BEARS]
        if under or (placed[row, 2] == z + block[2] and not bears):
            along = overlap(x, x + block[0], placed[row, 0], placed[row, HIGH])
            if along and overlap(y, y + block[1], placed[row, 1], placed[row, HIGH + 1]):
                return False
    for g in range(block[FIRST], block[LAST] if z and blocks.support else 0):
        grid = blocks.grid[g]
        left, front, length, width = x + grid[AT], y + grid[AT + 1], grid[SIDE], grid[SIDE + 1]
        across, deep = grid[COUNT] * length, grid[COUNT + 1] * width
        resting = _resting(load, blocks, left, front, across, deep)
        load.counters[WORK] += 10 + 4 * load.counters[BELOW]
        if resting * SUPPORT_STEPS < blocks.support * across * deep:
            return False
        for i in range(grid[COUNT] * grid[COUNT + 1] if resting < across * deep else 0):
            at_x, at_y = left + i % grid[COUNT] * length, front + i // grid[COUNT] * width
            resting = _resting(load, blocks, at_x, at_y, length, width)
            if resting * SUPPORT_STEPS < blocks.support * length * width:
                return False
    return True
