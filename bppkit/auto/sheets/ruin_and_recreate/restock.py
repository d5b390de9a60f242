"""Changing the stock of the open sheets within a budget (Gardeyn and Wauters 2022).

Before a move, the sheets may get random other stock. After it, each gets the cheapest stock that
holds its layout, and the money saved counts in the move's favour.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.move import FIRST, MOST_OPEN, NEXT, STOCK, Sheets
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import H, W, X, Y
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import below, uniform

COST, LEFT = 2, 3  # of a kind of stock, after its width and height
VACANT = -1  # the stock of a place that has no sheet; the last row of the inventory stands for it


class Inventory(NamedTuple):
    """The stock that is left, and the money to buy it."""

    stock: Ints2D
    before: Ints  # the stock that the open sheets had
    money: Ints  # what is left of the budget
    rate: float  # the value of pieces that a step of cost is worth


def make_inventory(task: Task) -> Inventory:
    """Return what is left of the stock and the budget once the task's sheets are paid for."""
    problem = task.problem
    left = problem.supply - np.bincount(task.stock, minlength=len(problem.cost))
    stock = np.column_stack([problem.capacity, problem.cost, left])
    spent = sum(problem.cost[task.stock].tolist())
    rate = (
        tuning.RESTOCK_SAVING_WEIGHT
        * float(problem.room[task.stock].sum(dtype=float))
        / max(1, spent)
    )
    money = np.array([max(0, task.budget - spent)])
    vacant = [0, 0, 0, 1 << 60]
    return Inventory(
        stock=np.vstack([stock, vacant]), before=ints(MOST_OPEN), money=money, rate=rate
    )


@inner
def _exchange(sheets: Sheets, inventory: Inventory, b: int, new: int) -> None:
    """Give a sheet other stock, and book the change in supply and money."""
    stock, old = inventory.stock, sheets.bin[b, STOCK]
    stock[old, LEFT] += 1
    stock[new, LEFT] -= 1
    inventory.money[0] += stock[old, COST] - stock[new, COST]
    sheets.bin[b, 0], sheets.bin[b, 1], sheets.bin[b, STOCK] = stock[new, 0], stock[new, 1], new


@inner
def restore(sheets: Sheets, inventory: Inventory, opened: int) -> None:
    """Give the open sheets back the stock that `remember` noted."""
    for i in range(opened):
        _exchange(sheets, inventory, sheets.open[i], inventory.before[i])


@inner
def remember(sheets: Sheets, inventory: Inventory, opened: int) -> None:
    """Note the stock of the open sheets, so that a move can be undone."""
    for i in range(opened):
        inventory.before[i] = sheets.bin[sheets.open[i], STOCK]


@inner
def redraw(sheets: Sheets, queue: Queue, inventory: Inventory, opened: int) -> bool:
    """Draw stock that the budget allows, with about room for what the open sheets hold.

    Return whether any was found. If not, the sheets keep their stock.
    """
    rng, held = sheets.rng, 0.0
    for b in sheets.open[:opened]:
        piece = sheets.bin[b, FIRST]
        while piece >= 0:
            held += queue.shape[piece, 0] * queue.shape[piece, 1]
            piece = sheets.piece[piece, NEXT]
    held *= 1 - 0.3 * uniform(rng) ** 4
    for _ in range(tuning.RESTOCK_DRAWS):
        room, available = 0.0, True
        for b in sheets.open[:opened]:
            _exchange(sheets, inventory, b, below(rng, len(inventory.stock)) - 1)
        for b in sheets.open[:opened]:
            room += sheets.bin[b, 0] * sheets.bin[b, 1]
            available &= inventory.stock[sheets.bin[b, STOCK], LEFT] >= 0
        if available and inventory.money[0] >= 0 and room >= held:
            return True
    restore(sheets, inventory, opened)
    return False


@inner
def downsize(sheets: Sheets, inventory: Inventory, opened: int) -> None:
    """Give each drafted layout the cheapest stock that holds it."""
    stock, draft = inventory.stock, sheets.draft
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
        _exchange(sheets, inventory, sheets.open[i], best)
