"""Near-perfect guillotine layouts, built bottom-up from parts that match in one side (Wang 1983).

Level k holds the blocks of k parts that waste least. A block knows its parts as a bit mask.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel

MOST_PIECES = 62
# A single part has AXIS -1, its piece in LOW, and its turn in HIGH.
W, H, AREA, MASK, LOW, HIGH, AXIS, GRADE = range(8)
COUNT, LIMIT, KEPT = range(3)
_GRADES = 512
_BANDS = 64  # of the side that two blocks must share


class Shortlist(NamedTuple):
    """Keeps about so many rows of the lowest grade, and none twice."""

    rows: Ints2D
    tally: Ints
    seen: Ints
    state: Ints
    wanted: int
    worst: float  # the waste that has the highest grade


class Frame(NamedTuple):
    size: tuple[int, int]
    least: tuple[int, int]  # the shortest sides of any part


def _shortlist(wanted: int, worst: float) -> Shortlist:
    seen = ints(1 << (16 * wanted).bit_length())
    rows = np.empty((8 * wanted, 8), np.int64)
    return Shortlist(rows, ints(_GRADES), seen, np.array([0, _GRADES - 1, 0]), wanted, worst)


def _best_rows(shortlist: Shortlist) -> Ints:
    rows = shortlist.rows[: shortlist.state[COUNT]]
    return rows[np.argsort(rows[:, GRADE].astype(np.int16), kind="stable")[: shortlist.wanted]]


class Blocks:
    def __init__(self, shape: Ints, sheet: tuple[int, int]) -> None:
        """`shape` has the width, the height and whether it may turn, for each piece."""
        piece = np.append(np.arange(len(shape)), np.flatnonzero(shape[:, 2]))
        turn = (np.arange(len(piece)) >= len(shape)).astype(np.int64)
        w, h = shape[piece, turn], shape[piece, 1 - turn]
        singles = np.column_stack([w, h, w * h, 1 << piece, piece, turn, -np.ones_like(w), 0 * w])
        self.table = singles[(w <= sheet[0]) & (h <= sheet[1])]
        self.frame = Frame(sheet, (int(w.min()), int(h.min())))
        self.layouts = self.table[:0]

    def grow(self, beam: int, layouts: int, waste: float, parts: int) -> Iterator[None]:
        """Find the fullest layouts of so many parts at most, that waste at most this share."""
        full, (width, height) = _shortlist(layouts, waste), self.frame.size
        alone = self.table[self.table[:, AREA] >= (1 - waste) * width * height]
        levels, largest = [self._indexed(self.table, 0)], 1
        for count in range(2, parts + 1):
            if count > 2 * largest:
                break
            found = _shortlist(beam, waste)
            for first in range(1, min(count // 2, len(levels)) + 1):
                for axis in (0, 1):
                    pair = (*levels[first - 1][axis], *levels[count - first - 1][axis])
                    _join_levels(
                        *pair, axis, 2 * first == count, first <= 2, self.frame, found, full
                    )
            rows = _best_rows(found)
            largest = count if len(rows) else largest
            levels.append(self._indexed(rows, len(self.table)))
            self.table = np.vstack([self.table, rows])
            yield
        self.layouts = np.vstack([alone, _best_rows(full)])

    def _indexed(self, rows: Ints, first: int) -> list[tuple[Ints, Ints]]:
        """For each axis: along, across, area, mask and number, by band and then by length."""
        result = []
        for axis in (0, 1):
            band = rows[:, H - axis] * (_BANDS - 1) // self.frame.size[1 - axis]
            order = np.argsort(
                band * (self.frame.size[axis] + 1) + rows[:, W + axis], kind="stable"
            )
            entries = rows[order][:, [W + axis, H - axis, AREA, MASK, MASK]].copy()
            entries[:, 4] = first + order
            result.append((entries, np.searchsorted(band[order], np.arange(_BANDS + 1))))
        return result

    def spots(self, layout: Ints) -> list[tuple[int, int, int, int]]:
        """The piece, x, y and turn of each part of a layout."""
        spots, todo = [], [(layout.tolist(), 0, 0)]
        while todo:
            block, x, y = todo.pop()
            if block[AXIS] < 0:
                spots.append((block[LOW], x, y, block[HIGH]))
                continue
            low, high = self.table[block[LOW]].tolist(), self.table[block[HIGH]].tolist()
            todo += [(low, x, y), (high, x, y + low[H]) if block[AXIS] else (high, x + low[W], y)]
        return spots


@inner
def _note(
    shortlist: Shortlist, waste: float, key: int, row: tuple[int, int, int, int, int, int, int]
) -> None:
    state, grade = shortlist.state, int(waste / shortlist.worst * _GRADES)
    slot = (key % 1_000_000_007) & (len(shortlist.seen) - 1)
    if grade > state[LIMIT] or shortlist.seen[slot] == key or state[COUNT] == len(shortlist.rows):
        return
    shortlist.seen[slot] = key
    for column in range(7):
        shortlist.rows[state[COUNT], column] = row[column]
    shortlist.rows[state[COUNT], GRADE] = grade
    shortlist.tally[grade] += 1
    state[COUNT], state[KEPT] = state[COUNT] + 1, state[KEPT] + 1
    while state[LIMIT] >= 0 and state[KEPT] >= shortlist.wanted + shortlist.tally[state[LIMIT]] * (
        state[LIMIT] > 0
    ):
        state[KEPT] -= shortlist.tally[state[LIMIT]]
        state[LIMIT] -= 1


@kernel
def _join_levels(
    first: Ints2D,
    first_edges: Ints,
    second: Ints2D,
    second_edges: Ints,
    axis: int,
    same: bool,
    small: bool,
    frame: Frame,
    found: Shortlist,
    full: Shortlist,
) -> None:
    """Join each block of one level with those of another that have about the same side."""
    length, depth = frame.size[axis], frame.size[1 - axis]
    # What is too narrow for any part counts as part of the block.
    last_along, last_across = length - frame.least[axis], depth - frame.least[1 - axis]
    for band in range(_BANDS):
        reach = 1 + int(band * found.worst * (2.5 if small else 1.0))
        for other in range(band if same else max(0, band - reach), min(_BANDS, band + reach + 1)):
            for a in range(first_edges[band], first_edges[band + 1]):
                room, mask = length - first[a, 0], first[a, 3]
                for b in range(
                    a + 1 if same and other == band else second_edges[other],
                    second_edges[other + 1],
                ):
                    if second[b, 0] > room:
                        break
                    if second[b, 3] & mask:
                        continue
                    along, across = first[a, 0] + second[b, 0], max(first[a, 1], second[b, 1])
                    area, both = first[a, 2] + second[b, 2], mask | second[b, 3]
                    long = length if along > last_along else along
                    deep = depth if across > last_across else across
                    closed = long == length and deep == depth
                    shortlist_limit = full.state[LIMIT] if closed else found.state[LIMIT]
                    if (long * deep - area) * float(_GRADES) > found.worst * (
                        shortlist_limit + 1
                    ) * long * deep:
                        continue
                    w, h = (across, along) if axis else (along, across)
                    row = (w, h, area, both, first[a, 4], second[b, 4], axis)
                    if closed:
                        _note(full, 1 - area / (long * deep), both, row)
                    else:
                        _note(found, 1 - area / (long * deep), both ^ (w << 31 | h), row)


@kernel
def find_partition(
    layouts: Ints2D, pieces: int, bins: int, slack: int, room: int, lists: Ints2D, chosen: Ints
) -> int:
    """Disjoint layouts that hold all pieces in at most so many bins; 0 if none turn up soon.

    The layouts come fullest first. `lists` is working space for those that still fit at each depth.
    """
    count, work = len(layouts), 3_000_000
    for i in range(count):
        lists[0, i] = i
    # The last two columns of a depth's list hold its length and its cursor.
    lists[0, count], lists[0, count + 1] = count, 0
    depth, missing = 0, (1 << pieces) - 1
    while depth >= 0 and work > 0:
        cursor = lists[depth, count + 1]
        if cursor == lists[depth, count]:
            depth -= 1
            if depth >= 0:
                missing, slack = (
                    missing | layouts[chosen[depth], MASK],
                    slack + room - layouts[chosen[depth], AREA],
                )
            continue
        lists[depth, count + 1] += 1
        layout = chosen[depth] = lists[depth, cursor]
        mask, rest = layouts[layout, MASK], slack - room + layouts[layout, AREA]
        if not mask & missing & -missing:
            continue
        if mask == missing:
            return depth + 1
        kept = covered = 0
        work -= lists[depth, count]
        for other in lists[depth, : lists[depth, count] if depth + 1 < bins else 0]:
            if not layouts[other, MASK] & mask and room - layouts[other, AREA] <= rest:
                lists[depth + 1, kept], kept, covered = (
                    other,
                    kept + 1,
                    covered | layouts[other, MASK],
                )
        if covered | mask == missing:
            depth, missing, slack = depth + 1, missing ^ mask, rest
            lists[depth, count], lists[depth, count + 1] = kept, 0
    return 0
