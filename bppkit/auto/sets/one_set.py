"""The search for a layout of one set, alone in one bin.

A slice of the local search settles most sets. The others get the whole of `auto` as a job of their
own, whose bounds may prove that there is no layout. A few parts or boxes are searched exactly.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from bppkit.auto import solver
from bppkit.auto.boxes.exact_load import exact_load
from bppkit.auto.boxes.reloading import Reloader
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints, ints
from bppkit.kernels.random_streams import random_stream
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem
from bppkit.rules.kinds_to_items import name_items
from bppkit.rules.merging import merge_kinds
from bppkit.search.state import Search
from bppkit.search.stop import Stop

Key = tuple[int, bytes]  # a kind of stock, and the shapes of a set


class SetLayouts:
    """Looks for layouts of single sets, and remembers the answers for sets of the same shapes."""

    def __init__(self, search: Search) -> None:
        self.search, self.plain = search, search.problem.plain()
        self.rng = random_stream(search.seed)
        self.found: dict[Key, Plan] = {}
        self.effort: dict[Key, int] = {}  # the most slices that have been spent in vain
        self.impossible: set[Key] = set()

    def find(self, kinds: Ints, stocks: list[int], stop: Stop, slices: int) -> Plan | None:
        """Return a layout of these kinds on one of the stocks, the earlier the better, or None."""
        alone, kind_of = self._alone(kinds)
        for effort in (0, min(slices, tuning.SET_BRIEF_SLICES), slices):
            for done, stock in enumerate(stocks):
                key = _key(alone, stock)
                is_open = key not in self.found and key not in self.impossible
                if is_open and self.effort.get(key, -1) < effort:
                    self._search(alone, stock, stop.share(1 / (len(stocks) - done)), effort)
                if key in self.found:
                    quantity = self.plain.demand[kinds]
                    named = name_items(self.found[key], kind_of, quantity, len(alone.demand))
                    return replace(named.with_items(kinds), stock=np.array([stock]))
        return None

    def is_impossible(self, kinds: Ints, stocks: list[int]) -> bool:
        """Return whether it is proved that these kinds have no layout on any of the stocks."""
        alone = self._alone(kinds)[0]
        return all(_key(alone, stock) in self.impossible for stock in stocks)

    def _alone(self, kinds: Ints) -> tuple[Problem, Ints]:
        """Return the problem of a set's pieces with like kinds merged, and the kind of each."""
        alone = self.plain.of_kinds(kinds, self.plain.demand[kinds])
        return merge_kinds(replace(alone, weights=np.ones(len(kinds))))

    def _search(self, alone: Problem, stock: int, stop: Stop, slices: int) -> None:
        """Search one stock for so many slices, or with 0 by one slice of the local search."""
        key, one = _key(alone, stock), np.ones(1, np.int64)
        problem = replace(alone.of_stock(np.array([stock])), supply=one, cost=one)
        self.effort[key] = slices
        if not slices:
            if problem.pieces <= MOST_BOXES:
                task = Task(problem, empty_plan(problem.dimension), ints(1), self.rng)
                repacker = SheetRepacker(task) if problem.dimension == 2 else Reloader(task)
                if not repacker.advance():
                    self.found[key] = repacker.plan()
            return
        if problem.dimension == 3 and problem.pieces <= tuning.SET_EXACT_BOXES:
            layout = exact_load(problem, slices * tuning.SET_EXACT_NODES_PER_SLICE)
            if layout is not None and not len(layout):
                self.impossible.add(key)
                return
            if layout:
                self.found[key] = layout
                return
        stop = Stop(stop.deadline, slices, stop.interrupt)
        trial = Search(problem, stop, self.search.seed, provisional=True, goal=1)
        trial.prove(quick_bound(problem))
        if trial.floor <= 1:
            solver.solve(trial)
        if trial.complete:
            self.found[key] = trial.plan
        elif trial.floor > 1:
            self.impossible.add(key)


def stop_before_refusal(stop: Stop) -> Stop:
    """Return the stop for a set that must be placed. It leaves some time even past the deadline."""
    shared = stop.share(tuning.SET_TIME_SHARE).deadline
    return replace(stop, deadline=max(shared, perf_counter() + tuning.SET_LEAST_SECONDS))


def _key(alone: Problem, stock: int) -> Key:
    """Return what tells the search for one set on one stock from all others."""
    return stock, np.column_stack([alone.demand, *alone.columns("kind").values()]).tobytes()
