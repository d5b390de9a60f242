"""Lowest gap fill (Wong and Lee 2009).

The lowest, leftmost gap of a skyline takes the first piece that fills its smaller side, or else the
first that fits. A gap that takes no piece is raised to its lower neighbour. When the skyline
reaches the top, the next bin opens.
"""

from bppkit.base.arrays import Ints
from bppkit.greedy.skyline import lift, lowest, reset
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner
from bppkit.published.memetic_2d.piece_table import BIN, TURNED, Table, X, Y, extent


@inner
def _choose_piece(
    table: Table, waiting: Ints, gap_w: int, gap_h: int, turning: bool
) -> tuple[int, int]:
    """Return the place in `waiting` of the piece for a gap, and 1 if it must turn or else 0.

    The place is -1 if no piece fits.
    """
    first, turned = -1, 0
    smaller = min(gap_w, gap_h)
    for place in range(len(waiting)):
        w, h = extent(table, waiting[place])
        orientations = 2 if turning and table.may_turn[waiting[place]] else 1
        for turn in range(orientations):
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
    """Pack the pieces into one bin after another from `first_bin` on, and return the bins used."""
    sky, waiting, count = table.rows, table.used, len(order)
    copy(order, waiting, count)
    bins = segments = 0
    while count:
        if segments == 0 or (segments == 1 and sky[0, Y] == table.height):
            bins += 1
            segments = reset(sky, table.width, table.height)
        at = lowest(sky, segments)
        x, y, gap = sky[at, X], sky[at, Y], sky[at + 1, X] - sky[at, X]
        place, turn = _choose_piece(table, waiting[:count], gap, table.height - y, turning)
        if place < 0:
            level = min(sky[at - 1, Y] if at else table.height, sky[at + 1, Y])
            segments = lift(sky, segments, at, gap, level, False)
            continue
        piece = waiting[place]
        count -= 1
        for later in range(place, count):
            waiting[later] = waiting[later + 1]
        table.spot[piece, TURNED] ^= turn
        table.spot[piece, X], table.spot[piece, Y] = x, y
        table.spot[piece, BIN] = first_bin + bins - 1
        w, h = extent(table, piece)
        segments = lift(sky, segments, at, w, y + h, False)
    return bins
