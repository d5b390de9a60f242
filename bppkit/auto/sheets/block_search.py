"""The search for jobs with next to no slack: the fullest layouts first, then local search.

An attempt fills one sheet after another with a near-perfect layout from `blocks`, and looks each
time for layouts that hold all remaining pieces. Ruin and recreate then tries to place the rest.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.blocks import AREA, MASK, MOST_PIECES, Blocks, find_partition
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints, ints
from bppkit.kernels.random_streams import random_bits
from bppkit.model.plan import Plan, join, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.pairs import compatible_kinds
from bppkit.search.state import Search


def suits_assembly(task: Task) -> bool:
    """Return whether a task has so little slack, and such varied parts, that assembly pays."""
    problem, bins = task.problem, len(task.stock)
    if not (0 < bins <= tuning.ASSEMBLY_MOST_SHEETS and problem.stages is None):
        return False
    room = sum(problem.room[task.stock].tolist())
    if room == problem.total and problem.pieces <= MOST_PIECES:
        return True
    varied = (
        4 * bins
        <= problem.pieces
        <= min(tuning.ASSEMBLY_MOST_PARTS * bins, 2 * len(problem.demand))
    )
    return varied and 0 <= 1 - problem.total / room <= tuning.ASSEMBLY_MOST_SLACK


class Assembler:
    """A repacker that assembles the sheets from blocks, afresh in each attempt.

    The task's own start stands as its plan only until it has found a better one.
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
        """Do a slice of work, and return the least area that has stayed out."""
        if self.least:
            next(self.steps)
        return self.least

    def plan(self) -> Plan:
        """Return the plan that has left out the least area."""
        return self.best

    def _attempts(self) -> Iterator[None]:
        """Assemble and repair plans without end, with an ever wider beam, in slices."""
        task = self.task
        for attempt in count(task.attempt):
            # Few sheets have few good layouts, which only a wide beam finds.
            beam = min(
                tuning.ASSEMBLY_WIDEST_BEAM,
                tuning.ASSEMBLY_FIRST_BEAM * (1 + 12 * attempt // len(task.stock) ** 2),
            )
            bin_of, spot = np.full(len(self.kinds), -1), ints(len(self.kinds), 3)
            # Mostly the small sheets first, since they have the least choice.
            rank = task.problem.room * self.random.uniform(1, 4, len(task.problem.room))
            stock = task.stock[np.argsort(rank[task.stock], kind="stable")]
            yield from self._fill_sheets(stock, bin_of, spot, beam)
            start = plan_of_pieces(self.kinds, bin_of, spot, stock)
            # The last sheets alone first: the full ones would only draw effort away.
            for fixed_sheets in (max(0, len(start) - tuning.ASSEMBLY_LOOSE_SHEETS), 0):
                fixed = start.take(np.arange(fixed_sheets))
                loose = start.take(np.arange(fixed_sheets, len(start)))
                rest = replace(
                    task.problem,
                    demand=task.problem.demand - fixed.placed(len(task.problem.demand)),
                )
                repacker = SheetRepacker(Task(rest, loose, stock[fixed_sheets:], task.rng))
                for _ in range(tuning.ASSEMBLY_REPAIR_SLICES):
                    if (left := repacker.advance()) < self.least:
                        self.best, self.least = join([fixed, repacker.plan()]), left
                    yield
                start = join([fixed, repacker.plan()])

    def _fill_sheets(self, stock: Ints, bin_of: Ints, spot: Ints, beam: int) -> Iterator[None]:
        """Fill the sheets in turn while layouts turn up, and write into `bin_of` and `spot`."""
        problem, bins = self.task.problem, len(stock)
        part_penalty = self.random.uniform(0, tuning.ASSEMBLY_PART_PENALTY)
        for done in range(bins):
            left, rooms = np.flatnonzero(bin_of < 0), problem.room[stock[done:]].tolist()
            room, slack = rooms[0], sum(rooms) - int(self.area[left].sum())
            width, height = problem.capacity[stock[done]].tolist()
            fitting = left[problem.fits(stock[done])[self.kinds[left]].any(axis=1)]
            if slack < 0 or not len(fitting):
                return
            pieces = np.sort(self.random.permutation(fitting)[:MOST_PIECES])
            conflicts = _conflict_masks(problem, self.kinds[pieces], int(stock[done]))
            blocks = Blocks(self.shape[pieces], (width, height), conflicts)
            waste = min(slack / room, tuning.ASSEMBLY_WASTE_FACTOR * slack / sum(rooms)) + 1e-6
            wanted = int(beam * self.random.uniform(0.7, 1.3))
            levels = blocks.grow(
                wanted,
                tuning.ASSEMBLY_LAYOUTS,
                waste,
                tuning.ASSEMBLY_MOST_PARTS if slack else len(pieces),
            )
            yield from islice(levels, 0, None, max(1, 4 * tuning.ASSEMBLY_FIRST_BEAM // beam))
            layouts, chosen = blocks.layouts, ints(bins)
            if not len(layouts):
                return
            found = 0
            if len(pieces) == len(left) and (stock[done:] == stock[done]).all():
                lists = np.empty((bins, len(layouts)), np.int64)
                lengths, cursors = ints(bins), ints(bins)
                found = find_partition(
                    layouts, len(left), bins - done, slack, room, lists, lengths, cursors, chosen
                )
            if not found:
                # Layouts of few parts leave the many small ones, which combine well, for the end.
                noise = self.random.uniform(0, tuning.ASSEMBLY_NOISE * room, len(layouts))
                penalty = part_penalty * room * np.bitwise_count(layouts[:, MASK])
                chosen[0] = (layouts[:, AREA] - penalty + noise).argmax()
            for b, layout in enumerate(chosen[: max(1, found)].tolist(), done):
                rows = np.array(blocks.spots(layouts[layout]))
                bin_of[pieces[rows[:, 0]]], spot[pieces[rows[:, 0]]] = b, rows[:, 1:]


def _conflict_masks(problem: Problem, kinds: Ints, stock: int) -> Ints:
    """Return for each of these pieces the bit mask of those that may not share its sheet."""
    if not problem.has_rules:
        return ints(len(kinds))
    pieces = problem.of_kinds(kinds, np.ones(len(kinds), np.int64)).of_stock(np.array([stock]))
    return ~compatible_kinds(pieces) @ (1 << np.arange(len(kinds)))


def fit_exactly(search: Search, task: Task, slices: int) -> Generator[None, None, bool]:
    """Try to assemble a plan without waste and offer it. Return whether one was found in time."""
    if suits_assembly(task):
        assembler = Assembler(task)
        for _ in range(slices):
            if not assembler.advance():
                search.offer(assembler.plan())
                return True
            yield
    return False
