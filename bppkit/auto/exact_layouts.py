"""Exact searches for whether a few parts fit on a sheet.

Guillotine layouts are built by dynamic programming over the sets of pieces: a set's blocks are the
blocks of two complementary subsets, side by side or one above the other. A free layout is found by
depth-first search.

`shape` has the width, the height and whether it may turn, for each piece.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints, Ints2D, Ints3D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import TURNED

# The columns of a block. It joins the blocks in rows LOW and HIGH along AXIS.
# A single part has AXIS -1, its piece in LOW and its turn in HIGH. STAGES has a column for each
# axis: the stages that the block takes as a member of a row along it.
W, H, STAGES, LOW, HIGH, AXIS = 0, 1, 2, 4, 5, 6


class GuillotineLayouts(NamedTuple):
    """The blocks of all sets of pieces, and one that fits for each stock and set."""

    table: Ints
    block: Ints  # stock by sets of pieces: a row of the table that fits, or -1

    def spots(self, stock: int, pieces: int) -> Ints:
        """Return the x, y and turn of the set's pieces. Other pieces get a row of zeros."""
        spots = ints(self.block.shape[1].bit_length() - 1, 3)
        todo = [(self.block[stock, pieces], ints(2))]
        while todo:
            row, at = todo.pop()
            low, high, axis = self.table[row, LOW:]
            if axis < 0:
                spots[low] = *at, high
            else:
                todo += [(low, at), (high, at + self.table[low, :2] * (np.arange(2) == axis))]
        return spots


def guillotine_layouts(
    shape: Ints, sheets: Ints, stages: int | None, first_axes: tuple[int, ...]
) -> Generator[None, None, GuillotineLayouts]:
    """Find out, in slices, which sets of pieces have a guillotine layout on which sheet.

    Each set keeps only the blocks that no other beats in width, height and stages.
    """
    sets, done = 1 << len(shape), 1
    table, start = ints(1 << 12, 7), ints(sets + 1)
    while done < sets:
        done = _build_blocks(shape, sheets.max(axis=0), stages or 0, table, start, done)
        if done < 0:
            table, done = np.vstack([table, table]), -done
        yield
    table, block = table[: start[-1]], np.full((len(sheets), sets), -1)
    owner = np.repeat(np.arange(sets), np.diff(start))
    allowed = table[:, STAGES + np.array(first_axes)].min(axis=1) <= (stages or 0)
    for stock, sheet in enumerate(sheets):
        rows = np.flatnonzero(allowed & (table[:, :2] <= sheet).all(axis=1))
        block[stock, owner[rows]] = rows
    return GuillotineLayouts(table, block)


@inner
def _add_undominated(table: Ints2D, first: int, end: int) -> int:
    """Add row `end` to the rows from `first` on, unless one is as good. Return the new end.

    Rows that it beats are dropped.
    """
    kept = first
    for row in range(first, end):
        better = worse = True
        for column in range(4):
            better &= table[row, column] <= table[end, column]
            worse &= table[row, column] >= table[end, column]
        if better:
            return end
        if not worse:
            if kept < row:
                for column in range(7):
                    table[kept, column] = table[row, column]
            kept += 1
    for column in range(7):
        table[kept, column] = table[end, column]
    return kept + 1


@kernel
def _build_blocks(
    shape: Ints2D, most: Ints, stages: int, table: Ints2D, start: Ints, pieces: int
) -> int:
    """Build the blocks of one set after another, from the set `pieces` on, for one slice.

    Return the next set, negated if the table is full.
    """
    work, step = 0, int(stages > 0)
    while pieces < len(start) - 1 and work < tuning.EXACT_GUILLOTINE_SLICE_WORK:
        first = end = start[pieces]
        if first + 2 >= len(table):
            return -pieces
        for piece in range(len(shape)):
            if pieces != 1 << piece:
                continue
            for turn in range(1 + shape[piece, 2]):
                new = table[end]
                new[W], new[H] = shape[piece, turn], shape[piece, 1 - turn]
                new[STAGES] = new[STAGES + 1] = step
                new[LOW], new[HIGH], new[AXIS] = piece, turn, -1
                end = _add_undominated(table, first, end)
        part = (pieces - 1) & pieces
        while part > pieces ^ part:
            for low in range(start[part], start[part + 1]):
                for high in range(start[pieces ^ part], start[(pieces ^ part) + 1]):
                    work += 2 + end - first
                    for axis in range(2):
                        along = table[low, axis] + table[high, axis]
                        depth = max(table[low, STAGES + axis], table[high, STAGES + axis])
                        if along > most[axis] or depth > stages:
                            continue
                        if end == len(table):
                            return -pieces
                        table[end, axis], table[end, STAGES + axis] = along, depth
                        table[end, 1 - axis] = max(table[low, 1 - axis], table[high, 1 - axis])
                        table[end, STAGES + 1 - axis] = depth + step
                        table[end, LOW], table[end, HIGH], table[end, AXIS] = low, high, axis
                        end = _add_undominated(table, first, end)
            part = (part - 1) & pieces
        pieces += 1
        start[pieces] = end
    return pieces


def free_layout(shape: Ints, sheet: Ints) -> Generator[None, None, Ints | None]:
    """Search in slices for a layout of all the pieces, and return the x, y and turn of each.

    The result has no rows if they cannot fit, and is None if the search gave up. Each piece goes to
    a corner of the staircase over those before it (Martello and Vigo 1998).
    """
    count = len(shape)
    spot, stairs, path = ints(count, 3), ints(count + 1, count + 2, 2), ints(count + 1, 3)
    stairs[0, :2] = [[0, 0], [sheet[0], 0]]
    depth = 0
    spare = int(sheet.prod() - shape[:, 0] @ shape[:, 1])
    for _ in range(tuning.EXACT_FREE_MOST_SLICES):
        depth = _descend(shape, sheet, spare, spot, stairs, path, depth)
        if depth in (-1, count):
            return spot[: max(0, depth)]
        yield
    return None


@inner
def _raise_stairs(old: Ints2D, new: Ints2D, right: int, top: int, width: int) -> int:
    """Write the staircase that also covers all below and left of a point. Return the added area.

    A row has the x at which a step begins, and its height. The last row begins at the width.
    """
    i = made = added = 0
    while old[i, 1] > top and old[i, 0] < width:
        new[made, 0], new[made, 1] = old[i, 0], old[i, 1]
        i, made = i + 1, made + 1
    new[made, 0], new[made, 1] = old[i, 0], top
    while old[i, 0] < right:
        added += (min(right, old[i + 1, 0]) - old[i, 0]) * (top - old[i, 1])
        i += 1
    i -= old[i, 0] > right
    while True:
        made += 1
        new[made, 0], new[made, 1] = max(right, old[i, 0]), old[i, 1]
        if old[i, 0] == width:
            return added
        i += 1


@kernel
def _descend(
    shape: Ints2D, sheet: Ints, spare: int, spot: Ints2D, stairs: Ints3D, path: Ints2D, depth: int
) -> int:
    """Continue the depth-first search for one slice, and return the depth that it has reached.

    That is -1 if there is no layout, and the number of pieces once all are placed. For each depth,
    `path` has the next choice, the placed set and the waste.
    """
    count = len(shape)
    for _ in range(tuning.EXACT_FREE_SLICE_NODES):
        if depth < 0 or depth == count:
            break
        choice, placed = path[depth, 0], path[depth, 1]
        corner, piece, turn = choice // (2 * count), choice // 2 % count, choice % 2
        x, y = stairs[depth, corner, 0], stairs[depth, corner, 1]
        if x == sheet[0]:
            depth -= 1
            continue
        path[depth, 0] += 1
        w, h = shape[piece, turn], shape[piece, 1 - turn]
        if placed >> piece & 1 or turn > shape[piece, 2] or x + w > sheet[0] or y + h > sheet[1]:
            continue
        # Identical pieces are placed in their order, which spares the search their permutations.
        twin = piece > 0 and not placed >> (piece - 1) & 1
        for column in range(3):
            twin = twin and shape[piece - 1, column] == shape[piece, column]
        if twin or (turn and w == h):
            continue
        added = _raise_stairs(stairs[depth], stairs[depth + 1], x + w, y + h, sheet[0])
        waste = path[depth, 2] + added - w * h
        placed |= 1 << piece
        if waste <= spare and _each_has_a_corner(shape, sheet, stairs[depth + 1], placed):
            spot[piece, 0], spot[piece, 1], spot[piece, TURNED] = x, y, turn
            depth += 1
            path[depth, 0], path[depth, 1], path[depth, 2] = 0, placed, waste
    return depth


@inner
def _each_has_a_corner(shape: Ints2D, sheet: Ints, stairs: Ints2D, placed: int) -> bool:
    """Return whether each piece that is not yet placed fits at some corner of the staircase."""
    for piece in range(len(shape)):
        corner, found = 0, bool(placed >> piece & 1)
        w, h = shape[piece, 0], shape[piece, 1]
        while not found and stairs[corner, 0] < sheet[0]:
            right, up = sheet[0] - stairs[corner, 0], sheet[1] - stairs[corner, 1]
            found = (w <= right and h <= up) or (shape[piece, 2] > 0 and h <= right and w <= up)
            corner += 1
        if not found:
            return False
    return True
