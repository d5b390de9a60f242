"""Layouts that lose so little at the linear program's values that a better plan may have them."""

from dataclasses import replace
from itertools import islice

import numpy as np

from bppkit.auto.sheets.layout_cover import cheaper_covers, distinct
from bppkit.base.arrays import Ints
from bppkit.kernels.random_streams import random_bits
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.search.state import Search, Strategy

_MOST_LAYOUTS = 1500
_MOST_LOSS = 0.1  # of the dearest sheet
_SAMPLES, _COVER_SLICES = 30, 60
_LIMIT_CHANCE = 0.4


class LayoutPool:
    def __init__(self, search: Search, program: LayoutProgram, rng: Ints) -> None:
        self.search, self.program, self.rng = search, program, rng
        self.random = np.random.default_rng(random_bits(rng))
        self.layouts = empty_plan(2)
        self.note_prices()

    def note_prices(self) -> None:
        """Call this when the program is solved for the whole demand."""
        program = self.program
        self.values, self.even, self.least = program.values(), program.break_even(), program.value

    def gather(self, known: Plan) -> Strategy:
        """Price at shaken values and lower demands: the best layouts alone seldom add up."""
        problem, random, values = self.search.problem, self.random, self.values
        loss = min(_MOST_LOSS, (self.search.cost - 1 - self.least) / self.program.unit + 1e-9)
        found, noise = [self.layouts, known], random.uniform(0.01, 0.06)
        for stock in random.choice(np.flatnonzero(problem.supply), _SAMPLES).tolist():
            most = np.minimum(problem.demand, problem.room[stock] // problem.measure // 2 + 1)
            limited = random.random(len(most)) < _LIMIT_CHANCE
            demand = np.where(limited, random.integers(0, most + 1), problem.demand)
            shaken = values * np.abs(1 + noise * random.standard_normal(len(values)))
            layouts = yield from self.program.sample(
                stock, shaken, demand, int(random.choice(problem.first_axes))
            )
            found.append(layouts.take(np.flatnonzero(self._losses(layouts) <= loss)))
        layouts, _ = distinct(join(found), len(values))
        self.layouts = layouts.take(
            np.argsort(self._losses(layouts), kind="stable")[:_MOST_LAYOUTS]
        )

    def cover(self) -> Strategy:
        search = self.search
        layouts = join([search.plan, replace(self.layouts, repeat=0 * self.layouts.repeat)])
        covers = cheaper_covers(search.problem, layouts, self.values, self.rng)
        for plan in islice(covers, _COVER_SLICES):
            if plan is not None:
                search.offer(plan)
            yield

    def _losses(self, layouts: Plan) -> np.ndarray:
        return self.even[layouts.stock] - layouts.loads(self.values)
