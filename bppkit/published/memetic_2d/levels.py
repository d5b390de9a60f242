"""Level heuristics (Berkey and Wang 1987): the first piece of a level sets its height."""

from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.published.memetic_2d.piece_table import BFDH, BIN, FFF, FNF, Table, X, Y, extent

FLOOR, HEIGHT, FILLED, OWNER = range(4)


@inner
def _first_by_bins(table: Table, levels: int, bins: int, w: int, h: int) -> int:
    """The lowest level with room in the first bin that has any; -1 if that takes a new level."""
    level, chosen, before = table.rows, -1, 0
    while before < bins and table.used[before] + h > table.height:
        before += 1
    before += 1
    for other in range(levels):
        fits = level[other, FILLED] + w <= table.width and h <= level[other, HEIGHT]
        if fits and level[other, OWNER] < before:
            chosen, before = other, level[other, OWNER]
    return chosen


@inner
def _among_levels(table: Table, heuristic: int, levels: int, w: int, h: int) -> int:
    level, chosen = table.rows, -1
    for other in range(max(levels - 1, 0) if heuristic == FNF else 0, levels):
        if level[other, FILLED] + w <= table.width and h <= level[other, HEIGHT]:
            if chosen < 0 or level[other, FILLED] > level[chosen, FILLED]:
                chosen = other
            if heuristic != BFDH:
                break
    return chosen


@kernel
def pack_levels(table: Table, heuristic: int, order: Ints, first_bin: int) -> int:
    """Pack the pieces in this order by next, first or best fit. Returns the bins used."""
    level, top = table.rows, table.used
    levels = bins = 0
    for piece in order:
        w, h = extent(table, piece)
        if heuristic == FFF and table.bin_by_bin:
            chosen = _first_by_bins(table, levels, bins, w, h)
        else:
            chosen = _among_levels(table, heuristic, levels, w, h)
        if chosen < 0:
            b = -1
            for other in range(max(bins - 1, 0) if heuristic == FNF else 0, bins):
                if top[other] + h <= table.height:
                    if b < 0 or top[other] > top[b]:
                        b = other
                    if heuristic != BFDH:
                        break
            if b < 0:
                b, top[bins], bins = bins, 0, bins + 1
            chosen, levels = levels, levels + 1
            level[chosen, FLOOR], level[chosen, HEIGHT] = top[b], h
            level[chosen, FILLED], level[chosen, OWNER] = 0, b
            top[b] += h
        table.spot[piece, X], table.spot[piece, Y] = level[chosen, FILLED], level[chosen, FLOOR]
        table.spot[piece, BIN] = first_bin + level[chosen, OWNER]
        level[chosen, FILLED] += w
    return bins
