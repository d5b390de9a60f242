"""The pricing of the LP over sheet layouts, which gives the plans for large quantities.

New layouts come from a guillotine knapsack at the LP's duals, and from random fillings with grids
of like parts. The dive that makes the LP's solution whole is in `auto.layout_dive`.
"""

import numpy as np

from bppkit.auto.layout_dive import LayoutDiver
from bppkit.auto.sheets.layout_pool import LayoutPool
from bppkit.auto.tuning import sheets as tuning
from bppkit.greedy.grids import GridFiller
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram, has_layout_program
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy


class SheetDiver(LayoutDiver):
    """The LP dive for sheets. Between dives it searches for a cheaper cover among good layouts."""

    program: LayoutProgram

    def __init__(self, search: Search) -> None:
        super().__init__(search, LayoutProgram(search.problem, within_demand=True))
        self.filler = GridFiller(self.problem, self.rng)
        self.pool = LayoutPool(search, self.program, self.rng)

    def greedy_plan(self, problem: Problem) -> Plan:
        """Return the greedy plan of grids for a part of the demand."""
        return join([empty_plan(2), *greedy_layouts(problem, 10, self.rng)])

    def between_dives(self) -> Strategy:
        """Gather layouts that lose little at the LP's duals, and cover the demand with them."""
        if self.search.complete and has_layout_program(self.problem):
            for _ in range(tuning.LP_COVERS_PER_DIVE):
                yield from self.pool.gather(self.root_layouts)
                yield from self.pool.cover()

    def after_root(self) -> Strategy:
        """Keep the duals for the pool, and for guillotine cuts turn them into a bound."""
        self.pool.note_prices()
        problem, program, search = self.problem, self.program, self.search
        worthwhile = self.dives <= tuning.LP_CERTIFIED_DIVES and program.value > search.floor
        if worthwhile and problem.guillotine and has_layout_program(problem):
            bound = yield from program.certify(program.values())
            if bound:
                search.prove(bound)

    def generate_columns(self, is_root: bool) -> Strategy:
        """Price by the guillotine knapsack where that is affordable, and then by random grids."""
        program = self.program
        if has_layout_program(self.problem):
            program.effort = min(program.effort, 1)
            stall = (
                program.unit * (tuning.LP_ROOT_STALL if is_root else tuning.LP_STALL) / self.dives
            )
            efforts = 2 + is_root + (self.dives > 1) + (self.dives > 3)
            yield from program.solve(0, stall, efforts)
        yield from self._price_grids()

    def _price_grids(self) -> Strategy:
        """Add layouts from random fillings with grids, until a few rounds find none.

        They find what the knapsack misses where few copies are left.
        """
        program, filler, fruitless = self.program, self.filler, 0
        filler.grids.left[:] = program.demand
        trials = min(50 << min(self.dives, 8), 200_000 // (program.kinds + 10))
        while fruitless < tuning.LP_FRUITLESS_ROUNDS:
            yield from program.program.optimise()
            values = program.values()
            fruitless += 1
            filler.grids.value[:] = values
            wanted = np.flatnonzero(values > 0)
            density = values[wanted] / self.problem.measure[wanted] ** 0.8
            wanted = wanted[np.argsort(-density, kind="stable")]
            for stock in np.flatnonzero(program.supply > 0).tolist():
                value, grids = filler.fill(stock, trials, wanted)
                if value > program.break_even()[stock] + 1e-5:
                    program.add_layouts(filler.layout(stock, grids))
                    fruitless = 0
                yield
