"""For jobs with next to no slack: the fullest layouts first, then local search for the rest."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.blocks import AREA, MASK, MOST_PIECES, Blocks, find_partition
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.base.arrays import Ints, ints
from bppkit.kernels.random_streams import random_bits
from bppkit.model.plan import Plan, join, plan_of_pieces
from bppkit.search.state import Search

_MOST_SLACK = 0.06
_MOST_BINS = 20
_MOST_PARTS = 16  # on a sheet, unless nothing may be wasted
_LAYOUTS = 4000
_FIRST_BEAM, _WIDEST_BEAM = 800, 5000
_LOOSE_SHEETS = 2
_REPAIR_SLICES = 4


def suits_assembly(task: Task) -> bool:
    problem, bins = task.problem, len(task.stock)
    if not (0 < bins <= _MOST_BINS and problem.stages is None):
        return False
    room = sum(problem.room[task.stock].tolist())
    if room == problem.total and problem.pieces <= MOST_PIECES:
        return True
    varied = 4 * bins <= problem.pieces <= min(_MOST_PARTS * bins, 2 * len(problem.demand))
    return varied and 0 <= 1 - problem.total / room <= _MOST_SLACK


class Assembler:
    """Starts afresh again and again.

    The task's own start only stands in until it has done better.
    """

    def __init__(self, task: Task) -> None:
        self.task, problem = task, task.problem
        self.kinds = problem.kind_of_pieces()
        self.shape = np.column_stack([problem.sizes[self.kinds], problem.turnable[self.kinds]])
        self.area = problem.measure[self.kinds]
        self.random = np.random.default_rng(random_bits(task.rng))
        self.best, self.least = task.start, problem.score(task.start)[0]
        self.steps = self._attempts()

    def advance(self) -> int:
        if self.least:
            next(self.steps)
        return self.least

    def plan(self) -> Plan:
        return self.best

    def _attempts(self) -> Iterator[None]:
        task = self.task
        for attempt in count(task.attempt):
            # Few sheets have few good layouts, which only a wide beam finds.
            beam = min(_WIDEST_BEAM, _FIRST_BEAM * (1 + 12 * attempt // len(task.stock) ** 2))
            bin_of, spot = np.full(len(self.kinds), -1), ints(len(self.kinds), 3)
            # Mostly the small sheets first, since they have the least choice.
            rank = task.problem.room * self.random.uniform(1, 4, len(task.problem.room))
            stock = task.stock[np.argsort(rank[task.stock], kind="stable")]
            yield from self._fill_sheets(stock, bin_of, spot, beam)
            start = plan_of_pieces(self.kinds, bin_of, spot, stock)
            # The last sheets alone first: the full ones would only draw effort away.
            for settled in (max(0, len(start) - _LOOSE_SHEETS), 0):
                fixed, loose = (
                    start.take(np.arange(settled)),
                    start.take(np.arange(settled, len(start))),
                )
                rest = replace(
                    task.problem,
                    demand=task.problem.demand - fixed.placed(len(task.problem.demand)),
                )
                repacker = SheetRepacker(Task(rest, loose, stock[settled:], task.rng))
                for _ in range(_REPAIR_SLICES):
                    if (left := repacker.advance()) < self.least:
                        self.best, self.least = join([fixed, repacker.plan()]), left
                    yield
                start = join([fixed, repacker.plan()])

    def _fill_sheets(self, stock: Ints, bin_of: Ints, spot: Ints, beam: int) -> Iterator[None]:
        problem, bins, liking = self.task.problem, len(stock), self.random.uniform(0, 0.004)
        for done in range(bins):
            left, rooms = np.flatnonzero(bin_of < 0), problem.room[stock[done:]].tolist()
            room, slack = rooms[0], sum(rooms) - int(self.area[left].sum())
            width, height = problem.capacity[stock[done]].tolist()
            fitting = left[problem.fits(stock[done])[self.kinds[left]].any(axis=1)]
            if slack < 0 or not len(fitting):
                return
            pieces = np.sort(self.random.permutation(fitting)[:MOST_PIECES])
            blocks = Blocks(self.shape[pieces], (width, height))
            waste = min(slack / room, 1.8 * slack / sum(rooms)) + 1e-6
            wanted = int(beam * self.random.uniform(0.7, 1.3))
            levels = blocks.grow(wanted, _LAYOUTS, waste, _MOST_PARTS if slack else len(pieces))
            yield from islice(levels, 0, None, max(1, 4 * _FIRST_BEAM // beam))
            layouts, chosen = blocks.layouts, ints(bins)
            if not len(layouts):
                return
            found = 0
            if len(pieces) == len(left) and (stock[done:] == stock[done]).all():
                lists = np.empty((bins, len(layouts) + 2), np.int64)
                found = find_partition(layouts, len(left), bins - done, slack, room, lists, chosen)
            if not found:
                # Layouts of few parts leave the many small ones, which combine well, for the end.
                noise = self.random.uniform(0, 0.003 * room, len(layouts))
                chosen[0] = (
                    layouts[:, AREA] - liking * room * np.bitwise_count(layouts[:, MASK]) + noise
                ).argmax()
            for b, layout in enumerate(chosen[: max(1, found)].tolist(), done):
                rows = np.array(blocks.spots(layouts[layout]))
                bin_of[pieces[rows[:, 0]]], spot[pieces[rows[:, 0]]] = b, rows[:, 1:]


def fit_exactly(search: Search, task: Task, slices: int) -> Generator[None, None, bool]:
    """Offers a plan without waste. Returns whether one was found within the slices."""
    if suits_assembly(task):
        assembler = Assembler(task)
        for _ in range(slices):
            if not assembler.advance():
                search.offer(assembler.plan())
                return True
            yield
    return False
