"""Greedy loading of a container: choose the next block, until none fits.

The free space nearest to a corner of the container is filled next, with the block that rates best
there. The rating is that of Araya, Guerrero and Nunez (2017). It is the block's worth, times a
power of the share of its surface that touches walls or blocks, times the share of the space that
stays usable. A move is a block's number and the x, y and z of its corner.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.greedy.boxes.blocks import BOXES, FIRST, KIND, LAST, NEED, Blocks
from bppkit.greedy.boxes.load import (
    BEARS,
    BELOW,
    HIGH,
    MOVES,
    NEAR,
    SPACES,
    WORK,
    Load,
    admits_block,
    drop_space,
    is_left,
    may_stand,
    overlap,
    place,
)
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.problem import SUPPORT_STEPS

# The entries of a chooser's style.
COVER = 0  # the power to which the covered share of a block's surface is raised
NOISE = 1  # the largest share by which a rating is lowered at random
CORNERS = 2  # a bit for each axis whose far end also counts as a corner
ORDERED = 3  # whether the list of blocks is in order of worth
_CLOSE = 0.04  # of a block's side: a gap that still counts as contact
_BOX_COUNT_POWER = 0.2  # a rating is divided by this power of the number of boxes
_MOST_RATED = 60  # further blocks for each wanted move, once enough moves are found


class Chooser(NamedTuple):
    """How blocks are rated, and the working space for choosing among them."""

    style: Floats
    best: Ints2D  # moves, the best first
    rating: Floats
    frame: Ints2D  # cuboids to align with: all that bears in the space, and its largest part
    at: Ints  # a corner, then for each axis whether it is at the far end
    rng: Ints


def make_chooser(rng: Ints, most: int = 1) -> Chooser:
    """Return a chooser without noise that has room for the `most` best moves."""
    return Chooser(
        style=np.array([4.0, 0, 0b111, 1]),
        best=ints(most, 4),
        rating=np.zeros(most),
        frame=ints(2, 6),
        at=ints(6),
        rng=rng,
    )


@inner
def vary(chooser: Chooser, noise: float) -> None:
    """Draw a random style of rating, with at most this much noise."""
    style, rng = chooser.style, chooser.rng
    style[COVER] = below(rng, 5)
    style[NOISE] = noise * uniform(rng)
    style[CORNERS] = below(rng, 8)


@inner
def _nearest_space(load: Load, blocks: Blocks, chooser: Chooser) -> int:
    """Return the free space nearest to a corner; among equals, the largest.

    It notes in `chooser.at` at which end of each axis that corner is.
    """
    space = load.space
    best, least, most = 0, 1 << 62, 0  # a space, its distance and its volume
    corners = int(chooser.style[CORNERS]) & (0b011 if blocks.grounded else 0b111)
    for s in range(load.counters[SPACES]):
        distance = 0
        for axis in range(3):
            far = load.room[axis] - space[s, HIGH + axis]
            distance += min(space[s, axis], far) if corners >> axis & 1 else space[s, axis]
        if distance <= least:
            volume = 1
            for axis in range(3):
                volume *= space[s, HIGH + axis] - space[s, axis]
            if distance < least or volume > most:
                best, least, most = s, distance, volume
    for axis in range(3):
        far = load.room[axis] - space[best, HIGH + axis]
        chooser.at[HIGH + axis] = (corners >> axis & 1) and far < space[best, axis]
    return best


@inner
def _find_neighbours(load: Load, blocks: Blocks, space: Ints, frame: Ints2D) -> tuple[int, int]:
    """List the blocks around the space in `load.near`, and set the frames to align a block with.

    Return how many frames there are, and the largest base that could have its support.
    """
    placed = load.placed
    count = under = 0  # the blocks near the space, and those of them just below it
    largest = total = 0  # the areas of the space's floor that one block bears, and that all do
    needs_base = blocks.support > 0 and space[2] > 0
    for column in range(6):
        frame[0, column] = frame[1, column] = space[column]
    close = int(_CLOSE * (space[HIGH] - space[0]))
    begin, end = space[0] - close, space[HIGH] + close
    for row in range(load.counters[MOVES]):
        if (placed[row, 0] > end) | (placed[row, HIGH] < begin):
            continue
        near = True
        for axis in range(1, 3):
            reach = int(_CLOSE * (space[HIGH + axis] - space[axis]))
            near &= placed[row, axis] <= space[HIGH + axis] + reach
            near &= placed[row, HIGH + axis] >= space[axis] - reach
        if not near:
            continue
        load.near[count] = row
        count += 1
        if placed[row, HIGH + 2] == space[2]:
            load.near[count - 1] = load.near[under]
            load.near[under] = row
            under += 1
        if needs_base and placed[row, HIGH + 2] == space[2] and placed[row, BEARS]:
            area = overlap(space[0], space[HIGH], placed[row, 0], placed[row, HIGH])
            area *= overlap(space[1], space[HIGH + 1], placed[row, 1], placed[row, HIGH + 1])
            if not area:
                continue
            for axis in range(2):
                low = max(space[axis], placed[row, axis])
                high = min(space[HIGH + axis], placed[row, HIGH + axis])
                frame[0, axis] = min(frame[0, axis], low) if largest else low
                frame[0, HIGH + axis] = max(frame[0, HIGH + axis], high) if largest else high
                if area > largest:
                    frame[1, axis], frame[1, HIGH + axis] = low, high
            largest = max(largest, area)
            total += area
    load.counters[NEAR], load.counters[BELOW] = count, under
    load.counters[WORK] += 2 * load.counters[MOVES] + load.counters[SPACES]
    if not needs_base:
        return 1, 1 << 62
    return (2 if largest else 0), total * SUPPORT_STEPS // blocks.support


@inner
def _position(
    load: Load, blocks: Blocks, chooser: Chooser, space: Ints, b: int, frames: int
) -> bool:
    """Set `chooser.at` to a corner of a frame where block `b` may stand. Return whether it can."""
    at, block = chooser.at, blocks.block[b]
    for frame in chooser.frame[:frames]:
        for axis in range(3):
            wanted = frame[HIGH + axis] - block[axis] if at[HIGH + axis] else frame[axis]
            at[axis] = max(space[axis], min(wanted, space[HIGH + axis] - block[axis]))
        if not blocks.grounded or may_stand(load, blocks, b, at[0], at[1], at[2]):
            return True
    return False


@inner
def _covered_share(load: Load, block: Ints, at: Ints) -> float:
    """Return the share of a block's surface that would touch walls or other blocks."""
    placed, covered, surface = load.placed, 0, 0
    for axis in range(3):
        u, v = (axis + 1) % 3, (axis + 2) % 3
        close = int(_CLOSE * block[axis])
        face = block[u] * block[v]
        low, high = at[axis], at[axis] + block[axis]
        front, back = face * (low <= close), face * (load.room[axis] - high <= close)
        for row in load.near[: load.counters[NEAR]]:
            before = 0 <= low - placed[row, HIGH + axis] <= close
            if before or 0 <= placed[row, axis] - high <= close:
                area = overlap(at[u], at[u] + block[u], placed[row, u], placed[row, HIGH + u])
                area *= overlap(at[v], at[v] + block[v], placed[row, v], placed[row, HIGH + v])
                front, back = front + area * before, back + area * (not before)
        covered += min(face, front) + min(face, back)
        surface += 2 * face
    load.counters[WORK] += 10 + 4 * load.counters[NEAR]
    return (covered + 1e-3) / surface


@inner
def _usable_share(blocks: Blocks, block: Ints, space: Ints) -> float:
    """Return the share of the space that the block and rows of boxes beside it could fill."""
    share = 1.0
    for axis in range(3):
        side = space[HIGH + axis] - space[axis]
        if (side - block[axis]) < blocks.filled.shape[1]:
            share *= (block[axis] + blocks.filled[axis, side - block[axis]]) / side
    return share


@inner
def _rank_blocks(load: Load, blocks: Blocks, chooser: Chooser, space: Ints, wanted: int) -> int:
    """Put the best moves for a space into `chooser.best`, and return their number.

    Blocks whose boxes have run out are dropped from the list on the way.
    """
    x, y, z = space[HIGH] - space[0], space[HIGH + 1] - space[1], space[HIGH + 2] - space[2]
    frames, base = _find_neighbours(load, blocks, space, chooser.frame)
    if base < 1 << 62:
        # A block overhangs what bears it by only so much.
        frame = chooser.frame[0]
        x = min(x, (frame[HIGH] - frame[0]) * SUPPORT_STEPS // blocks.support)
        y = min(y, (frame[HIGH + 1] - frame[1]) * SUPPORT_STEPS // blocks.support)
    following, style = load.following, chooser.style
    before = len(following) - 1  # the entry of the list that points to the next block
    floor = 0.0  # the rating to beat
    found = rated = work = 0
    skipped = first_at_most(blocks.smallest, 0, min(x * y, base) * z) if style[ORDERED] else 0
    if skipped:
        before = blocks.order[skipped - 1]
    while frames and following[before] >= 0:
        b = following[before]
        work += 1
        block, rating = blocks.block[b], load.worth[b]
        if style[ORDERED] and (rating <= floor or rated > _MOST_RATED * wanted):
            break
        if (
            (block[0] > x)
            | (block[1] > y)
            | (block[2] > z)
            | (rating <= floor)
            | (block[0] * block[1] > base)
        ):
            before = b
            continue
        if not is_left(load, blocks, b):
            following[before] = following[b]
            continue
        before = b
        work += 8
        rating *= _usable_share(blocks, block, space)
        if not blocks.bears[blocks.grid[block[FIRST], KIND]]:
            # The room above a box that bears nothing is lost, so it should go in last.
            rating *= (block[2] / z) ** int(style[COVER])
        if style[NOISE]:
            rating *= 1 - style[NOISE] * uniform(chooser.rng)
        if block[BOXES] > 1 and rating > floor:
            rating *= block[BOXES] ** -_BOX_COUNT_POWER
        if rating <= floor or not admits_block(load, blocks, b):
            continue
        rated += found == wanted
        if not _position(load, blocks, chooser, space, b, frames):
            continue
        if style[COVER]:
            rating *= _covered_share(load, block, chooser.at) ** int(style[COVER])
        if rating > floor:
            found = min(found + 1, wanted)
            _insert(chooser, found - 1, b, rating)
            floor = chooser.rating[found - 1] if found == wanted else 0.0
    load.counters[WORK] += work
    return found


@inner
def _insert(chooser: Chooser, place: int, b: int, rating: float) -> None:
    """Insert block `b` at `chooser.at` among the best moves, at `place` or before it."""
    best = chooser.best
    while place and chooser.rating[place - 1] < rating:
        chooser.rating[place] = chooser.rating[place - 1]
        for column in range(4):
            best[place, column] = best[place - 1, column]
        place -= 1
    chooser.rating[place], best[place, 0] = rating, b
    for axis in range(3):
        best[place, 1 + axis] = chooser.at[axis]


@inner
def choose(load: Load, blocks: Blocks, chooser: Chooser, wanted: int) -> int:
    """Put the best next moves into `chooser.best`. Return how many: 0 once nothing fits."""
    while (
        load.counters[SPACES] and load.counters[MOVES] < len(load.move) and load.following[-1] >= 0
    ):
        s = _nearest_space(load, blocks, chooser)
        found = _rank_blocks(load, blocks, chooser, load.space[s], wanted)
        if found:
            return found
        drop_space(load, s)
    return 0


@kernel
def fill(load: Load, blocks: Blocks, chooser: Chooser) -> float:
    """Add the best block until none fits. Return the worth of all that the container holds."""
    while choose(load, blocks, chooser, 1):
        place(load, blocks, chooser.best[0])
    worth = 0.0
    for row in range(load.counters[MOVES]):
        worth += load.worth[load.move[row, 0]]
    return worth


@kernel
def list_blocks(load: Load, blocks: Blocks, values: Floats) -> None:
    """List the blocks whose boxes are left, in no order, and set their worth from `values`."""
    first = -1
    for kind in range(len(load.left)):
        if not load.left[kind]:
            continue
        for b in blocks.by_kind[blocks.edges[kind] : blocks.edges[kind + 1]]:
            load.counters[WORK] += 2
            if is_left(load, blocks, b):
                load.following[b] = first
                first = b
                load.worth[b] = 0.0
                for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
                    load.worth[b] += values[blocks.grid[g, KIND]] * blocks.grid[g, NEED]
    load.following[-1] = first
    load.counters[WORK] += len(load.left)
