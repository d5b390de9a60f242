"""Ruin and recreate for sheets: rebuild a few at a time, so that the unplaced pieces lose value.

The unplaced pieces form a pool. A move offers some of them to up to three sheets, and is kept if
what then stays out is worth little or no more than before. A piece's value starts as its area and
grows while it waits, so awkward pieces get placed and handy ones fill the pool. Values that the
user has given stay fixed, and then moves are accepted by annealing.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.cells import divide, unite
from bppkit.auto.sheets.ruin_and_recreate.move import (
    BIN,
    STOCK,
    Sheets,
    commit,
    copy_boxes,
    make_sheets,
    open_others,
    plan_of_sheets,
    rebuild,
)
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.restock import (
    VACANT,
    Inventory,
    downsize,
    make_inventory,
    redraw,
    remember,
    restore,
)
from bppkit.auto.sheets.ruin_and_recreate.sets import offer_set_mates
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES, WORK, Sheet, make_sheet
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan
from bppkit.rules.held_sets import has_sets
from bppkit.search.acceptance import annealing_margin, threshold_margin

# The counters: the pieces in the pool, their worth, the least that has been, and the moves made.
POOL, WAITING, LEAST, STEPS = range(4)


class Pool(NamedTuple):
    """The unplaced pieces, the best packing so far, and the terms on which moves are accepted."""

    pieces: Ints
    best: Ints2D  # the table of pieces when the pool was least
    stock: Ints  # of each sheet then
    counters: Ints
    tolerance: float
    restocks: bool  # whether moves may change the stock of a sheet
    worth: Ints  # of each piece
    temperature: float  # with values: by how much a worse draft is often still taken


class SheetRepacker:
    """The general repacker for sheets, which handles every kind of cut and rule."""

    def __init__(
        self, task: Task, work: int = tuning.REPACK_SLICE_WORK, temperature: float = 0
    ) -> None:
        """Start from the task's layouts, with so much work to a slice.

        The temperature applies only if the pieces have values of the user's.
        """
        self.task, self.work, problem = task, work, task.problem
        self.sheets, self.queue, self.kinds = make_sheets(task)
        self.sheet = make_sheet(problem.stages, problem.first_axis)
        self.inventory = make_inventory(task)
        placed, count, bins = len(task.start.item), len(self.kinds), len(task.stock)
        crowded = (
            count > tuning.REPACK_CROWDED_PIECES * bins
            and problem.stages is None
            and not problem.has_rules
        )
        crowded &= problem.values is None
        self.cells = ints(count + bins if crowded else 0, 6)
        mixed = task.budget > 0 and len(problem.cost) > 1
        restocks = mixed and not crowded and problem.rules_ignore_stock
        if restocks:
            vacant = np.tile([0, 0, -1, VACANT], (1 + bins // 8, 1))
            self.sheets = self.sheets._replace(bin=np.vstack([self.sheets.bin, vacant]))
        waiting = int(problem.worth[self.kinds[placed:]].sum())
        self.pool = Pool(
            pieces=np.roll(np.arange(count), -placed),
            best=self.sheets.piece.copy(),
            stock=self.sheets.bin[:, STOCK].copy(),
            counters=np.array([count - placed, waiting, waiting, 0]),
            tolerance=tuning.REPACK_MIXED_TOLERANCE if mixed else tuning.REPACK_TOLERANCE,
            restocks=restocks,
            worth=problem.worth[self.kinds],
            temperature=float(temperature),
        )

    def advance(self) -> int:
        """Do a slice of work, and return the least area or value that the pool has had."""
        # The working sheet has room for only so many, and cells or another lane can add more.
        if np.bincount(self.sheets.piece[:, BIN] + 1, minlength=2)[1:].max() <= MOST_BOXES:
            if not len(self.cells):
                self._search(self.sheets, self.work)
            elif self.pool.counters[STEPS]:
                self._search_cells()
            else:
                self._search(self.sheets, self.work // 8)
        return int(self.pool.counters[LEAST])

    def plan(self) -> Plan:
        """Return the sheets as they were when the pool was least."""
        return plan_of_sheets(self.pool.best, self.kinds, self.pool.stock)

    def _search(self, sheets: Sheets, work: int) -> None:
        """Make moves on these sheets or cells for so much work."""
        guillotine = self.task.problem.guillotine
        _improve(sheets, self.queue, self.sheet, self.pool, self.inventory, guillotine, work)

    def _search_cells(self) -> None:
        """Divide the sheets into cells, search those for a slice, and unite them again."""
        sheets, pool = self.sheets, self.pool
        least = pool.counters[LEAST]
        fewest, most = tuning.REPACK_CELL_PIECES
        size = fewest + below(sheets.rng, most - fewest)
        cells = self.cells[: divide(sheets, self.queue, self.sheet, size, self.cells)]
        self._search(sheets._replace(bin=cells), self.work)
        if pool.counters[LEAST] < least:
            unite(pool.best, cells, sheets.bin)
        unite(sheets.piece, cells, sheets.bin)


@inner
def _offer(sheets: Sheets, queue: Queue, pool: Pool) -> int:
    """Queue some pieces of the pool, and move them to its end. Return how many."""
    waiting = pool.counters[POOL]
    offered = min(waiting, tuning.REPACK_OFFERED)
    if has_sets(queue.sets) and offered < waiting:
        offered = 1 + below(sheets.rng, tuning.REPACK_OFFERED_WITH_SETS)
    for i in range(offered):
        last = waiting - 1 - i
        place = below(sheets.rng, last + 1) if offered < waiting else last
        piece, pool.pieces[place] = pool.pieces[place], pool.pieces[last]
        queue.waiting[i] = pool.pieces[last] = piece
    if has_sets(queue.sets) and offered < waiting:
        return offer_set_mates(queue, pool.pieces, waiting, offered)
    return offered


@inner
def _worth(sheets: Sheets, queue: Queue, pool: Pool, count: int) -> tuple[float, int]:
    """Return the grown value of the first `count` pieces in the queue, and their true worth."""
    value, worth = 0.0, 0
    for piece in queue.waiting[:count]:
        value, worth = value + sheets.value[piece], worth + pool.worth[piece]
    return value, worth


@kernel
def _improve(
    sheets: Sheets,
    queue: Queue,
    sheet: Sheet,
    pool: Pool,
    inventory: Inventory,
    guillotine: bool,
    work: int,
) -> None:
    """Make moves for so much work, or until the pool is empty."""
    counters, rng, bins, restocks = pool.counters, sheets.rng, len(sheets.bin), pool.restocks
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work and counters[LEAST] and bins:
        offered = _offer(sheets, queue, pool)
        if has_sets(queue.sets):
            sheet.state[WORK] += counters[POOL]
        money = inventory.money[0]
        before, worth = _worth(sheets, queue, pool, offered)
        draw = uniform(rng)
        wanted = (
            1 + (draw > tuning.REPACK_ONE_SHEET_CHANCE) + (draw > tuning.REPACK_UP_TO_TWO_CHANCE)
        )
        opened = open_others(sheets, 0, wanted)
        afresh = False
        if restocks:
            remember(sheets, inventory, opened)
            afresh = uniform(rng) < tuning.RESTOCK_CHANCE and redraw(
                sheets, queue, inventory, opened
            )
        left = rebuild(sheets, queue, sheet, opened, offered, guillotine, afresh)
        after, worth_after = _worth(sheets, queue, pool, left)
        if restocks:
            downsize(sheets, inventory, opened)
            after -= inventory.rate * (inventory.money[0] - money)
        if sheets.valued:
            before += annealing_margin(rng, pool.temperature)
        elif left:
            before *= 1 + threshold_margin(rng, pool.tolerance)
        if not left or after <= before * (1 + 1e-12):
            commit(sheets, queue, opened)
            counters[POOL] -= offered
            for piece in queue.waiting[:left]:
                sheets.piece[piece, BIN], pool.pieces[counters[POOL]] = -1, piece
                counters[POOL] += 1
            counters[WAITING] += worth_after - worth
            if counters[WAITING] < counters[LEAST]:
                counters[LEAST] = counters[WAITING]
                copy_boxes(sheets.piece, 0, pool.best, 0, len(pool.best))
                if restocks:
                    for b in range(bins):
                        pool.stock[b] = sheets.bin[b, STOCK]
                sheet.state[WORK] += len(pool.best)
        elif restocks:
            restore(sheets, inventory, opened)
        counters[STEPS] += 1
        if counters[STEPS] % (3 * bins + 150) == 0 and not sheets.valued:
            _update_values(sheets, queue)


@inner
def _area(queue: Queue, piece: int) -> int:
    """Return the area of a piece."""
    return queue.shape[piece, 0] * queue.shape[piece, 1]


@inner
def _update_values(sheets: Sheets, queue: Queue) -> None:
    """Raise the values of the pieces in the pool, and let the others decay toward their areas."""
    for piece in range(len(sheets.value)):
        if sheets.piece[piece, BIN] < 0:
            sheets.value[piece] = min(sheets.value[piece] * (1 + tuning.REPACK_VALUE_GROWTH), 1e100)
        else:
            sheets.value[piece] += tuning.REPACK_VALUE_DECAY * (
                _area(queue, piece) - sheets.value[piece]
            )
