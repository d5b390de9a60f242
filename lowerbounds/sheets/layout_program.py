"""The linear program over guillotine layouts, by column generation (Cintra et al. 2008)."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from bppkit.base.arrays import Floats, Ints, exact_dot
from bppkit.lowerbounds.lp.layout_master import GAIN, LayoutMaster
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack, few_parts_per_sheet
from bppkit.lowerbounds.stock_cover import least_cost
from bppkit.model.bound import Bound, LayoutValues
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import cut_to_rules

MOST_KINDS, MOST_STOCKS = 200, 20
_SCALE = 1 << 36  # the value of the dearest sheet
_SMOOTHING = 0.6
_LAYOUTS_A_SEARCH, _LAYOUTS_A_SAMPLE = 12, 60
_STALL_ROUNDS = 6
# Each step of effort: the most stages, and the share of a sheet's value that a load must gain.
_EFFORTS = ((2, 1e-3), (3, 3e-3), (3, 3e-4), (4, 3e-4), (None, 0.0))
_SAMPLE_EFFORT = 3
MOST_MERGES = 5000  # `verify` takes about 0.2 s for these
_MOST_ROUNDS = 400


def has_layout_program(problem: Problem) -> bool:
    small = len(problem.demand) <= MOST_KINDS and len(problem.cost) <= MOST_STOCKS
    return small and few_parts_per_sheet(problem)


class LayoutProgram(LayoutMaster):
    """The master for sheets, priced by the guillotine knapsack."""

    def __init__(self, problem: Problem, within_demand: bool) -> None:
        super().__init__(problem, within_demand)
        self.knapsack = GuillotineKnapsack(problem)
        self.effort, self.efforts = 0, len(_EFFORTS)
        self.rounds = 0
        self.centre: np.ndarray = problem.measure * float((self.cost / problem.room).min())
        self._estimate = 0.0  # the bound that the centre would give if pricing were exact
        if within_demand:
            self.knapsack.limit_copies(problem.demand)

    def set_remainder(self, demand: Ints, supply: Ints) -> None:
        super().set_remainder(demand, supply)
        self.knapsack.limit_copies(demand)
        self._estimate = 0.0

    def solve(self, enough: float, stall: float, efforts: int = len(_EFFORTS)) -> Iterator[None]:
        """Generate columns until the value is down to `enough`, or the last effort has stalled."""
        values = [math.inf] * _STALL_ROUNDS
        while True:
            yield from self.program.optimise()
            values.append(self.value)
            if values[-1] <= enough:
                return
            stalled = values[-1 - _STALL_ROUNDS] - values[-1] <= stall
            if not stalled and (yield from self.price()):
                continue
            if self.effort + 1 >= min(efforts, self.efforts):
                return
            self.effort, self._estimate, values = self.effort + 1, 0.0, [math.inf] * _STALL_ROUNDS

    def price(self) -> Generator[None, None, bool]:
        """One round, first at values nearer to the best so far (Wentges 1997)."""
        self.rounds += 1
        for share in (_SMOOTHING, 0.0):
            if (yield from self._price_at(share * self.centre + (1 - share) * self.values())):
                return True
        return False

    def _price_at(self, values: Floats) -> Generator[None, None, bool]:
        stages, tolerance = self._pricing(self.effort)
        whole, limits, added = _whole(values), np.zeros(len(self.cost)), False
        for stock in np.flatnonzero(self.supply > 0).tolist():
            goal = self.break_even()[stock]
            for axis in self._first_axes(stock, stages):
                grain = int(tolerance * goal * _SCALE / max(1, values.max()))
                most = yield from self.knapsack.search(stock, whole, axis, stages, grain)
                if most is None:
                    self.efforts, self.effort = self.effort, max(0, self.effort - 1)
                    return added
                limits[stock] = max(limits[stock], most / _SCALE * max(1, values.max()))
                added |= self.add_layouts(self.knapsack.layouts(0.9 * most, _LAYOUTS_A_SEARCH))
        shrink = 1 / max(GAIN, (limits / np.maximum(self.break_even(), GAIN)).max())
        scarcity = float((self.break_even() - self.cost) @ self.supply)
        if (estimate := shrink * float(values @ self.demand) - scarcity) > self._estimate:
            self._estimate, self.centre = estimate, values * shrink
        return added

    def sample(
        self, stock: int, values: Floats, demand: Ints, axis: int
    ) -> Generator[None, None, Plan]:
        """Many good layouts at other values and for another demand."""
        self.knapsack.limit_copies(demand)
        stages, tolerance = self._pricing(min(_SAMPLE_EFFORT, max(0, self.efforts - 1)))
        grain = int(3 * tolerance * self.cost[stock] * _SCALE / max(1, values.max()))
        most = yield from self.knapsack.search(stock, _whole(values), axis, stages, grain)
        layouts = self.knapsack.layouts(0.9 * most, _LAYOUTS_A_SAMPLE) if most else empty_plan(2)
        self.knapsack.limit_copies(self.demand)
        return cut_to_rules(self.problem, layouts)

    def _pricing(self, effort: int) -> tuple[int | None, float]:
        stages, tolerance = _EFFORTS[effort]
        return min(filter(None, (stages, self.problem.stages)), default=None), tolerance

    def _first_axes(self, stock: int, stages: int | None) -> tuple[int, ...]:
        width, height = self.problem.capacity[stock]
        alike = stages is None or (width == height and self.problem.turnable.all())
        return self.problem.first_axes[: 1 if alike else 2]

    def certify(self, values: Floats) -> Generator[None, None, Bound | None]:
        """The bound that these values give, with any number of copies on a sheet."""
        problem, whole = self.problem, _whole(values)
        knapsack, limits = GuillotineKnapsack(problem), [0] * len(self.cost)
        for stock in range(len(limits)):
            for axis in self._first_axes(stock, problem.stages):
                most = yield from knapsack.search(stock, whole, axis, problem.stages)
                if most is None or knapsack.merges > MOST_MERGES:
                    return None
                limits[stock] = max(limits[stock], most)
        cost = least_cost(problem, exact_dot(whole, problem.demand), limits)
        return Bound("guillotine LP", cost, LayoutValues(whole))


def _whole(values: Floats) -> Ints:
    return (values * (_SCALE / max(1, values.max()))).astype(np.int64)


def guillotine_bound(problem: Problem, known: int) -> Iterator[Bound | None]:
    """Yields None between slices of work, and the bound last, if it can pass the known one."""
    program = LayoutProgram(problem, within_demand=False)
    # Values in proportion to area are about the hardest, and show early whether it can be afforded.
    uneven = 1 + np.arange(program.kinds) % 3 / 20
    trial = program.certify(problem.measure * uneven / int(problem.room.max()))
    if not (yield from trial):
        return
    for _ in program.solve(known + GAIN * program.unit, 1e-4 * program.unit):
        if program.rounds > _MOST_ROUNDS:
            break
        yield None
    if program.value > known:
        for values in (program.values(), program.centre):
            bound = yield from program.certify(values)
            yield bound
