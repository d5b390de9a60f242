"""Diving on the LP over layouts, for sheets and for containers.

A dive solves the LP by column generation, cuts the layouts that it uses at least once, and solves
it again for the rest, until nothing is left. Later dives choose their layouts with some noise. Only
the pricing differs between sheets and containers.
"""

from abc import ABC, abstractmethod

import numpy as np

from bppkit.auto.tuning import common as tuning
from bppkit.greedy.remainder import Remainder
from bppkit.kernels.random_streams import random_stream
from bppkit.lowerbounds.lp.layout_master import LayoutMaster, within
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy

_STREAM = 1 << 20  # a branch of the seed that no lane of the local search has


class LayoutDiver(ABC):
    """The dives on one LP. A subclass supplies the pricing, and a greedy plan for what is left."""

    def __init__(self, search: Search, program: LayoutMaster) -> None:
        self.search, self.problem, self.program = search, search.problem, program
        self.rng = random_stream(search.seed, _STREAM)
        self.random = np.random.default_rng([search.seed, _STREAM])
        self.dives = 0
        self.root_layouts = empty_plan(self.problem.dimension)  # of the LP for the whole demand

    @abstractmethod
    def generate_columns(self, is_root: bool) -> Strategy:
        """Add layouts to the LP, for as long as that is worth the work."""

    @abstractmethod
    def greedy_plan(self, problem: Problem) -> Plan:
        """Return a quick plan for a part of the demand."""

    def after_root(self) -> Strategy:
        """Use the LP for the whole demand, once it is solved."""
        return iter(())

    def between_dives(self) -> Strategy:
        """Do other work with the layouts at hand."""
        return iter(())

    def first_dive(self) -> Strategy:
        """Dive once, starting from the layouts of the best plan."""
        plan = self.search.plan
        self.program.add_layouts(plan.take(np.arange(min(len(plan), tuning.DIVE_FIRST_LAYOUTS))))
        yield from self._dive()

    def further_dives(self) -> Strategy:
        """Dive again and again, while the LP has room for more layouts."""
        while (
            self.dives < tuning.DIVE_MOST_DIVES
            and len(self.program.columns) < tuning.DIVE_MOST_LAYOUTS
        ):
            yield from self.between_dives()
            yield from self._dive()

    def _dive(self) -> Strategy:
        """Round the LP to a plan, unless it shows on the way that the plan would be no better."""
        problem, program, search = self.problem, self.program, self.search
        rest = Remainder(problem)
        used = self.root_layouts
        is_root = True
        self.dives += 1
        while rest.is_open:
            program.set_remainder(rest.demand.copy(), rest.supply.copy())
            yield from program.program.optimise()
            program.add_layouts(used)
            yield from self.generate_columns(is_root)
            layouts, levels = program.support()
            used = join([empty_plan(problem.dimension), *layouts])
            if is_root:
                self.root_layouts = used
                yield from self.after_root()
            elif search.complete and rest.spent + program.value > search.cost:
                return
            if not self._cut_whole_part(rest, layouts, levels):
                break
            if is_root and rest.is_open:
                left, kinds = problem.restricted(rest.demand, rest.supply.copy())
                search.offer(join([rest.plan(), self.greedy_plan(left).with_items(kinds)]))
            is_root = False
        search.offer(rest.plan(), or_equal=True)

    def _cut_whole_part(self, rest: Remainder, layouts: list[Plan], levels: np.ndarray) -> bool:
        """Cut the layouts that the LP uses at least once, or else one that it uses much.

        Return whether any could be cut.
        """
        order = np.arange(len(layouts))
        if self.dives > 1:
            noise = self.random.uniform(tuning.DIVE_LEAST_NOISE_FACTOR, 1, len(levels))
            order = np.argsort(-levels * noise, kind="stable")
        is_first = True
        for index in order.tolist():
            wanted = max(int(levels[index] + 1e-4), int(is_first))
            if not wanted:
                continue
            layout = within(layouts[index], rest.demand)
            is_whole = len(layout.item) == len(layouts[index].item)
            if (is_whole or is_first) and rest.cut(layout, wanted):
                is_first = False
        return not is_first
