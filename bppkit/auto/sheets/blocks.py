"""Near-perfect guillotine layouts, built bottom-up from parts that match in one side (Wang 1983).

A block is a part, or two blocks side by side. Level k holds the blocks of k parts that waste least,
and is made by joining blocks of lower levels. A block that leaves no room for any other part is a
layout. A block knows its parts as a bit mask, and is never joined with one that has a part which
it shares or must be apart from.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel

MOST_PIECES = 62  # the bits of a mask
# Columns of a block. LOW and HIGH are the blocks that it joins along AXIS, and GRADE is its waste
# as a whole number. A single part has AXIS -1, its piece in LOW, and its turn in HIGH.
W, H, AREA, MASK, LOW, HIGH, AXIS, GRADE = range(8)
# Columns of a level's index for one axis. AREA and MASK lie between, and NUMBER is a block's row.
# BARRED is the mask of its own parts and of those in conflict with them.
ALONG, ACROSS, NUMBER, BARRED = 0, 1, 4, 5
# A shortlist's state: the rows written, the highest grade still taken, and the rows up to that.
COUNT, LIMIT, KEPT = range(3)
_GRADES = 512
_BANDS = 64  # blocks are grouped into so many, by the side that two of them must share


class Shortlist(NamedTuple):
    """A list that keeps about `wanted` blocks of the lowest grades, and none twice."""

    rows: Ints2D
    tally: Ints  # the rows of each grade
    seen: Ints  # a hash table of the rows' keys
    state: Ints
    wanted: int
    worst: float  # the waste that has the highest grade


class Dimensions(NamedTuple):
    """The size of the sheet, and the least width and height of a part."""

    size: tuple[int, int]
    least: tuple[int, int]  # the shortest sides of any part


def _make_shortlist(wanted: int, worst: float) -> Shortlist:
    """Return an empty shortlist for so many blocks, with at most this share of waste."""
    seen = ints(1 << (16 * wanted).bit_length())
    rows = np.empty((8 * wanted, 8), np.int64)
    return Shortlist(
        rows=rows,
        tally=ints(_GRADES),
        seen=seen,
        state=np.array([0, _GRADES - 1, 0]),
        wanted=wanted,
        worst=worst,
    )


def _best_rows(shortlist: Shortlist) -> Ints:
    """Return the wanted number of a shortlist's blocks, the least wasteful first."""
    rows = shortlist.rows[: shortlist.state[COUNT]]
    return rows[np.argsort(rows[:, GRADE].astype(np.int16), kind="stable")[: shortlist.wanted]]


class Blocks:
    """The blocks that some pieces form on one sheet, and the fullest layouts among them."""

    def __init__(self, shape: Ints, sheet: tuple[int, int], conflicts: Ints) -> None:
        """Make a block of each piece in each orientation that fits the sheet.

        `shape` has the width, the height and whether it may turn, for each piece. `conflicts` has
        the mask of the pieces that it must be apart from.
        """
        piece = np.append(np.arange(len(shape)), np.flatnonzero(shape[:, 2]))
        turn = (np.arange(len(piece)) >= len(shape)).astype(np.int64)
        w, h = shape[piece, turn], shape[piece, 1 - turn]
        singles = np.column_stack([w, h, w * h, 1 << piece, piece, turn, -np.ones_like(w), 0 * w])
        self.table = singles[(w <= sheet[0]) & (h <= sheet[1])]
        self.barred = self.table[:, MASK] | conflicts[self.table[:, LOW]]
        self.dimensions = Dimensions(sheet, (int(w.min()), int(h.min())))
        self.layouts = self.table[:0]

    def grow(self, beam: int, layouts: int, waste: float, parts: int) -> Iterator[None]:
        """Find the fullest layouts of at most so many parts that waste at most this share.

        It keeps `beam` blocks on each level, and yields after each level.
        """
        full = _make_shortlist(layouts, waste)
        width, height = self.dimensions.size
        alone = self.table[self.table[:, AREA] >= (1 - waste) * width * height]
        levels, largest = [self._indexed(self.table, 0)], 1
        for count in range(2, parts + 1):
            if count > 2 * largest:
                break
            found = _make_shortlist(beam, waste)
            for first in range(1, min(count // 2, len(levels)) + 1):
                for axis in (0, 1):
                    pair = (*levels[first - 1][axis], *levels[count - first - 1][axis])
                    _join_levels(
                        *pair, axis, 2 * first == count, first <= 2, self.dimensions, found, full
                    )
            rows = _best_rows(found)
            largest = count if len(rows) else largest
            joined = self.barred[rows[:, LOW]] | self.barred[rows[:, HIGH]]
            self.barred = np.append(self.barred, joined)
            levels.append(self._indexed(rows, len(self.table)))
            self.table = np.vstack([self.table, rows])
            yield
        self.layouts = np.vstack([alone, _best_rows(full)])

    def _indexed(self, rows: Ints, first: int) -> list[tuple[Ints, Ints]]:
        """Return for each axis a level's index, and where each band starts in it.

        The index is sorted by band and then by length. The blocks are numbered from `first`.
        """
        result = []
        for axis in (0, 1):
            band = rows[:, H - axis] * (_BANDS - 1) // self.dimensions.size[1 - axis]
            order = np.argsort(
                band * (self.dimensions.size[axis] + 1) + rows[:, W + axis], kind="stable"
            )
            entries = rows[order][:, [W + axis, H - axis, AREA, MASK, MASK, MASK]].copy()
            entries[:, NUMBER], entries[:, BARRED] = first + order, self.barred[first + order]
            result.append((entries, np.searchsorted(band[order], np.arange(_BANDS + 1))))
        return result

    def spots(self, layout: Ints) -> list[tuple[int, int, int, int]]:
        """Return the piece, x, y and turn of each part of a layout."""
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
def _add_row(
    shortlist: Shortlist, waste: float, key: int, row: tuple[int, int, int, int, int, int, int]
) -> None:
    """Add a block to a shortlist, unless it wastes too much or its key has been seen."""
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
    # Drop the highest grade while the lower ones have enough rows. Grade 0 closes once it is full.
    while state[LIMIT] >= 0:
        highest = shortlist.tally[state[LIMIT]] if state[LIMIT] > 0 else 0
        if state[KEPT] < shortlist.wanted + highest:
            break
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
    dimensions: Dimensions,
    found: Shortlist,
    full: Shortlist,
) -> None:
    """Join each block of one level with those of another that have about the same side.

    Layouts go to `full`, and other blocks to `found`. `same` says that the two levels are one. If
    the first level's blocks are `small`, the sides may differ more.
    """
    length, depth = dimensions.size[axis], dimensions.size[1 - axis]
    # What is too narrow for any part counts as part of the block.
    last_along, last_across = length - dimensions.least[axis], depth - dimensions.least[1 - axis]
    for band in range(_BANDS):
        reach = 1 + int(band * found.worst * (2.5 if small else 1.0))
        for other in range(band if same else max(0, band - reach), min(_BANDS, band + reach + 1)):
            for a in range(first_edges[band], first_edges[band + 1]):
                room, mask = length - first[a, ALONG], first[a, MASK]
                barred = first[a, BARRED]
                begin = a + 1 if same and other == band else second_edges[other]
                for b in range(begin, second_edges[other + 1]):
                    if second[b, ALONG] > room:
                        break
                    if second[b, MASK] & barred:
                        continue
                    along, across = (
                        first[a, ALONG] + second[b, ALONG],
                        max(first[a, ACROSS], second[b, ACROSS]),
                    )
                    area, both = first[a, AREA] + second[b, AREA], mask | second[b, MASK]
                    long = length if along > last_along else along
                    deep = depth if across > last_across else across
                    closed = long == length and deep == depth
                    limit = full.state[LIMIT] if closed else found.state[LIMIT]
                    waste = long * deep - area
                    if waste * float(_GRADES) > found.worst * (limit + 1) * long * deep:
                        continue
                    w, h = (across, along) if axis else (along, across)
                    row = (w, h, area, both, first[a, NUMBER], second[b, NUMBER], axis)
                    if closed:
                        _add_row(full, 1 - area / (long * deep), both, row)
                    else:
                        _add_row(found, 1 - area / (long * deep), both ^ (w << 31 | h), row)


@kernel
def find_partition(
    layouts: Ints2D,
    pieces: int,
    bins: int,
    slack: int,
    room: int,
    lists: Ints2D,
    lengths: Ints,
    cursors: Ints,
    chosen: Ints,
) -> int:
    """Search depth first for disjoint layouts that hold all pieces in at most so many bins.

    Write them into `chosen` and return their number, or 0 if none turn up soon. The layouts come
    fullest first. For each depth, `lists` holds those that still fit, `lengths` their number, and
    `cursors` the next one to try.
    """
    count, work = len(layouts), tuning.PARTITION_WORK
    for i in range(count):
        lists[0, i] = i
    lengths[0], cursors[0] = count, 0
    depth, missing = 0, (1 << pieces) - 1
    while depth >= 0 and work > 0:
        cursor = cursors[depth]
        if cursor == lengths[depth]:
            depth -= 1
            if depth >= 0:
                missing |= layouts[chosen[depth], MASK]
                slack += room - layouts[chosen[depth], AREA]
            continue
        cursors[depth] += 1
        layout = chosen[depth] = lists[depth, cursor]
        mask, rest = layouts[layout, MASK], slack - room + layouts[layout, AREA]
        # Branch only on the layouts that hold the lowest missing piece.
        if not mask & missing & -missing:
            continue
        if mask == missing:
            return depth + 1
        kept = covered = 0
        work -= lengths[depth]
        if depth + 1 < bins:
            for other in lists[depth, : lengths[depth]]:
                if not layouts[other, MASK] & mask and room - layouts[other, AREA] <= rest:
                    lists[depth + 1, kept] = other
                    kept += 1
                    covered |= layouts[other, MASK]
        if covered | mask == missing:
            depth, missing, slack = depth + 1, missing ^ mask, rest
            lengths[depth], cursors[depth] = kept, 0
    return 0
