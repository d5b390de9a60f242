"""The spaces of a free layout, which are its maximal empty rectangles.

A new box splits each space that it overlaps into up to four. Those that lie within another space
are dropped.
"""

from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    LEAST_H,
    LEAST_W,
    SPACES,
    WIDTH,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
)
from bppkit.base.arrays import Ints, Ints2D
from bppkit.kernels.jit import inner, kernel


@kernel
def list_spaces(sheet: Sheet) -> None:
    """List the maximal empty rectangles of the working sheet afresh."""
    space, state = sheet.space, sheet.state
    space[0, X], space[0, Y], space[0, W], space[0, H] = 0, 0, state[WIDTH], state[HEIGHT]
    state[SPACES] = 1
    for index in range(state[BOXES]):
        carve(sheet, index)


@inner
def _set_space(space: Ints2D, row: int, x: int, y: int, w: int, h: int) -> None:
    """Write a rectangle into a row of the spaces."""
    space[row, X], space[row, Y], space[row, W], space[row, H] = x, y, w, h


@inner
def carve(sheet: Sheet, index: int) -> None:
    """Replace each space that the box covers by its parts beside, below and above the box."""
    space, state, box = sheet.space, sheet.state, sheet.box
    left, bottom = box[index, X], box[index, Y]
    right, top = left + box[index, W], bottom + box[index, H]
    kept, old = 0, state[SPACES]
    end = old
    for s in range(old):
        x, y, w, h = space[s, X], space[s, Y], space[s, W], space[s, H]
        if x >= right or y >= top or x + w <= left or y + h <= bottom:
            _set_space(space, kept, x, y, w, h)
            kept += 1
        elif end + 4 <= len(space):
            _set_space(space, end, x, y, left - x, h)
            end += left - x >= state[LEAST_W]
            _set_space(space, end, right, y, x + w - right, h)
            end += x + w - right >= state[LEAST_W]
            _set_space(space, end, x, y, w, bottom - y)
            end += bottom - y >= state[LEAST_H]
            _set_space(space, end, x, top, w, y + h - top)
            end += y + h - top >= state[LEAST_H]
    state[WORK] += old + (end - old) * (kept + end - old) // 2
    for s in range(old, end):
        x, y, w, h = space[s, X], space[s, Y], space[s, W], space[s, H]
        if not (_covered(space, s + 1, end, x, y, w, h) or _covered(space, 0, kept, x, y, w, h)):
            _set_space(space, kept, x, y, w, h)
            kept += 1
    state[SPACES] = kept


@inner
def _covered(space: Ints2D, first: int, end: int, x: int, y: int, w: int, h: int) -> bool:
    """Return whether a rectangle lies within one of the spaces from `first` to before `end`."""
    for s in range(first, end):
        starts = (space[s, X] <= x) & (space[s, Y] <= y)
        if starts & (space[s, X] + space[s, W] >= x + w) & (space[s, Y] + space[s, H] >= y + h):
            return True
    return False


@inner
def sort_boxes(box: Ints2D, order: Ints, first: int, end: int, axis: int) -> None:
    """Sort order[first:end] by the boxes' positions along the axis, by insertion."""
    for i in range(first + 1, end):
        moving = order[i]
        while i > first and box[order[i - 1], axis] > box[moving, axis]:
            order[i] = order[i - 1]
            i -= 1
        order[i] = moving


@inner
def push(sheet: Sheet, axis: int) -> None:
    """Slide every box toward the origin along the axis, as far as it goes."""
    box, order, count, other = sheet.box, sheet.order, sheet.state[BOXES], 1 - axis
    for i in range(count):
        order[i] = i
    sort_boxes(box, order, 0, count, axis)
    sheet.state[WORK] += count * count // 2
    for i in range(count):
        moving, edge = order[i], 0
        low, high = box[moving, other], box[moving, other] + box[moving, W + other]
        for fixed in order[:i]:
            if (box[fixed, other] < high) & (box[fixed, other] + box[fixed, W + other] > low):
                edge = max(edge, box[fixed, axis] + box[fixed, W + axis])
        box[moving, axis] = edge


@inner
def mirror(sheet: Sheet, axis: int) -> None:
    """Mirror the layout on the working sheet along the axis."""
    box = sheet.box
    for i in range(sheet.state[BOXES]):
        box[i, axis] = sheet.state[WIDTH + axis] - box[i, axis] - box[i, W + axis]
