"""Plans for large quantities: the linear program over layouts, rounded a part at a time."""

import numpy as np

from bppkit.auto.sheets.layout_pool import LayoutPool
from bppkit.base.arrays import Ints
from bppkit.greedy.grids import GridFiller
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream
from bppkit.lowerbounds.lp.column_generation import affordable
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram, has_layout_program, within
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy

_MOST_LAYOUTS = 60_000
_DIVES = 200
_FRUITLESS_ROUNDS = 3
_CERTIFIED_DIVES = 3
_ROOT_STALL, _STALL = 0.03, 0.1  # sheets that some rounds of pricing must save
_COVERS_A_DIVE = 5


def has_repeats(problem: Problem, bins: int) -> bool:
    return affordable(problem) and problem.pieces >= 3 * len(problem.demand) and bins > 1


class Diver:
    """Cuts the whole part of the program's solution, and solves again for the rest."""

    def __init__(self, search: Search) -> None:
        self.search, self.problem = search, search.problem
        self.rng = random_stream(search.seed, 1 << 20)
        self.random = np.random.default_rng([search.seed, 1 << 20])
        self.program = LayoutProgram(self.problem, within_demand=True)
        self.filler = GridFiller(self.problem, self.rng)
        self.done = 0
        self.used = empty_plan(2)  # by the last program for the whole demand
        self.pool = LayoutPool(search, self.program, self.rng)

    def first_dive(self) -> Strategy:
        program = self.program
        program.add_layouts(self.search.plan.take(np.arange(min(len(self.search.plan), 400))))
        yield from self._dive()

    def further_dives(self) -> Strategy:
        while self.done < _DIVES and len(self.program.columns) < _MOST_LAYOUTS:
            if self.search.complete and has_layout_program(self.problem):
                for _ in range(_COVERS_A_DIVE):
                    yield from self.pool.gather(self.used)
                    yield from self.pool.cover()
            yield from self._dive()

    def _dive(self) -> Strategy:
        problem, program, search = self.problem, self.program, self.search
        parts, demand, supply = [empty_plan(2)], problem.demand, problem.supply
        spent, used = 0, self.used
        self.done += 1
        while demand.any() and supply.any():
            program.set_remainder(demand, supply)
            yield from program.program.optimise()
            program.add_layouts(used)
            yield from self._solve(root := len(parts) == 1)
            layouts, levels = program.support()
            used = join([empty_plan(2), *layouts])
            if root:
                self.used = used
                self.pool.note_prices()
                yield from self._certify()
            elif search.complete and spent + program.value > search.cost:
                return
            cut = self._whole_part(layouts, levels, demand, supply)
            if not len(cut):
                break
            parts.append(cut)
            demand, supply = demand - cut.placed(len(demand)), supply - problem.stock_used(cut)
            spent += problem.cost_of(cut)
            if len(parts) == 2:
                rest, kinds = problem.restricted(demand, supply)
                tail = [layout.with_items(kinds) for layout in greedy_layouts(rest, 10, self.rng)]
                search.offer(join(parts + tail))
        search.offer(join(parts), or_equal=True)

    def _certify(self) -> Strategy:
        problem, program, search = self.problem, self.program, self.search
        worthwhile = self.done <= _CERTIFIED_DIVES and program.value > search.floor
        if worthwhile and problem.guillotine and has_layout_program(problem):
            bound = yield from program.certify(program.values())
            if bound:
                search.prove(bound)

    def _solve(self, root: bool) -> Strategy:
        program = self.program
        if has_layout_program(self.problem):
            program.effort = min(program.effort, 1)
            stall = program.unit * (_ROOT_STALL if root else _STALL) / self.done
            yield from program.solve(0, stall, 2 + root + (self.done > 1) + (self.done > 3))
        yield from self._price_grids()

    def _price_grids(self) -> Strategy:
        """Random fillings find what the knapsack misses where few copies are left."""
        program, filler, fruitless = self.program, self.filler, 0
        filler.grids.left[:] = program.demand
        trials = min(50 << min(self.done, 8), 200_000 // (program.kinds + 10))
        while fruitless < _FRUITLESS_ROUNDS:
            yield from program.program.optimise()
            values, fruitless = program.values(), fruitless + 1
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

    def _whole_part(
        self, layouts: list[Plan], levels: np.ndarray, demand: Ints, supply: Ints
    ) -> Plan:
        """The layouts that the program uses at least once, or else one that it uses much."""
        parts, demand, supply = [empty_plan(2)], demand.copy(), supply.copy()
        order = np.arange(len(layouts))
        if self.done > 1:
            order = np.argsort(-levels * self.random.uniform(0.6, 1, len(levels)), kind="stable")
        for index in order.tolist():
            wanted = max(int(levels[index] + 1e-4), len(parts) == 1)
            if wanted and len(layout := within(layouts[index], demand)):
                kinds, copies = np.unique(layout.item, return_counts=True)
                stock = layout.stock[0]
                whole = len(layout.item) == len(layouts[index].item) or len(parts) == 1
                if repeat := whole * min(wanted, supply[stock], (demand[kinds] // copies).min()):
                    parts.append(layout.repeated(np.array([repeat])))
                    demand[kinds] -= repeat * copies
                    supply[stock] -= repeat
        return join(parts)
