"""The blocks from which a load is built.

A simple block is a grid of like boxes that all lie the same way. A joined block is two blocks that
nearly fill a cuboid together. Where boxes need support, only blocks of one height are joined, side
by side, so that each top is level.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints, offsets
from bppkit.kernels.jit import inner, kernel
from bppkit.model.orientation import ways
from bppkit.model.problem import Problem

# Columns of a block after its three sides. Its grids are the rows from FIRST up to LAST.
# HASH is the same for blocks that hold the same boxes.
FIRST, LAST, BOXES, VOLUME, HASH = range(3, 8)
# Columns of a grid. AT, COUNT and SIDE begin three each. NEED is the block's copies of the kind, in
# the first grid that has it.
KIND, WAY, NEED, AT, COUNT, SIDE = 0, 1, 2, 3, 6, 9
_COARSENESS = (1000, 8, 3, 1)  # a count n is followed by n + 1 + n // this
_MOST_GRIDS = 12  # in a block
_LONGEST_TABLE = 3000  # the longest length in `Blocks.filled`
# The share of its cuboid that a joined block must fill, without and with the need for support.
_LEAST_FILL, _LEAST_LEVEL_FILL = 0.98, 0.92
# Columns of a single box after its three extents.
_SINGLE_KIND, _SINGLE_WAY, _SINGLE_COPIES, _SINGLE_BEARS = range(3, 7)


class Blocks(NamedTuple):
    """The blocks of a problem, with tables for finding and rating them."""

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
    """Build the single boxes and about `most` larger blocks, or fewer.

    `effort` limits the pairs of blocks that are tried for joining. With 0, all blocks are grids.
    """
    room, kinds = problem.capacity.max(axis=0), len(problem.demand)
    extents = problem.sizes[:, ways(3)]
    allowed = problem.turnable & (extents <= room).all(axis=2)
    # Ways that give a box the same extents count as the first of them.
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
        seen = ints(1 << (4 * most).bit_length())
        least_fill = _LEAST_LEVEL_FILL if grounded else _LEAST_FILL
        count = _join(
            block, grid, count, problem.demand.copy(), room, seen, least_fill, grounded, effort
        )
    block = block[:count]
    grid = grid[: block[-1, LAST] if count else 0]

    def sums(column: np.ndarray) -> np.ndarray:
        """Return the total of a quantity of the kinds over the boxes of each block."""
        each = (column[grid[:, KIND]].T * grid[:, NEED]).T
        return np.add.reduceat(each, block[:, FIRST]) if count else each

    worth = sums(problem.worth).astype(float)
    first_kind = grid[block[:, FIRST], KIND]
    order = np.argsort(-worth, kind="stable")
    filled = ints(3, min(int(room.max()), _LONGEST_TABLE) + 1)
    _tabulate_rows(singles, filled)
    return Blocks(
        block=block,
        grid=grid,
        order=order,
        smallest=np.minimum.accumulate(block[order, VOLUME]),
        by_kind=np.argsort(first_kind, kind="stable"),
        edges=offsets(np.bincount(first_kind, minlength=kinds)),
        single=np.take_along_axis(single, first, axis=1),
        worth=worth,
        bears=bears,
        filled=filled,
        least=singles[:, :3].min(axis=0, initial=1 << 60),
        support=problem.support,
        grounded=grounded,
    )


@inner
def _add_grid(singles: Ints2D, s: int, nx: int, ny: int, nz: int, block: Ints, grid: Ints) -> None:
    """Write the rows `block` and `grid` for `nx` by `ny` by `nz` copies of single box `s`."""
    grid[KIND], grid[WAY], grid[NEED] = (
        singles[s, _SINGLE_KIND],
        singles[s, _SINGLE_WAY],
        nx * ny * nz,
    )
    grid[COUNT], grid[COUNT + 1], grid[COUNT + 2] = nx, ny, nz
    for axis in range(3):
        grid[AT + axis], grid[SIDE + axis] = 0, singles[s, axis]
        block[axis] = singles[s, axis] * grid[COUNT + axis]
    block[BOXES], block[VOLUME] = grid[NEED], block[0] * block[1] * block[2]
    block[HASH] = grid[NEED] * ((grid[KIND] + 7) ** 3 * 2654435761 % 1_000_000_007) % (1 << 50)


@inner
def _next_count(n: int, most: int, coarseness: int) -> int:
    """Return the number of boxes in a row to try after `n`. It never skips `most`."""
    return n + 1 if n == most else min(most, n + 1 + n // coarseness)


@kernel
def _list_grids(singles: Ints2D, room: Ints, coarseness: int, block: Ints2D, grid: Ints2D) -> int:
    """Write the simple blocks, the single boxes first, until the table is full. Return how many."""
    count = len(singles)
    for s in range(len(singles)):
        _add_grid(singles, s, 1, 1, 1, block[s], grid[s])
        block[s, FIRST], block[s, LAST] = s, s + 1
    for s in range(len(singles)):
        copies = singles[s, _SINGLE_COPIES]
        nz = 1
        most_z = min(room[2] // singles[s, 2], copies if singles[s, _SINGLE_BEARS] else 1)
        while nz <= most_z:
            ny, most_y = 1, min(room[1] // singles[s, 1], copies // nz)
            while ny <= most_y:
                nx = 2 if ny * nz == 1 else 1  # the single box is listed already
                most_x = min(room[0] // singles[s, 0], copies // (ny * nz))
                while nx <= most_x:
                    if count == len(block):
                        return count
                    _add_grid(singles, s, nx, ny, nz, block[count], grid[count])
                    block[count, FIRST], block[count, LAST] = count, count + 1
                    count += 1
                    nx = _next_count(nx, most_x, coarseness)
                ny = _next_count(ny, most_y, coarseness)
            nz = _next_count(nz, most_z, coarseness)
    return count


@inner
def _is_new(seen: Ints, x: int, y: int, z: int, contents: int) -> bool:
    """Add a block's sides and contents to the hash table `seen`. Return whether they were new."""
    key = 1 + (contents + x * 1_000_003 + y * 998_244_353 + z * 274_177_001_3) % (1 << 61)
    slot = key % 1_000_000_007 & (len(seen) - 1)
    while seen[slot] and seen[slot] != key:
        slot = (slot + 1) & (len(seen) - 1)
    new = seen[slot] == 0
    seen[slot] = key
    return new


@inner
def _unite(block: Ints2D, grid: Ints2D, a: int, b: int, axis: int, new: int, demand: Ints) -> bool:
    """Write the grids of two blocks as those of a new one. Return whether the demand allows it."""
    first = end = block[new - 1, LAST]
    for part in range(2):
        source = b if part else a
        for g in range(block[source, FIRST], block[source, LAST]):
            for column in range(12):
                grid[end, column] = grid[g, column]
            grid[end, AT + axis] += part * block[a, axis]
            for earlier in range(first, end):
                if grid[earlier, KIND] == grid[end, KIND] and grid[end, NEED]:
                    grid[earlier, NEED] += grid[end, NEED]
                    grid[end, NEED] = 0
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
    least_fill: float,
    level: bool,
    effort: int,
) -> int:
    """Append the pairs of blocks that nearly fill a cuboid, and return the new number of blocks.

    A joined block may be joined again. With `level`, only blocks of one height are joined, and
    never one on top of the other.
    """
    for a in range(count):
        _is_new(seen, block[a, 0], block[a, 1], block[a, 2], block[a, HASH])
    axes = 2 if level else 3
    a = 0
    while a < count and effort > 0:
        effort -= a + 1
        for b in range(a + 1):
            if level and block[a, 2] != block[b, 2]:
                continue
            volume = block[a, VOLUME] + block[b, VOLUME]
            for axis in range(axes):
                x, y = max(block[a, 0], block[b, 0]), max(block[a, 1], block[b, 1])
                z, long = max(block[a, 2], block[b, 2]), block[a, axis] + block[b, axis]
                x, y, z = (long, y, z) if axis == 0 else (x, long, z) if axis == 1 else (x, y, long)
                if long > room[axis] or volume < least_fill * x * y * z:
                    continue
                if count == len(block) or block[count - 1, LAST] + _MOST_GRIDS > len(grid):
                    return count
                grids = block[a, LAST] - block[a, FIRST] + block[b, LAST] - block[b, FIRST]
                contents = (block[a, HASH] + block[b, HASH]) % (1 << 50)
                effort -= 10
                if grids > _MOST_GRIDS or not _unite(block, grid, a, b, axis, count, demand):
                    continue
                if _is_new(seen, x, y, z, contents):
                    new = block[count]
                    new[0], new[1], new[2], new[VOLUME], new[HASH] = x, y, z, volume, contents
                    new[BOXES] = block[a, BOXES] + block[b, BOXES]
                    count += 1
        a += 1
    return count


@kernel
def _tabulate_rows(singles: Ints2D, filled: Ints2D) -> None:
    """Tabulate how much of each length a row of boxes can fill, by a knapsack for each axis."""
    for axis in range(3):
        row = filled[axis]
        for s in range(len(singles)):
            side = singles[s, axis]
            if side < len(row) and row[side] < side:
                for length in range(side, len(row)):
                    row[length] = max(row[length], row[length - side] + side)
