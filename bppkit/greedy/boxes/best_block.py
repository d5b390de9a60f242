"""The next block: for the space nearest to a corner, the one with the best rating.

The rating is that of Araya, Guerrero and Nunez (2017): a block's worth, by the share of its surface
that it covers, less the room that it spoils.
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

COVER, NOISE, CORNERS, ORDERED = range(4)
_CLOSE = 0.04  # of a block's side: a gap that still counts as contact
_FEW_BOXES = 0.2
_MOST_RATED = 60  # further blocks, once there is one


class Chooser(NamedTuple):
    # The power of the covered share; the noise; a bit for each axis whose far end counts as a
    # corner; and whether the list of blocks is in order of worth.
    style: Floats
    best: Ints2D  # moves, the best first
    rating: Floats
    frame: Ints2D  # cuboids to align with: all that bears in the space, and its largest part
    at: Ints  # a corner, then for each axis whether it is at the far end
    rng: Ints


def make_chooser(rng: Ints, most: int = 1) -> Chooser:
    return Chooser(
        np.array([4.0, 0, 7, 1]), ints(most, 4), np.zeros(most), ints(2, 6), ints(6), rng
    )


@inner
def vary(chooser: Chooser, noise: float) -> None:
    """Draw another style."""
    style, rng = chooser.style, chooser.rng
    style[COVER], style[NOISE], style[CORNERS] = below(rng, 5), noise * uniform(rng), below(rng, 8)


@inner
def _nearest_space(load: Load, blocks: Blocks, chooser: Chooser) -> int:
    space, best, least, most = load.space, 0, 1 << 62, 0
    corners = int(chooser.style[CORNERS]) & (3 if blocks.grounded else 7)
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
def _survey(load: Load, blocks: Blocks, space: Ints, frame: Ints2D) -> tuple[int, int]:
    """List the blocks around the space, and set the frames.

    Returns how many frames there are, and the largest base that could have its support.
    """
    placed, count, under, largest, total = load.placed, 0, 0, 0, 0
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
        load.near[count], count = row, count + 1
        if placed[row, HIGH + 2] == space[2]:
            load.near[count - 1], load.near[under], under = load.near[under], row, under + 1
        if needs_base and placed[row, HIGH + 2] == space[2] and placed[row, BEARS]:
            area = overlap(space[0], space[HIGH], placed[row, 0], placed[row, HIGH])
            area *= overlap(space[1], space[HIGH + 1], placed[row, 1], placed[row, HIGH + 1])
            for axis in range(2 if area else 0):
                low = max(space[axis], placed[row, axis])
                high = min(space[HIGH + axis], placed[row, HIGH + axis])
                frame[0, axis] = min(frame[0, axis], low) if largest else low
                frame[0, HIGH + axis] = max(frame[0, HIGH + axis], high) if largest else high
                if area > largest:
                    frame[1, axis], frame[1, HIGH + axis] = low, high
            largest, total = max(largest, area), total + area
    load.counters[NEAR], load.counters[BELOW] = count, under
    load.counters[WORK] += 2 * load.counters[MOVES] + load.counters[SPACES]
    if not needs_base:
        return 1, 1 << 62
    return 2 * (largest > 0), total * SUPPORT_STEPS // blocks.support


@inner
def _position(
    load: Load, blocks: Blocks, chooser: Chooser, space: Ints, b: int, frames: int
) -> bool:
    at, block = chooser.at, blocks.block[b]
    for frame in chooser.frame[:frames]:
        for axis in range(3):
            wanted = frame[HIGH + axis] - block[axis] if at[HIGH + axis] else frame[axis]
            at[axis] = max(space[axis], min(wanted, space[HIGH + axis] - block[axis]))
        if not blocks.grounded or may_stand(load, blocks, b, at[0], at[1], at[2]):
            return True
    return False


@inner
def _covered(load: Load, block: Ints, at: Ints) -> float:
    placed, covered, surface = load.placed, 0, 0
    for axis in range(3):
        u, v, close = (axis + 1) % 3, (axis + 2) % 3, int(_CLOSE * block[axis])
        face, low, high = block[u] * block[v], at[axis], at[axis] + block[axis]
        front, back = face * (low <= close), face * (load.room[axis] - high <= close)
        for row in load.near[: load.counters[NEAR]]:
            before = 0 <= low - placed[row, HIGH + axis] <= close
            if before or 0 <= placed[row, axis] - high <= close:
                area = overlap(at[u], at[u] + block[u], placed[row, u], placed[row, HIGH + u])
                area *= overlap(at[v], at[v] + block[v], placed[row, v], placed[row, HIGH + v])
                front, back = front + area * before, back + area * (not before)
        covered, surface = covered + min(face, front) + min(face, back), surface + 2 * face
    load.counters[WORK] += 10 + 4 * load.counters[NEAR]
    return (covered + 1e-3) / surface


@inner
def _unspoilt(blocks: Blocks, block: Ints, space: Ints) -> float:
    share = 1.0
    for axis in range(3):
        side = space[HIGH + axis] - space[axis]
        if (side - block[axis]) < blocks.filled.shape[1]:
            share *= (block[axis] + blocks.filled[axis, side - block[axis]]) / side
    return share


@inner
def _rank_blocks(load: Load, blocks: Blocks, chooser: Chooser, space: Ints, wanted: int) -> int:
    x, y, z = space[HIGH] - space[0], space[HIGH + 1] - space[1], space[HIGH + 2] - space[2]
    frames, base = _survey(load, blocks, space, chooser.frame)
    if base < 1 << 62:
        # A block overhangs what bears it by only so much.
        frame = chooser.frame[0]
        x = min(x, (frame[HIGH] - frame[0]) * SUPPORT_STEPS // blocks.support)
        y = min(y, (frame[HIGH + 1] - frame[1]) * SUPPORT_STEPS // blocks.support)
    following, style, rated = load.following, chooser.style, 0
    before, found, floor, seen = len(following) - 1, 0, 0.0, 0
    skipped = first_at_most(blocks.smallest, 0, min(x * y, base) * z) if style[ORDERED] else 0
    if skipped:
        before = blocks.order[skipped - 1]
    while frames and following[before] >= 0:
        b, seen = following[before], seen + 1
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
        before, seen = b, seen + 8
        rating *= _unspoilt(blocks, block, space)
        if not blocks.bears[blocks.grid[block[FIRST], KIND]]:
            # The room above a box that bears nothing is lost, so it should go in last.
            rating *= (block[2] / z) ** int(style[COVER])
        rating *= 1 - style[NOISE] * uniform(chooser.rng) if style[NOISE] else 1
        rating *= block[BOXES] ** -_FEW_BOXES if block[BOXES] > 1 and rating > floor else 1
        if rating <= floor or not admits_block(load, blocks, b):
            continue
        rated += found == wanted
        if not _position(load, blocks, chooser, space, b, frames):
            continue
        rating *= _covered(load, block, chooser.at) ** int(style[COVER]) if style[COVER] else 1
        if rating > floor:
            found = min(found + 1, wanted)
            _insert(chooser, found - 1, b, rating)
            floor = chooser.rating[found - 1] if found == wanted else 0.0
    load.counters[WORK] += seen
    return found


@inner
def _insert(chooser: Chooser, place: int, b: int, rating: float) -> None:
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
    """Put the best moves into `best`. Returns how many; 0 once nothing fits any space."""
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
    """Add the best block until none fits. Returns the worth of all that the container holds."""
    while choose(load, blocks, chooser, 1):
        place(load, blocks, chooser.best[0])
    worth = 0.0
    for row in range(load.counters[MOVES]):
        worth += load.worth[load.move[row, 0]]
    return worth


@kernel
def list_blocks(load: Load, blocks: Blocks, values: Floats) -> None:
    """List the blocks that what is left allows, in no order, at these values of the kinds."""
    first = -1
    for kind in range(len(load.left)):
        for b in blocks.by_kind[
            blocks.edges[kind] : blocks.edges[kind + 1] if load.left[kind] else 0
        ]:
            load.counters[WORK] += 2
            if is_left(load, blocks, b):
                load.following[b], load.worth[b], first = first, 0.0, b
                for g in range(blocks.block[b, FIRST], blocks.block[b, LAST]):
                    load.worth[b] += values[blocks.grid[g, KIND]] * blocks.grid[g, NEED]
    load.following[-1] = first
    load.counters[WORK] += len(load.left)
