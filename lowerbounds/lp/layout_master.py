"""The master program for sheets and containers, whose columns are whole layouts."""

import numpy as np

from bppkit.base.arrays import Floats, Ints, offsets
from bppkit.lowerbounds.lp.master import Master
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import cut_to_rules

GAIN = 1e-6  # by which a column must lower the objective


class LayoutMaster(Master):
    """A master that keeps the layout of each column. A column's tag is its place in `columns`."""

    def __init__(self, problem: Problem, within_demand: bool = True) -> None:
        super().__init__(problem)
        self.within_demand = within_demand
        self.columns: list[tuple[Plan, int]] = []

    @property
    def value(self) -> float:
        """The objective so far, in cost steps."""
        return self.program.value * self.unit

    def add_layouts(self, plan: Plan) -> bool:
        """Add the layouts that lower the objective, less pieces past the demand or a rule."""
        if self.within_demand:
            plan = cut_to_rules(self.problem, within(plan, self.demand))
        gains = plan.loads(self.values()) - self.break_even()[plan.stock]
        plan = plan.take(np.flatnonzero(gains > GAIN))
        if len(plan):
            self.add_plan(plan, len(self.columns) + np.arange(len(plan)))
            self.columns += [(plan, layout) for layout in range(len(plan))]
        return bool(len(plan))

    def support(self) -> tuple[list[Plan], Floats]:
        """Return the layouts in use and their levels, the highest first."""
        columns, levels = self.program.support()
        places = (self.columns[tag] for tag in self.program.tag[columns].tolist())
        return [plan.take(np.array([layout])) for plan, layout in places], levels


def within(plan: Plan, demand: Ints) -> Plan:
    """Return each layout without its copies past the demand. Empty ones are dropped.

    A container also loses the boxes above the first such copy, since they may rest on it.
    """
    stacked = plan.at.shape[1] == 3
    plan = plan.from_the_floor_up() if stacked else plan
    layout = plan.layout_of_entries()
    key = layout * len(demand) + plan.item
    order = np.argsort(key, kind="stable")
    copy_number = np.arange(len(key)) - np.searchsorted(key[order], key[order])
    kept = np.empty(len(key), bool)
    kept[order] = copy_number < demand[plan.item[order]]
    if kept.all():
        return plan
    if stacked:
        dropped_before = offsets(~kept)
        kept = dropped_before[1:] == dropped_before[plan.start[layout]]
    return plan.with_entries(kept)
