"""Plans for large quantities: the linear program over layouts, rounded a part at a time."""

import numpy as np

from bppkit.auto.sheets.layout_pool import LayoutPool
from bppkit.greedy.grids import GridFiller
from bppkit.greedy.remainder import Remainder
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram, has_layout_program, within
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.search.state import Search, Strategy

_MOST_LAYOUTS = 60_000
_DIVES = 200
_FRUITLESS_ROUNDS = 3
_CERTIFIED_DIVES = 3
_ROOT_STALL, _STALL = 0.03, 0.1  # sheets that some rounds of pricing must save
_COVERS_A_DIVE = 5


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
        rest, used, is_root = Remainder(problem), self.used, True
        self.done += 1
        while rest.is_open:
            program.set_remainder(rest.demand.copy(), rest.supply.copy())
            yield from program.program.optimise()
            program.add_layouts(used)
            yield from self._solve(is_root)
            layouts, levels = program.support()
            used = join([empty_plan(2), *layouts])
            if is_root:
                self.used = used
                self.pool.note_prices()
                yield from self._certify()
            elif search.complete and rest.spent + program.value > search.cost:
                return
            if not self._cut_whole_part(rest, layouts, levels):
                break
            if is_root:
                left, kinds = problem.restricted(rest.demand, rest.supply.copy())
                tail = [layout.with_items(kinds) for layout in greedy_layouts(left, 10, self.rng)]
                search.offer(join([rest.plan(), *tail]))
            is_root = False
        search.offer(rest.plan(), or_equal=True)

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

    def _cut_whole_part(self, rest: Remainder, layouts: list[Plan], levels: np.ndarray) -> bool:
        """Cut the layouts that the LP uses at least once, or else one that it uses much.

        Return whether any could be cut.
        """
        order = np.arange(len(layouts))
        if self.done > 1:
            order = np.argsort(-levels * self.random.uniform(0.6, 1, len(levels)), kind="stable")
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
