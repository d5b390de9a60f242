"""Blocks: grids of like boxes, and pairs of blocks that nearly fill a cuboid together.

Where boxes need support, only blocks of one height are joined, side by side, so each top is level.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints, offsets
from bppkit.kernels.jit import inner, kernel
from bppkit.model.orientation import ways
from bppkit.model.problem import Problem

# Columns of a block after its three sides. Its grids are FIRST to LAST.
FIRST, LAST, BOXES, VOLUME, MARK = range(3, 8)
# Columns of a grid. AT, COUNT and SIDE begin three each. NEED is the block's copies of the kind, in
# the first grid that has it.
KIND, WAY, NEED, AT, COUNT, SIDE = 0, 1, 2, 3, 6, 9
_COARSENESS = (1000, 8, 3, 1)  # a count n is followed by n + 1 + n // this
_MOST_GRIDS = 12  # in a block
_LONGEST_TABLE = 3000
_SNUG, _SNUG_LAYER = 0.98, 0.92


class Blocks(NamedTuple):
    block: Ints2D
    grid: Ints2D
    order: Ints  # the blocks, the most valuable first
    smallest: Ints  # the least volume up to each place in that order
    by_kind: Ints  # the same by the kind of their first grid; those of kind k are at edges[k]
    edges: Ints
    single: Ints2D  # kinds by ways: the block of one box
    worth: Floats
    bears: Ints  # of each kind: whether anything may rest on it
    filled: Ints2D  # axes by lengths: the most of a length that boxes in a row can fill
    least: Ints  # the shortest extent of any box along each axis
    support: int  # in parts of SUPPORT_STEPS
    grounded: bool  # whether it matters what a box stands on


def make_blocks(problem: Problem, most: int, effort: int) -> Blocks:
    """At most about so many, beside the single boxes. `effort` counts the pairs tried."""
    room, kinds = problem.capacity.max(axis=0), len(problem.demand)
    extents = problem.sizes[:, ways(3)]
    allowed = problem.turnable & (extents <= room).all(axis=2)
    same = (extents[:, :, None] == extents[:, None]).all(axis=3) & allowed[:, None]
    first = same.argmax(axis=2)
    kind, way = np.nonzero(allowed & (first == np.arange(6)))
    bears = np.ones(kinds, np.int64) if problem.bears is None else problem.bears.astype(np.int64)
    singles = np.column_stack([extents[kind, way], kind, way, problem.demand[kind], bears[kind]])
    single = np.full((kinds, 6), -1)
    single[kind, way] = np.arange(len(kind))
    most = len(kind) + min(most, 40 * min(problem.pieces, 30) ** 2)
    block, grid = np.empty((most, 8), np.int64), np.empty((len(kind) + 5 * most, 12), np.int64)
    for coarseness in _COARSENESS:
        if (count := _list_grids(singles, room, coarseness, block, grid)) < most:
            break
    grounded = bool(problem.support or not bears.all())
    if effort and bears.all():
        seen, snug = ints(1 << (4 * most).bit_length()), _SNUG_LAYER if grounded else _SNUG
        count = _join(block, grid, count, problem.demand.copy(), room, seen, snug, grounded, effort)
    block = block[:count]
    grid = grid[: block[-1, LAST] if count else 0]

    def sums(column: np.ndarray) -> np.ndarray:
        each = (column[grid[:, KIND]].T * grid[:, NEED]).T
        return np.add.reduceat(each, block[:, FIRST]) if count else each

    worth, leads = sums(problem.worth).astype(float), grid[block[:, FIRST], KIND]
    order = np.argsort(-worth, kind="stable")
    filled = ints(3, min(int(room.max()), _LONGEST_TABLE) + 1)
    _tabulate_rows(singles, filled)
    return Blocks(
        block,
        grid,
        order,
        np.minimum.accumulate(block[order, VOLUME]),
        np.argsort(leads, kind="stable"),
        offsets(np.bincount(leads, minlength=kinds)),
        np.take_along_axis(single, first, axis=1),
        worth,
        bears,
        filled,
        singles[:, :3].min(axis=0, initial=1 << 60),
        problem.support,
        grounded,
    )


@inner
def _add_grid(singles: Ints2D, s: int, nx: int, ny: int, nz: int, block: Ints, grid: Ints) -> None:
    """`block` and `grid` are the rows to fill."""
    grid[KIND], grid[WAY], grid[NEED] = singles[s, 3], singles[s, 4], nx * ny * nz
    grid[COUNT], grid[COUNT + 1], grid[COUNT + 2] = nx, ny, nz
    for axis in range(3):
        grid[AT + axis], grid[SIDE + axis] = 0, singles[s, axis]
        block[axis] = singles[s, axis] * grid[COUNT + axis]
    block[BOXES], block[VOLUME] = grid[NEED], block[0] * block[1] * block[2]
    block[MARK] = grid[NEED] * ((grid[KIND] + 7) ** 3 * 2654435761 % 1_000_000_007) % (1 << 50)


@inner
def _after(n: int, most: int, coarseness: int) -> int:
    return n + 1 if n == most else min(most, n + 1 + n // coarseness)


@kernel
def _list_grids(singles: Ints2D, room: Ints, coarseness: int, block: Ints2D, grid: Ints2D) -> int:
    """The single boxes first. Returns the number of blocks, which stops at the table's end."""
    count = len(singles)
    for s in range(len(singles)):
        _add_grid(singles, s, 1, 1, 1, block[s], grid[s])
        block[s, FIRST], block[s, LAST] = s, s + 1
    for s in range(len(singles)):
        copies, nz = singles[s, 5], 1
        most_z = min(room[2] // singles[s, 2], copies if singles[s, 6] else 1)
        while nz <= most_z:
            ny, most_y = 1, min(room[1] // singles[s, 1], copies // nz)
            while ny <= most_y:
                nx, most_x = 1 + (ny * nz == 1), min(room[0] // singles[s, 0], copies // (ny * nz))
                while nx <= most_x:
                    if count == len(block):
                        return count
                    _add_grid(singles, s, nx, ny, nz, block[count], grid[count])
                    block[count, FIRST], block[count, LAST] = count, count + 1
                    count, nx = count + 1, _after(nx, most_x, coarseness)
                ny = _after(ny, most_y, coarseness)
            nz = _after(nz, most_z, coarseness)
    return count


@inner
def _is_new(seen: Ints, x: int, y: int, z: int, mark: int) -> bool:
    key = 1 + (mark + x * 1_000_003 + y * 998_244_353 + z * 274_177_001_3) % (1 << 61)
    slot = key % 1_000_000_007 & (len(seen) - 1)
    while seen[slot] and seen[slot] != key:
        slot = (slot + 1) & (len(seen) - 1)
    new, seen[slot] = seen[slot] == 0, key
    return new


@inner
def _unite(block: Ints2D, grid: Ints2D, a: int, b: int, axis: int, new: int, demand: Ints) -> bool:
    """Write the grids of two blocks as those of a new one. Returns whether the demand allows it."""
    first = end = block[new - 1, LAST]
    for part in range(2):
        source = b if part else a
        for g in range(block[source, FIRST], block[source, LAST]):
            for column in range(12):
                grid[end, column] = grid[g, column]
            grid[end, AT + axis] += part * block[a, axis]
            for earlier in range(first, end):
                if grid[earlier, KIND] == grid[end, KIND] and grid[end, NEED]:
                    grid[earlier, NEED], grid[end, NEED] = grid[earlier, NEED] + grid[end, NEED], 0
                    if grid[earlier, NEED] > demand[grid[end, KIND]]:
                        return False
            end += 1
    block[new, FIRST], block[new, LAST] = first, end
    return True


@kernel
def _join(
    block: Ints2D,
    grid: Ints2D,
    count: int,
    demand: Ints,
    room: Ints,
    seen: Ints,
    snug: float,
    level: bool,
    effort: int,
) -> int:
    for a in range(count):
        _is_new(seen, block[a, 0], block[a, 1], block[a, 2], block[a, MARK])
    a = 0
    while a < count and effort > 0:
        effort -= a + 1
        for b in range(a + 1):
            if level and block[a, 2] != block[b, 2]:
                continue
            volume = block[a, VOLUME] + block[b, VOLUME]
            for axis in range(3 - level):
                x, y = max(block[a, 0], block[b, 0]), max(block[a, 1], block[b, 1])
                z, long = max(block[a, 2], block[b, 2]), block[a, axis] + block[b, axis]
                x, y, z = (long, y, z) if axis == 0 else (x, long, z) if axis == 1 else (x, y, long)
                if long > room[axis] or volume < snug * x * y * z:
                    continue
                if count == len(block) or block[count - 1, LAST] + _MOST_GRIDS > len(grid):
                    return count
                grids = block[a, LAST] - block[a, FIRST] + block[b, LAST] - block[b, FIRST]
                mark, effort = (block[a, MARK] + block[b, MARK]) % (1 << 50), effort - 10
                if grids > _MOST_GRIDS or not _unite(block, grid, a, b, axis, count, demand):
                    continue
                if _is_new(seen, x, y, z, mark):
                    new = block[count]
                    new[0], new[1], new[2], new[VOLUME], new[MARK] = x, y, z, volume, mark
                    new[BOXES], count = block[a, BOXES] + block[b, BOXES], count + 1
        a += 1
    return count


@kernel
def _tabulate_rows(singles: Ints2D, filled: Ints2D) -> None:
    for axis in range(3):
        row = filled[axis]
        for s in range(len(singles)):
            side = singles[s, axis]
            if side < len(row) and row[side] < side:
                for length in range(side, len(row)):
                    row[length] = max(row[length], row[length - side] + side)
