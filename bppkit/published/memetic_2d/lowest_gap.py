"""Lowest gap fill (Wong and Lee 2009): the lowest, leftmost gap of a skyline takes the
next piece.
"""

from bppkit.base.arrays import Ints
from bppkit.greedy.skyline import lift, lowest, reset
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner
from bppkit.published.memetic_2d.piece_table import BIN, TURNED, Table, X, Y, extent


@inner
def _choose(table: Table, waiting: Ints, gap_w: int, gap_h: int, turning: bool) -> tuple[int, int]:
    """The first piece that fills the gap's smaller side, or else the first that fits.

    And its turn.
    """
    first, turned, smaller = -1, 0, min(gap_w, gap_h)
    for place in range(len(waiting)):
        w, h = extent(table, waiting[place])
        for turn in range(1 + (turning and table.may_turn[waiting[place]] == 1)):
            if turn:
                w, h = h, w
            if w <= gap_w and h <= gap_h:
                along, across = (w, h) if gap_w <= gap_h else (h, w)
                if along == smaller or (table.either_side and across == smaller):
                    return place, turn
                if first < 0:
                    first, turned = place, turn
    return first, turned


@inner
def fill_gaps(table: Table, turning: bool, order: Ints, first_bin: int) -> int:
    """Fill one bin after another. Returns the bins used."""
    sky, waiting, count = table.rows, table.used, len(order)
    copy(order, waiting, count)
    bins = segments = 0
    while count:
        if segments == 0 or (segments == 1 and sky[0, Y] == table.height):
            bins, segments = bins + 1, reset(sky, table.width, table.height)
        at = lowest(sky, segments)
        x, y, gap = sky[at, X], sky[at, Y], sky[at + 1, X] - sky[at, X]
        place, turn = _choose(table, waiting[:count], gap, table.height - y, turning)
        if place < 0:
            level = min(sky[at - 1, Y] if at else table.height, sky[at + 1, Y])
            segments = lift(sky, segments, at, gap, level, False)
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
        segments = lift(sky, segments, at, w, y + h, False)
    return bins
