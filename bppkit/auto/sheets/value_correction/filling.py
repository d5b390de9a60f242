"""Filling one sheet after another with the most valuable parts that are left.

A free rectangle takes a part in its corner, and a cut along one of the part's sides leaves two more
rectangles. Part and cut are chosen for the part's value plus the estimates of those two.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.sheets.value_correction.estimates import combine
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Int16s2D, Ints, Ints2D
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below

FRACTION_BITS = 16  # of a length that is measured in the cells of the estimates
# The columns of a shape, which is a kind that lies one way. Two give its sides in cells.
W, H, CELLS_W, CELLS_H, KIND, TURN, VALUE = range(7)
SHAPE, X, Y = range(3)  # the columns of a part in a draft
STOCK, END = range(2)  # the columns of a layout; its parts end before row END
# The counters: the shapes in the sample, the layouts made, the parts in them, and the work done.
SAMPLED, LAYOUTS, PARTS, WORK = range(4)


class Filling(NamedTuple):
    """The parts and the stock that are left, and the layouts made so far."""

    shapes: Ints2D  # the narrowest first
    sample: Ints2D  # those on which the estimates rest, and from which parts are chosen
    left: Ints  # of each kind
    capacity: Ints2D
    supply: Ints
    cost: Floats
    estimates: Int16s2D
    scale: Floats  # from a length along each axis to cells, with FRACTION_BITS
    free: Ints2D  # a stack of rectangles, as x, y, width and height
    draft: Ints2D  # the parts of the sheet in hand
    parts: Ints2D  # of all layouts, as kind, x, y and turn
    layouts: Ints2D
    counters: Ints
    rng: Ints


@inner
def _estimate(filling: Filling, most: int) -> None:
    """Draw a sample of about `most` shapes that are left, and make the estimates for it."""
    shapes, sample, table = filling.shapes, filling.sample, filling.estimates
    live = count = 0
    for s in range(len(shapes)):
        live += filling.left[shapes[s, KIND]] > 0
    for x in range(table.shape[0]):
        for y in range(table.shape[1]):
            table[x, y] = 0
    for s in range(len(shapes)):
        if filling.left[shapes[s, KIND]] and (live <= most or below(filling.rng, live) < most):
            for column in range(shapes.shape[1]):
                sample[count, column] = shapes[s, column]
            count += 1
            x = max(1, -(-shapes[s, CELLS_W] >> FRACTION_BITS))
            y = max(1, -(-shapes[s, CELLS_H] >> FRACTION_BITS))
            table[x, y] = max(table[x, y], shapes[s, VALUE])
    combine(table)
    filling.counters[SAMPLED] = count
    filling.counters[WORK] += 2 * len(shapes) + 5 * table.size


@inner
def _best_corner(filling: Filling, width: int, height: int, step: int) -> tuple[int, int]:
    """Return the best shape for a rectangle's corner, and the axis that its cut crosses.

    Only one shape in `step` is tried. The shape is -1 if none fits.
    """
    sample, table, left = filling.sample, filling.estimates, filling.left
    wide, high = int(width * filling.scale[0]), int(height * filling.scale[1])
    all_x, all_y = np.uint64(wide >> FRACTION_BITS), np.uint64(high >> FRACTION_BITS)
    best, axis, most = -1, 0, -1
    tried = 0
    for s in range(below(filling.rng, step), filling.counters[SAMPLED], step):
        shape = sample[np.uint64(s)]
        if shape[W] > width:
            break
        tried += 1
        if shape[H] > height:
            continue
        # Unsigned indices spare the test for negative ones.
        x, y = shape[CELLS_W], shape[CELLS_H]
        rest_x = np.uint64((wide - x) >> FRACTION_BITS)
        rest_y = np.uint64((high - y) >> FRACTION_BITS)
        column = table[rest_x, all_y] + table[np.uint64(x >> FRACTION_BITS), rest_y]
        row = table[all_x, rest_y] + table[rest_x, np.uint64(y >> FRACTION_BITS)]
        value = shape[VALUE] + max(column, row)
        if value > most and left[shape[KIND]]:
            best, axis, most = s, int(row > column), value
    filling.counters[WORK] += tried + 50
    return best, axis


@inner
def _push(free: Ints2D, depth: int, x: int, y: int, width: int, height: int) -> None:
    """Write a free rectangle to the stack."""
    free[depth, 0], free[depth, 1], free[depth, 2], free[depth, 3] = x, y, width, height


@inner
def _draft(filling: Filling, stock: int, step: int) -> tuple[int, int]:
    """Draft a layout of one sheet, and return the number of its parts and their value.

    The first part is the best of one shape in `step`.
    """
    free, draft, sample = filling.free, filling.draft, filling.sample
    _push(free, 0, 0, 0, filling.capacity[stock, 0], filling.capacity[stock, 1])
    depth, count, total = 1, 0, 0
    while depth and count < len(draft):
        depth -= 1
        x, y, width, height = free[depth, 0], free[depth, 1], free[depth, 2], free[depth, 3]
        shape, axis = _best_corner(filling, width, height, 1 if count else step)
        if shape < 0:
            continue
        draft[count, SHAPE], draft[count, X], draft[count, Y] = shape, x, y
        count, total = count + 1, total + sample[shape, VALUE]
        filling.left[sample[shape, KIND]] -= 1
        w, h = sample[shape, W], sample[shape, H]
        # The rest of the part's own strip has the least choice, so it is filled first.
        _push(free, depth + axis, x + w, y, width - w, h if axis else height)
        _push(free, depth + 1 - axis, x, y + h, width if axis else w, height - h)
        depth += 2
    for part in range(count):
        filling.left[sample[draft[part, SHAPE], KIND]] += 1
    return count, total


@inner
def _cut_sheet(filling: Filling, drafts: int) -> int:
    """Add the layout with the most value for its cost, of so many drafts on each stock.

    Return the number of its parts, which is 0 if no part fits the stock that is left.
    """
    counters, sample, draft = filling.counters, filling.sample, filling.draft
    parts, layout = filling.parts[counters[PARTS] :], filling.layouts[counters[LAYOUTS]]
    most, kept = -1.0, 0
    for stock in range(len(filling.cost)):
        for attempt in range(drafts if filling.supply[stock] else 0):
            count, value = _draft(filling, stock, tuning.CORRECTION_FIRST_ONE_IN if attempt else 1)
            if count and value / filling.cost[stock] > most:
                most, kept, layout[STOCK] = value / filling.cost[stock], count, stock
                for part in range(count):
                    shape = sample[draft[part, SHAPE]]
                    parts[part, 0], parts[part, 3] = shape[KIND], shape[TURN]
                    parts[part, X], parts[part, Y] = draft[part, X], draft[part, Y]
            if count > tuning.CORRECTION_MOST_PER_SHEET:
                break
    if kept:
        for part in range(kept):
            filling.left[parts[part, 0]] -= 1
        filling.supply[layout[STOCK]] -= 1
        counters[LAYOUTS] += 1
        counters[PARTS] += kept
        layout[END] = counters[PARTS]
    return kept


@kernel
def cut_sheets(filling: Filling, sampled: int, drafts: int, work: int) -> bool:
    """Fill sheets for so much work, from samples of so many shapes. Return whether to go on."""
    counters = filling.counters
    counters[WORK] = 0
    while counters[WORK] < work:
        _estimate(filling, sampled)
        taken = 0
        while taken <= tuning.CORRECTION_SAMPLE_USE * counters[SAMPLED]:
            parts = _cut_sheet(filling, drafts)
            taken += parts
            if not parts or counters[WORK] > 2 * work:
                break
        if not taken:
            return False
    return True
