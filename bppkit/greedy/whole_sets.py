"""A first plan for sheets and boxes of which some must be together.

Each round packs what is left as bars. A set is one piece of its area or volume, enlarged so that a
bin is filled only to some share. The bins that have a set are then laid out greedily, and kept if
their sets are whole. The share falls from round to round, until each set has a bin to itself. The
pieces in no set that are left over get the ordinary first plan.
"""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.greedy.boxes.one_load import load_with_all
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.grids import ACROSS, KIND, UP, GridFiller
from bppkit.greedy.under_limits import by_dot_product
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.rules.merged_sets import merge_sets

_FILLS = {
    2: (0.92, 0.88, 0.85, 0.82, 0.79, 0.76, 0.72, 0.68, 0.62, 0.5, 0.35, 0),
    3: (0.85, 0.78, 0.73, 0.69, 0.65, 0.61, 0.56, 0.5, 0.42, 0.3, 0),
}
_TRIAL_PIECES = {2: 1_500_000, 3: 200_000}  # placed in all trials of one round
_FEWEST_TRIALS, _MOST_TRIALS = 8, {2: 60, 3: 12}
_GRACE = 5  # a round ends once so many more bins have failed than have been kept
_PACED_BINS = 32  # after so many, a round checks whether it will end in time
_LATE_FAILURES = 12  # of those, that may fail in a round that will not
_SET_WEIGHT = 30  # the factor on the value of a set's pieces, so that they go in first


def by_falling_fill(problem: Problem, deadline: float = math.inf) -> Plan:
    """Return the greedy plan. It also leaves out each set for which it finds no layout.

    To end by the deadline it makes fewer trials, and lowers the share sooner.
    """
    assert problem.together is not None
    packer = _Packer(problem, deadline)
    for fill in _FILLS[problem.dimension]:
        while packer.pack_round(fill):
            pass
    rest, kinds = problem.restricted(packer.demand * (problem.together < 0), packer.supply)
    if len(kinds) and rest.supply.any():
        packer.layouts.append(first_plan(replace(rest, together=None)).with_items(kinds))
    return join(packer.layouts)


class _Packer:
    """The layouts that are kept so far, and the pieces and the stock that they leave."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        assert problem.together is not None
        self.problem, self.in_set = problem, problem.together >= 0
        self.deadline = deadline
        self.merged, self.sets = merge_sets(problem)
        self.first_member = self.sets.member[self.sets.start[:-1]]
        self.takes = self.merged.stock_for(np.arange(len(self.merged.demand)))
        self.demand, self.supply = problem.demand.copy(), problem.supply.copy()
        self.layouts = [empty_plan(problem.dimension)]
        self.rng = random_stream(0)
        affordable = _TRIAL_PIECES[problem.dimension] // max(1, int(problem.demand @ self.in_set))
        self.trials = min(max(_FEWEST_TRIALS, affordable), _MOST_TRIALS[problem.dimension])
        if problem.dimension == 2:
            self.filler = GridFiller(problem, self.rng)
            self.filler.grids.value[:] = problem.measure * np.where(self.in_set, _SET_WEIGHT, 1.0)

    def pack_round(self, fill: float) -> bool:
        """Pack bins up to this share, and keep those with a layout. Return whether to repeat that.

        With a share of 0, every set is tried alone.
        """
        bars = self._as_bars(fill)
        layouts = np.flatnonzero(bars.loads(self.in_set.astype(np.int64))).tolist()
        balance, failed, began = 0, 0, perf_counter()
        for done, layout in enumerate(layouts, 1):
            entries, stock = bars.entries(layout), int(bars.stock[layout])
            if found := self._lay_out(stock, bars.item[entries], bars.count[entries]):
                np.subtract.at(self.demand, found.item, 1)
                self.supply[stock] -= 1
                self.layouts.append(found)
            balance, failed = balance + (1 if found else -1), failed + (not found)
            if fill and balance <= -_GRACE:
                return False
            if fill and done % _PACED_BINS == 0:
                now = perf_counter()
                if now + (now - began) * (len(layouts) - done) / _PACED_BINS > self.deadline:
                    self.trials = max(_FEWEST_TRIALS, self.trials // 2)
                    if failed > _LATE_FAILURES:
                        return False
                failed, began = 0, now
        return fill > 0 and 0 < balance < len(layouts)

    def _as_bars(self, fill: float) -> Plan:
        """Return a 1D plan of what is left, in the problem's kinds, that fills bins so far."""
        merged = self.merged
        is_set, left = self.in_set[self.first_member], self.demand[self.first_member]
        largest = (self.takes * merged.room * (self.supply > 0)).max(axis=1)
        demand = np.where(is_set, left > 0, left * (fill > 0)) * (largest > 0)
        if not (demand * is_set).any():
            return empty_plan(1)
        sizes = np.minimum(merged.measure / max(fill, 1e-18), largest).astype(np.int64)
        sizes = np.minimum(np.maximum(sizes, merged.measure), largest)
        part, kinds = replace(merged, sizes=sizes[:, None]).restricted(demand, self.supply)
        return self.sets.spread(by_dot_product(part, len(self.layouts)).with_items(kinds))

    def _lay_out(self, stock: int, kinds: Ints, counts: Ints) -> Plan | None:
        """Return a layout with the sets among these pieces, and what fits of the rest; or None."""
        needed = self.in_set[kinds]
        if self.problem.dimension == 3:
            part = self.problem.of_kinds(kinds, counts)
            values = np.where(needed, _SET_WEIGHT, 1.0) * part.measure.astype(float)
            found = load_with_all(part, stock, needed, values, self.trials, self.rng)
            return found and found.with_items(kinds)
        self.filler.grids.left[kinds] = counts
        order = np.lexsort((kinds, ~needed))
        grids = self.filler.fill(stock, self.trials, kinds[order])[1]
        placed = (grids[:, ACROSS] * grids[:, UP]) @ self.in_set[grids[:, KIND]]
        return self.filler.layout(stock, grids) if placed == counts @ needed else None
