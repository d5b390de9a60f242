"""Other stock for the open sheets, within a budget (Gardeyn and Wauters 2022)."""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.move import FIRST, MOST_OPEN, NEXT, STOCK, Sheets
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import H, W, X, Y
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import below, uniform

COST, LEFT = 2, 3  # of a kind of stock, after its width and height
VACANT = -1  # the stock of a place that has no sheet; the last row of the rack stands for it
_DRAWS = 12
_THRIFT = 0.7  # money saved counts for this share of the area that it would buy


class Rack(NamedTuple):
    stock: Ints2D
    before: Ints  # the stock that the open sheets had
    money: Ints  # what is left of the budget
    rate: float  # the value of pieces that a step of cost is worth


def make_rack(task: Task) -> Rack:
    problem = task.problem
    left = problem.supply - np.bincount(task.stock, minlength=len(problem.cost))
    stock = np.column_stack([problem.capacity, problem.cost, left])
    spent = sum(problem.cost[task.stock].tolist())
    rate = _THRIFT * float(problem.room[task.stock].sum(dtype=float)) / max(1, spent)
    money = np.array([max(0, task.budget - spent)])
    return Rack(np.vstack([stock, [0, 0, 0, 1 << 60]]), ints(MOST_OPEN), money, rate)


@inner
def _exchange(sheets: Sheets, rack: Rack, b: int, new: int) -> None:
    stock, old = rack.stock, sheets.bin[b, STOCK]
    stock[old, LEFT] += 1
    stock[new, LEFT] -= 1
    rack.money[0] += stock[old, COST] - stock[new, COST]
    sheets.bin[b, 0], sheets.bin[b, 1], sheets.bin[b, STOCK] = stock[new, 0], stock[new, 1], new


@inner
def restore(sheets: Sheets, rack: Rack, opened: int) -> None:
    for i in range(opened):
        _exchange(sheets, rack, sheets.open[i], rack.before[i])


@inner
def remember(sheets: Sheets, rack: Rack, opened: int) -> None:
    for i in range(opened):
        rack.before[i] = sheets.bin[sheets.open[i], STOCK]


@inner
def redraw(sheets: Sheets, queue: Queue, rack: Rack, opened: int) -> bool:
    """Draw stock that the budget allows, with about room for what the open sheets hold."""
    rng, held = sheets.rng, 0.0
    for b in sheets.open[:opened]:
        piece = sheets.bin[b, FIRST]
        while piece >= 0:
            held += queue.shape[piece, 0] * queue.shape[piece, 1]
            piece = sheets.piece[piece, NEXT]
    held *= 1 - 0.3 * uniform(rng) ** 4
    for _ in range(_DRAWS):
        room, available = 0.0, True
        for b in sheets.open[:opened]:
            _exchange(sheets, rack, b, below(rng, len(rack.stock)) - 1)
        for b in sheets.open[:opened]:
            room += sheets.bin[b, 0] * sheets.bin[b, 1]
            available &= rack.stock[sheets.bin[b, STOCK], LEFT] >= 0
        if available and rack.money[0] >= 0 and room >= held:
            return True
    restore(sheets, rack, opened)
    return False


@inner
def downsize(sheets: Sheets, rack: Rack, opened: int) -> None:
    """Give each drafted layout the cheapest stock that holds it."""
    stock, draft = rack.stock, sheets.draft
    for i in range(opened):
        width = height = 0
        for box in range(sheets.edge[i], sheets.edge[i + 1]):
            width = max(width, draft[box, X] + draft[box, W])
            height = max(height, draft[box, Y] + draft[box, H])
        best = sheets.bin[sheets.open[i], STOCK]
        for s in range(VACANT, len(stock) - 1):
            holds = stock[s, 0] >= width and stock[s, 1] >= height and stock[s, LEFT] > 0
            if holds and stock[s, COST] < stock[best, COST]:
                best = s
        _exchange(sheets, rack, sheets.open[i], best)
