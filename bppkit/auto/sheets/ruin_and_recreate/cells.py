"""Sheets of many parts, divided along cuts into cells that are searched like small sheets.

A move costs about the square of its parts, and the more they are, the less often it succeeds.
"""

from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import sort_boxes
from bppkit.auto.sheets.ruin_and_recreate.move import BIN, FIRST, NEXT, Sheets, load
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import BOXES, PIECE, H, Sheet, W, X, Y
from bppkit.base.arrays import Ints, Ints2D
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform

SHEET, CORNER = 3, 4  # columns of a cell after its width, height and first piece; CORNER has two
_BEGIN, _END = 4, 5  # of a rectangle that waits to be divided: its range of the boxes' order


@inner
def _shift(sheet: Sheet, begin: int, end: int, axis: int, to: int) -> int:
    """Move a range of boxes together along the axis, to start at `to`. Return its extent."""
    box, low, high = sheet.box, 1 << 62, 0
    for i in sheet.order[begin:end]:
        low, high = min(low, box[i, axis]), max(high, box[i, axis] + box[i, W + axis])
    for i in sheet.order[begin:end]:
        box[i, axis] += to - low
    return high - low


@inner
def _even_cut(sheet: Sheet, begin: int, end: int, axis: int, rng: Ints) -> tuple[float, int]:
    """Choose a cut that leaves many boxes on both sides, with some noise.

    Return its merit and its place in the order, which is 0 if there is no cut.
    """
    box, order = sheet.box, sheet.order
    sort_boxes(box, order, begin, end, axis)
    most, place, reach = 0.0, 0, 0
    for i in range(begin, end):
        if i > begin and box[order[i], axis] >= reach:
            merit = min(i - begin, end - i) * (0.1 + uniform(rng))
            if merit > most:
                most, place = merit, i
        reach = max(reach, box[order[i], axis] + box[order[i], W + axis])
    return most, place


@inner
def _split_top(sheet: Sheet, top: int, rng: Ints) -> bool:
    """Cut the last waiting rectangle in two, and return whether a cut was possible.

    One of the two, at random, gets all the slack.
    """
    todo = sheet.node
    begin, end, axis = todo[top, _BEGIN], todo[top, _END], below(rng, 2)
    other = _even_cut(sheet, begin, end, 1 - axis, rng)
    merit, place = _even_cut(sheet, begin, end, axis, rng)
    if other[0] > merit:
        axis, place = 1 - axis, other[1]
        sort_boxes(sheet.box, sheet.order, begin, end, axis)
    if not place:
        return False
    length = todo[top, W + axis]
    low = _shift(sheet, begin, place, axis, 0)
    high = _shift(sheet, place, end, axis, 0)
    at = low if below(rng, 2) else length - high
    for column in range(6):
        todo[top + 1, column] = todo[top, column]
    todo[top, W + axis], todo[top, _END] = at, place
    todo[top + 1, W + axis], todo[top + 1, _BEGIN] = length - at, place
    todo[top + 1, axis] += at
    return True


@kernel
def divide(sheets: Sheets, queue: Queue, sheet: Sheet, most: int, cells: Ints2D) -> int:
    """Move the pieces into cells of at most so many, where cuts allow. Return the cells made."""
    todo, made = sheet.node, 0
    for b in range(len(sheets.bin)):
        load(sheets, queue, sheet, b)
        for i in range(sheet.state[BOXES]):
            sheet.order[i] = i
        todo[0, X], todo[0, Y], todo[0, W], todo[0, H] = 0, 0, sheets.bin[b, 0], sheets.bin[b, 1]
        todo[0, _BEGIN], todo[0, _END] = 0, sheet.state[BOXES]
        top = 0
        while top >= 0:
            begin, end = todo[top, _BEGIN], todo[top, _END]
            if end - begin > most and _split_top(sheet, top, sheets.rng):
                top += 1
                continue
            cells[made, FIRST], cells[made, SHEET] = -1, b
            for axis in range(2):
                _shift(sheet, begin, end, axis, 0)
                cells[made, axis], cells[made, CORNER + axis] = todo[top, W + axis], todo[top, axis]
            for i in sheet.order[begin:end]:
                row = sheets.piece[sheet.box[i, PIECE]]
                row[X], row[Y], row[BIN] = sheet.box[i, X], sheet.box[i, Y], made
                row[NEXT], cells[made, FIRST] = cells[made, FIRST], sheet.box[i, PIECE]
            made, top = made + 1, top - 1
    return made


@kernel
def unite(pieces: Ints2D, cells: Ints2D, bins: Ints2D) -> None:
    """Move the pieces from their cells back onto the sheets."""
    for b in range(len(bins)):
        bins[b, FIRST] = -1
    for piece in range(len(pieces)):
        row = pieces[piece]
        if row[BIN] >= 0:
            cell = cells[row[BIN]]
            row[X], row[Y] = row[X] + cell[CORNER], row[Y] + cell[CORNER + 1]
            b = cell[SHEET]
            row[BIN], row[NEXT] = b, bins[b, FIRST]
            bins[b, FIRST] = piece
