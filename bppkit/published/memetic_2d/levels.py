"""The level heuristics of Berkey and Wang (1987).

Pieces stand side by side in levels, and the first piece of a level sets its height. A piece that
fits no level opens one, and a level that fits no bin opens a bin. For both choices next fit tries
only the newest, first fit takes the first with room, and best fit the fullest.
"""

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.published.memetic_2d.piece_table import BFDH, BIN, FFF, FNF, Table, X, Y, extent

# The columns of a level: its y, its height, the width that is taken, and its bin.
FLOOR, HEIGHT, FILLED, OWNER = range(4)


@inner
def _level_in_first_bin(table: Table, levels: int, bins: int, w: int, h: int) -> int:
    """Return the lowest level with room for a piece, in the first bin that can take the piece.

    Returns -1 if that takes a new level.
    """
    level = table.rows
    chosen = -1
    before = 0  # only bins before this one count: those up to the first with room for a new level
    while before < bins and table.used[before] + h > table.height:
        before += 1
    before += 1
    for other in range(levels):
        fits = level[other, FILLED] + w <= table.width and h <= level[other, HEIGHT]
        if fits and level[other, OWNER] < before:
            chosen, before = other, level[other, OWNER]
    return chosen


@inner
def _choose_level(table: Table, heuristic: int, levels: int, w: int, h: int) -> int:
    """Return the level that the heuristic picks for a piece, or -1 if none has room."""
    level = table.rows
    chosen = -1
    first = max(levels - 1, 0) if heuristic == FNF else 0
    for other in range(first, levels):
        if level[other, FILLED] + w <= table.width and h <= level[other, HEIGHT]:
            if chosen < 0 or level[other, FILLED] > level[chosen, FILLED]:
                chosen = other
            if heuristic != BFDH:
                break
    return chosen


@inner
def _choose_bin(table: Table, heuristic: int, bins: int, h: int) -> int:
    """Return the bin that the heuristic picks for a new level, or -1 if none has room."""
    top = table.used
    chosen = -1
    first = max(bins - 1, 0) if heuristic == FNF else 0
    for other in range(first, bins):
        if top[other] + h <= table.height:
            if chosen < 0 or top[other] > top[chosen]:
                chosen = other
            if heuristic != BFDH:
                break
    return chosen


@kernel
def pack_levels(table: Table, heuristic: int, order: Ints, first_bin: int) -> int:
    """Pack the pieces in this order into bins from `first_bin` on, and return the bins used."""
    level, top = table.rows, table.used
    levels = bins = 0
    for piece in order:
        w, h = extent(table, piece)
        if heuristic == FFF and table.bin_by_bin:
            chosen = _level_in_first_bin(table, levels, bins, w, h)
        else:
            chosen = _choose_level(table, heuristic, levels, w, h)
        if chosen < 0:
            b = _choose_bin(table, heuristic, bins, h)
            if b < 0:
                b = bins
                top[b] = 0
                bins += 1
            chosen = levels
            levels += 1
            level[chosen, FLOOR], level[chosen, HEIGHT] = top[b], h
            level[chosen, FILLED], level[chosen, OWNER] = 0, b
            top[b] += h
        table.spot[piece, X], table.spot[piece, Y] = level[chosen, FILLED], level[chosen, FLOOR]
        table.spot[piece, BIN] = first_bin + level[chosen, OWNER]
        level[chosen, FILLED] += w
    return bins
