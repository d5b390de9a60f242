"""One move of the local search: take pieces out of a few sheets, and fill the sheets again.

The sheets of a move are called open. Each loses all its pieces, or those in a random window. These
join the waiting pieces, are ranked by value with noise, and refill the sheets in turn. The result
is a draft, which the caller may commit. Each set in it is whole.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import mirror, push
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import TURNS, Queue, book, fill
from bppkit.auto.sheets.ruin_and_recreate.sets import (
    open_with_sets,
    take_incomplete_sets,
)
from bppkit.auto.sheets.ruin_and_recreate.slicing_tree import build_tree
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    LEAST_H,
    LEAST_W,
    MOST_BOXES,
    PIECE,
    WIDTH,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
)
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import TURNED, Plan, plan_of_pieces
from bppkit.rules.admission import has_rules, open_bin
from bppkit.rules.held_sets import draw_margin, has_sets, make_held_sets, spread_worth

BIN, NEXT = 3, 4  # columns of a piece after X, Y and TURNED; the pieces of a sheet form a list
FIRST, STOCK = 2, 3  # the columns of a sheet after its width and height
MOST_OPEN = 3  # sheets in one move


class Sheets(NamedTuple):
    """A packing, and a draft of up to three of its sheets."""

    piece: Ints2D
    bin: Ints2D
    value: Floats  # of each piece
    draft: Ints2D  # boxes; those of the i-th open sheet are draft[edge[i]:edge[i + 1]]
    edge: Ints
    open: Ints  # the sheets of the move
    rng: Ints
    valued: bool  # whether values are the user's, and not areas
    set_margin: float  # the largest share of a sheet into which no set is booked


def make_sheets(task: Task) -> tuple[Sheets, Queue, Ints]:
    """Return the task's start as arrays, an empty queue, and the kind of each piece."""
    kinds, bins = task.pieces()
    problem, count = task.problem, len(kinds)
    piece = ints(count, 5)
    piece[: len(task.start.spot), :BIN], piece[:, BIN] = task.start.spot, bins
    piece[:-1, NEXT] = np.where(bins[1:] == bins[:-1], np.arange(1, count), -1)
    piece[-1:, NEXT] = -1
    first = np.full(len(task.stock), -1)
    first[: len(task.start)] = task.start.start[:-1]
    table = np.column_stack([problem.capacity[task.stock], first, task.stock])
    value = spread_worth(problem)[kinds]
    # The rows past `count` hold what stays of each open sheet while the others are filled.
    draft = np.empty((count + MOST_OPEN * MOST_BOXES, 5), np.int64)
    sheets = Sheets(
        piece=piece,
        bin=table,
        value=value,
        draft=draft,
        edge=ints(MOST_OPEN + 1),
        open=ints(MOST_OPEN),
        rng=task.rng,
        valued=problem.values is not None,
        set_margin=task.set_margin(),
    )
    sets, rules = make_held_sets(problem)
    shape = np.column_stack([problem.sizes[kinds], problem.turnable[kinds]])
    queue = Queue(
        shape=shape,
        waiting=ints(count),
        key=np.zeros(count),
        kind=kinds,
        rules=rules,
        sets=sets,
    )
    return sheets, queue, kinds


def plan_of_sheets(piece: Ints, kinds: Ints, stock: Ints) -> Plan:
    """Return the plan that a table of pieces describes."""
    return plan_of_pieces(kinds, piece[:, BIN], piece[:, :BIN], stock)


@kernel
def load(sheets: Sheets, queue: Queue, sheet: Sheet, b: int) -> None:
    """Put a sheet's pieces on the working sheet."""
    box, count, piece = sheet.box, 0, sheets.bin[b, FIRST]
    while piece >= 0:
        turned = sheets.piece[piece, TURNED]
        box[count, X], box[count, Y] = sheets.piece[piece, X], sheets.piece[piece, Y]
        box[count, PIECE] = piece
        box[count, W], box[count, H] = queue.shape[piece, turned], queue.shape[piece, 1 - turned]
        count += 1
        piece = sheets.piece[piece, NEXT]
    sheet.state[BOXES] = count
    sheet.state[WIDTH], sheet.state[HEIGHT] = sheets.bin[b, 0], sheets.bin[b, 1]


@inner
def copy_boxes(source: Ints2D, first: int, target: Ints2D, at: int, count: int) -> None:
    """Copy so many rows of five columns, from row `first` of one table to row `at` of another."""
    for i in range(count):
        for column in range(5):
            target[at + i, column] = source[first + i, column]


@inner
def _ruin(sheet: Sheet, queue: Queue, count: int, whole: bool, rng: Ints) -> int:
    """Move all boxes to the queue, or those that meet a random window and a few others.

    The queue has `count` pieces before. Return its new length.
    """
    box, state = sheet.box, sheet.state
    x, y = uniform(rng) * state[WIDTH], uniform(rng) * state[HEIGHT]
    reach_x, reach_y = uniform(rng) ** 2 * state[WIDTH], uniform(rng) ** 2 * state[HEIGHT]
    scatter = tuning.RUIN_SCATTER * uniform(rng) ** 3
    kept = 0
    for i in range(state[BOXES]):
        meets = box[i, X] <= x + reach_x and box[i, X] + box[i, W] >= x - reach_x
        meets = meets and box[i, Y] <= y + reach_y and box[i, Y] + box[i, H] >= y - reach_y
        if whole or meets or uniform(rng) < scatter:
            queue.waiting[count] = box[i, PIECE]
            count += 1
        else:
            copy_boxes(box, i, box, kept, 1)
            kept += 1
    state[BOXES] = kept
    return count


@inner
def _rank(sheets: Sheets, queue: Queue, sheet: Sheet, count: int) -> None:
    """Order the queue by value, with noise and a random bias toward wide or tall pieces.

    Also note the least width and height in the queue, below which no space is listed.
    """
    rng, state = sheets.rng, sheet.state
    noise = tuning.RECREATE_NOISE * uniform(rng)
    shape_bias = below(rng, 6)
    density_power = below(rng, 5) if sheets.valued else 0
    state[LEAST_W] = state[LEAST_H] = 1 << 62
    for piece in queue.waiting[:count]:
        w, h = queue.shape[piece, 0], queue.shape[piece, 1]
        least_w, least_h = w, h
        if queue.shape[piece, TURNS]:
            w, h = max(w, h), min(w, h)
            least_w = least_h = h
        state[LEAST_W], state[LEAST_H] = min(state[LEAST_W], least_w), min(state[LEAST_H], least_h)
        key = sheets.value[piece] * (1 + noise * uniform(rng)) ** 2
        if density_power:
            key *= (sheets.value[piece] / (w * h)) ** density_power
        if shape_bias == 0:
            key = key * w / h
        elif shape_bias == 1:
            key = key * h / w
        queue.key[piece] = key
    sort_down(queue.waiting, count, queue.key)
    state[WORK] += 12 * count + 60


@inner
def _keep_sets_whole(
    sheets: Sheets, queue: Queue, sheet: Sheet, b: int, count: int, sawn: bool
) -> int:
    """Take the incomplete sets off the working sheet, and fill their room. Return how many wait.

    The last filling takes no further set, so that none is incomplete at the end.
    """
    rng = sheets.rng
    for refills in range(tuning.RECREATE_SET_REFILLS, 0, -1):
        before, count = count, take_incomplete_sets(sheet, queue, count)
        if count == before:
            break
        _rank(sheets, queue, sheet, count)
        margin = 1.0 if refills == 1 else sheets.set_margin * uniform(rng)
        open_with_sets(sheet, queue, sheets.value, count, sheets.bin[b, STOCK], margin, rng)
        if sawn:
            build_tree(sheet, rng)
        count = fill(sheet, queue, count, sawn, False, rng)
    return count


@inner
def rebuild(
    sheets: Sheets,
    queue: Queue,
    sheet: Sheet,
    opened: int,
    count: int,
    guillotine: bool,
    afresh: bool,
) -> int:
    """Draft new contents for the open sheets from their pieces and the `count` that wait.

    With `afresh` the sheets are emptied altogether. Return how many pieces wait afterwards.
    """
    rng, edge = sheets.rng, sheets.edge
    whole = uniform(rng) < tuning.RUIN_WHOLE_CHANCE
    for i in range(opened):
        load(sheets, queue, sheet, sheets.open[i])
        count = _ruin(
            sheet,
            queue,
            count,
            afresh or (whole and sheet.state[BOXES] < tuning.RUIN_WHOLE_BOXES),
            rng,
        )
        if has_sets(queue.sets) and uniform(rng) < tuning.RUIN_SETS_CHANCE:
            open_with_sets(sheet, queue, sheets.value, 0, 0, 0.0, rng)
            count = take_incomplete_sets(sheet, queue, count)
        edge[i + 1] = sheet.state[BOXES]
        copy_boxes(sheet.box, 0, sheets.draft, len(sheets.piece) + i * len(sheet.box), edge[i + 1])
    _rank(sheets, queue, sheet, count)
    for i in range(opened):
        b, kept = sheets.open[i], edge[i + 1]
        copy_boxes(sheets.draft, len(sheets.piece) + i * len(sheet.box), sheet.box, 0, kept)
        sheet.state[BOXES] = kept
        sheet.state[WIDTH], sheet.state[HEIGHT] = sheets.bin[b, 0], sheets.bin[b, 1]
        if has_sets(queue.sets):
            margin = draw_margin(sheets.set_margin, rng)
            open_with_sets(sheet, queue, sheets.value, count, sheets.bin[b, STOCK], margin, rng)
        elif has_rules(queue.rules):
            open_bin(queue.rules, 0, sheets.bin[b, STOCK])
            for box in range(kept):
                book(queue, sheet.box[box, PIECE])
        sawn = guillotine or (kept == 0 and uniform(rng) < tuning.RECREATE_GUILLOTINE_CHANCE)
        if sawn:
            build_tree(sheet, rng)
        elif kept:
            axis = below(rng, 2)
            for along in (axis, 1 - axis):
                if below(rng, 2):
                    mirror(sheet, along)
                push(sheet, along)
        count = fill(
            sheet, queue, count, sawn, uniform(rng) < tuning.RECREATE_BY_SPACES_CHANCE, rng
        )
        if has_sets(queue.sets):
            count = _keep_sets_whole(sheets, queue, sheet, b, count, sawn)
        edge[i + 1] = edge[i] + sheet.state[BOXES]
        copy_boxes(sheet.box, 0, sheets.draft, edge[i], sheet.state[BOXES])
    return count


@inner
def commit(sheets: Sheets, queue: Queue, opened: int) -> None:
    """Make the draft the contents of the open sheets."""
    for i in range(opened):
        b = sheets.open[i]
        sheets.bin[b, FIRST] = -1
        for box in range(sheets.edge[i], sheets.edge[i + 1]):
            piece = sheets.draft[box, PIECE]
            sheets.piece[piece, X] = sheets.draft[box, X]
            sheets.piece[piece, Y] = sheets.draft[box, Y]
            sheets.piece[piece, TURNED] = sheets.draft[box, W] != queue.shape[piece, 0]
            sheets.piece[piece, BIN], sheets.piece[piece, NEXT] = b, sheets.bin[b, FIRST]
            sheets.bin[b, FIRST] = piece


@inner
def open_others(sheets: Sheets, first: int, wanted: int) -> int:
    """Open random sheets after the first ones, no sheet twice. Return how many are open."""
    opened = first
    for _ in range(first, wanted):
        b = below(sheets.rng, len(sheets.bin))
        if not ((opened > 0 and b == sheets.open[0]) or (opened > 1 and b == sheets.open[1])):
            sheets.open[opened] = b
            opened += 1
    return opened
