"""A pool of layouts whose reduced cost in the LP is so small that a better plan may use them.

The pool is filled by pricing at perturbed duals. `layout_cover` then looks for a plan in it.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from bppkit.auto.sheets.layout_cover import cheaper_covers, distinct
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints
from bppkit.kernels.random_streams import random_bits
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.search.state import Search, Strategy


class LayoutPool:
    """The layouts of least reduced cost that have been seen for one LP."""

    def __init__(self, search: Search, program: LayoutProgram, rng: Ints) -> None:
        self.search, self.program, self.rng = search, program, rng
        self.random = np.random.default_rng(random_bits(rng))
        self.layouts = empty_plan(2)
        self.note_prices()

    def note_prices(self) -> None:
        """Keep the LP's duals and value. Call this when it is solved for the whole demand."""
        program = self.program
        self.values = program.values()
        self.break_even = program.break_even()
        self.lp_value = program.value

    def gather(self, known: Plan) -> Strategy:
        """Add the known layouts to the pool, and others priced at perturbed duals and demands.

        The best layouts alone seldom add up to the demand.
        """
        problem, random, values = self.search.problem, self.random, self.values
        most_reduced_cost = min(
            tuning.POOL_MOST_REDUCED_COST,
            (self.search.cost - 1 - self.lp_value) / self.program.unit + 1e-9,
        )
        found = [self.layouts, known]
        noise = random.uniform(*tuning.POOL_NOISE)
        for stock in random.choice(np.flatnonzero(problem.supply), tuning.POOL_SAMPLES).tolist():
            most = np.minimum(problem.demand, problem.room[stock] // problem.measure // 2 + 1)
            limited = random.random(len(most)) < tuning.POOL_LIMIT_CHANCE
            demand = np.where(limited, random.integers(0, most + 1), problem.demand)
            perturbed = values * np.abs(1 + noise * random.standard_normal(len(values)))
            layouts = yield from self.program.sample(
                stock, perturbed, demand, int(random.choice(problem.first_axes))
            )
            found.append(
                layouts.take(np.flatnonzero(self._reduced_costs(layouts) <= most_reduced_cost))
            )
        layouts, _ = distinct(join(found), len(values))
        self.layouts = layouts.take(
            np.argsort(self._reduced_costs(layouts), kind="stable")[: tuning.POOL_MOST_LAYOUTS]
        )

    def cover(self) -> Strategy:
        """Search the pool for cheaper plans, starting from the best plan, and offer them."""
        search = self.search
        layouts = join([search.plan, replace(self.layouts, repeat=0 * self.layouts.repeat)])
        covers = cheaper_covers(search.problem, layouts, self.values, self.rng)
        for plan in islice(covers, tuning.COVER_SLICES):
            if plan is not None:
                search.offer(plan)
            yield

    def _reduced_costs(self, layouts: Plan) -> np.ndarray:
        """Return the reduced cost of each layout at the duals that were kept."""
        return self.break_even[layouts.stock] - layouts.loads(self.values)
