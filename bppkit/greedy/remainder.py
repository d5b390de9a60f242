"""A plan that grows layout by layout, with the demand and the stock that it leaves."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import totals
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import UNLIMITED, Problem


class Remainder:
    """The layouts that are cut so far, and what is still wanted and still in stock."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.demand, self.supply = problem.demand.copy(), problem.supply.copy()
        self.spent = 0
        self.layouts: list[Plan] = []

    @property
    def is_open(self) -> bool:
        """Whether there are pieces to place, and stock to place them in."""
        return bool(self.demand.any() and self.supply.any())

    def cut(self, layout: Plan, most: int = UNLIMITED) -> int:
        """Cut one layout as often as demand and supply allow, up to `most`. Return how often."""
        if not len(layout):
            return 0
        kinds, entry = np.unique(layout.item, return_inverse=True)
        copies = totals(entry, layout.count, len(kinds))
        stock = int(layout.stock[0])
        repeat = min(most, int(self.supply[stock]), int((self.demand[kinds] // copies).min()))
        if repeat:
            self.demand[kinds] -= repeat * copies
            self.supply[stock] -= repeat
            self.spent += repeat * int(self.problem.cost[stock])
            self.layouts.append(replace(layout, repeat=np.array([repeat])))
        return repeat

    def plan(self) -> Plan:
        """Return the layouts that are cut so far."""
        return join([empty_plan(self.problem.dimension), *self.layouts])
