"""Lowest gap fill (Wong and Lee 2009): the lowest, leftmost gap of a skyline takes the next piece."""

from bppkit.arrays import Ints
from bppkit.jit import kernel
from bppkit.primitives import copy
from bppkit.twod.table import BIN, TURNED, Table, X, Y, extent


@kernel
def _choose(table: Table, waiting: Ints, gap_w: int, gap_h: int, turning: bool) -> tuple[int, int]:
    """The first piece that fills the gap's smaller side, or else the first that fits; and its turn."""
    first, turned = -1, 0
    for place in range(len(waiting)):
        w, h = extent(table, waiting[place])
        for turn in range(1 + (turning and table.may_turn[waiting[place]] == 1)):
            if turn:
                w, h = h, w
            if w <= gap_w and h <= gap_h:
                if w == gap_w if gap_w <= gap_h else h == gap_h:
                    return place, turn
                if first < 0:
                    first, turned = place, turn
    return first, turned


@kernel
def _raise(sky: Ints, segments: int, at: int, width: int, level: int) -> int:
    """Lift the left part of a segment, and join neighbours of one height. Returns the segments."""
    if sky[at, X] + width < sky[at + 1, X]:
        for s in range(segments, at - 1, -1):
            sky[s + 1, X], sky[s + 1, Y] = sky[s, X], sky[s, Y]
        sky[at + 1, X] += width
        segments += 1
    sky[at, Y], kept = level, 1
    for s in range(1, segments + 1):
        if s == segments or sky[s, Y] != sky[kept - 1, Y]:
            sky[kept, X], sky[kept, Y] = sky[s, X], sky[s, Y]
            kept += 1
    return kept - 1


@kernel
def fill_gaps(table: Table, turning: bool, order: Ints, first_bin: int) -> int:
    """Fill one bin after another. Returns the bins used."""
    sky, waiting, count = table.rows, table.used, len(order)
    copy(order, waiting, count)
    bins = segments = 0
    while count:
        if segments == 0 or (segments == 1 and sky[0, Y] == table.height):
            # The row after the last segment marks the right edge.
            sky[0, X], sky[0, Y], sky[1, X], sky[1, Y] = 0, 0, table.width, table.height
            bins, segments = bins + 1, 1
        at = 0
        for s in range(1, segments):
            if sky[s, Y] < sky[at, Y]:
                at = s
        x, y, gap = sky[at, X], sky[at, Y], sky[at + 1, X] - sky[at, X]
        place, turn = _choose(table, waiting[:count], gap, table.height - y, turning)
        if place < 0:
            level = min(sky[at - 1, Y] if at else table.height, sky[at + 1, Y])
            segments = _raise(sky, segments, at, gap, level)
            continue
        piece, count = waiting[place], count - 1
        for later in range(place, count):
            waiting[later] = waiting[later + 1]
        table.spot[piece, TURNED] ^= turn
        table.spot[piece, X], table.spot[piece, Y], table.spot[piece, BIN] = (
            x,
            y,
            first_bin + bins - 1,
        )
        w, h = extent(table, piece)
        segments = _raise(sky, segments, at, w, y + h)
    return bins
