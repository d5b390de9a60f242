"""Local search for sheets: rebuild a few at a time, so that the unplaced pieces lose value.

A piece gains value while it waits, so awkward pieces get placed and handy ones fill the pool.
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
    Rack,
    downsize,
    make_rack,
    redraw,
    remember,
    restore,
)
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES, WORK, Sheet, make_sheet
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.model.plan import Plan
from bppkit.search.acceptance import annealing_margin, threshold_margin

POOL, WAITING, LEAST, STEPS = range(4)
_OFFERED = 60  # pieces of the pool that one move sees
_SLICE_WORK = 2_000_000
_GROWTH, _FADING = 0.002, 0.0016  # of a value in the pool, and of its excess once placed
_TOLERANCE, _MIXED_TOLERANCE = 0.01, 0.03  # of a worse draft, on one kind of stock and on several
_RESTOCK_CHANCE = 0.4
_CROWDED = 16  # pieces to a sheet
_CELL_PIECES = 8, 20


class Pool(NamedTuple):
    pieces: Ints
    best: Ints2D  # the table of pieces when the pool was least
    stock: Ints  # of each sheet then
    counters: Ints
    tolerance: float
    restocks: bool
    worth: Ints  # of each piece
    temperature: float  # with values: by how much a worse draft is often still taken


class SheetRepacker:
    def __init__(self, task: Task, work: int = _SLICE_WORK, temperature: float = 0) -> None:
        self.task, self.work, problem = task, work, task.problem
        self.sheets, self.queue, self.kinds = make_sheets(task)
        self.sheet, self.rack = make_sheet(problem.stages, problem.first_axis), make_rack(task)
        placed, count, bins = len(task.start.item), len(self.kinds), len(task.stock)
        crowded = count > _CROWDED * bins and problem.stages is None and not problem.has_rules
        crowded &= problem.values is None
        self.cells = ints(count + bins if crowded else 0, 6)
        mixed = task.budget > 0 and len(problem.cost) > 1
        if restocks := mixed and not crowded and problem.rules_ignore_stock:
            vacant = np.tile([0, 0, -1, VACANT], (1 + bins // 8, 1))
            self.sheets = self.sheets._replace(bin=np.vstack([self.sheets.bin, vacant]))
        waiting = int(problem.worth[self.kinds[placed:]].sum())
        self.pool = Pool(
            np.roll(np.arange(count), -placed),
            self.sheets.piece.copy(),
            self.sheets.bin[:, STOCK].copy(),
            np.array([count - placed, waiting, waiting, 0]),
            _MIXED_TOLERANCE if mixed else _TOLERANCE,
            restocks,
            problem.worth[self.kinds],
            float(temperature),
        )

    def advance(self) -> int:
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
        return plan_of_sheets(self.pool.best, self.kinds, self.pool.stock)

    def _search(self, sheets: Sheets, work: int) -> None:
        guillotine = self.task.problem.guillotine
        _improve(sheets, self.queue, self.sheet, self.pool, self.rack, guillotine, work)

    def _search_cells(self) -> None:
        sheets, pool, (fewest, most) = self.sheets, self.pool, _CELL_PIECES
        least, size = pool.counters[LEAST], fewest + below(sheets.rng, most - fewest)
        cells = self.cells[: divide(sheets, self.queue, self.sheet, size, self.cells)]
        self._search(sheets._replace(bin=cells), self.work)
        if pool.counters[LEAST] < least:
            unite(pool.best, cells, sheets.bin)
        unite(sheets.piece, cells, sheets.bin)


@inner
def _offer(sheets: Sheets, queue: Queue, pool: Pool) -> int:
    """Queue some pieces of the pool, and move them to its end. Returns how many."""
    waiting = pool.counters[POOL]
    offered = min(waiting, _OFFERED)
    for i in range(offered):
        last = waiting - 1 - i
        place = below(sheets.rng, last + 1) if offered < waiting else last
        piece, pool.pieces[place] = pool.pieces[place], pool.pieces[last]
        queue.waiting[i] = pool.pieces[last] = piece
    return offered


@inner
def _worth(sheets: Sheets, queue: Queue, pool: Pool, count: int) -> tuple[float, int]:
    """The value of the queue as it has grown, and its true worth."""
    value, area = 0.0, 0
    for piece in queue.waiting[:count]:
        value, area = value + sheets.value[piece], area + pool.worth[piece]
    return value, area


@kernel
def _improve(
    sheets: Sheets, queue: Queue, sheet: Sheet, pool: Pool, rack: Rack, guillotine: bool, work: int
) -> None:
    counters, rng, bins, restocks = pool.counters, sheets.rng, len(sheets.bin), pool.restocks
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work and counters[LEAST] and bins:
        offered, money, draw = _offer(sheets, queue, pool), rack.money[0], uniform(rng)
        before, area = _worth(sheets, queue, pool, offered)
        opened = open_others(sheets, 0, 1 + (draw > 0.25) + (draw > 0.7))
        afresh = False
        if restocks:
            remember(sheets, rack, opened)
            afresh = uniform(rng) < _RESTOCK_CHANCE and redraw(sheets, queue, rack, opened)
        left = rebuild(sheets, queue, sheet, opened, offered, guillotine, afresh)
        after, area_after = _worth(sheets, queue, pool, left)
        if restocks:
            downsize(sheets, rack, opened)
            after -= rack.rate * (rack.money[0] - money)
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
            counters[WAITING] += area_after - area
            if counters[WAITING] < counters[LEAST]:
                counters[LEAST] = counters[WAITING]
                copy_boxes(sheets.piece, 0, pool.best, 0, len(pool.best))
                for b in range(bins if restocks else 0):
                    pool.stock[b] = sheets.bin[b, STOCK]
                sheet.state[WORK] += len(pool.best)
        elif restocks:
            restore(sheets, rack, opened)
        counters[STEPS] += 1
        if counters[STEPS] % (3 * bins + 150) == 0 and not sheets.valued:
            _age(sheets, queue)


@inner
def _area(queue: Queue, piece: int) -> int:
    return queue.shape[piece, 0] * queue.shape[piece, 1]


@inner
def _age(sheets: Sheets, queue: Queue) -> None:
    for piece in range(len(sheets.value)):
        if sheets.piece[piece, BIN] < 0:
            sheets.value[piece] = min(sheets.value[piece] * (1 + _GROWTH), 1e100)
        else:
            sheets.value[piece] += _FADING * (_area(queue, piece) - sheets.value[piece])
