"""What the pool search asks of a repacker: these items, into these bins."""

from typing import NamedTuple, Protocol

import numpy as np

from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem


class Task(NamedTuple):
    """A task gives a repacker the bins to fill, and the plan to start from.

    The first bins hold the layouts of `start`. The pieces that it leaves out form the pool.
    """

    problem: Problem
    start: Plan
    stock: Ints  # of each bin
    rng: Ints
    attempt: int = 0
    budget: int = 0  # if not 0, any other stock will do that costs no more

    def set_margin(self) -> float:
        """Return the largest share of a bin to keep free of sets, so that they have a layout."""
        problem, start = self.problem, self.start
        if problem.together is None or not len(self.stock):
            return 0.0
        fill = problem.total / problem.room[self.stock].sum(dtype=float)
        if fill > 1 and len(start):
            fill = (start.loads(problem.measure) / problem.room[start.stock]).mean()
        return float(np.clip(tuning.SET_MARGIN_FACTOR * (1 - fill), *tuning.SET_MARGINS))

    def pieces(self) -> tuple[Ints, Ints]:
        """Return the kind and the bin of every piece: the start's, then the pool's in bin -1."""
        start, demand = self.start, self.problem.demand
        pool = np.repeat(np.arange(len(demand)), demand - start.placed(len(demand)))
        bins = np.repeat(start.layout_of_entries(), start.count)
        kinds = np.concatenate([np.repeat(start.item, start.count), pool])
        return kinds, np.concatenate([bins, np.full(len(pool), -1)])

    def plan_of_bars(self, kinds: Ints, bin_of: Ints) -> Plan:
        """Return the 1D plan that has these kinds in these bins. It is the reverse of `pieces`."""
        order = np.argsort(kinds, kind="stable")
        return plan_of_pieces(kinds[order], bin_of[order], None, self.stock)


class Repacker(Protocol):
    """A local search that works the pool of a task into its bins."""

    def advance(self) -> int:
        """Do a slice of work, and return the least worth that the pool has had."""

    def plan(self) -> Plan:
        """Return the bins as they were when the pool was worth the least."""
