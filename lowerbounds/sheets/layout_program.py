"""The linear program over guillotine layouts, by column generation (Cintra et al. 2008).

The guillotine knapsack prices layouts at the LP's duals, smoothed towards the best so far. It
begins with few stages and coarse values, and takes more effort each time that the LP stalls. A
bound comes from one exact knapsack for each sheet, so it holds for any values.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from bppkit.base.arrays import Floats, Ints, exact_dot
from bppkit.lowerbounds.lp.layout_master import GAIN, LayoutMaster
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack, few_parts_per_sheet
from bppkit.lowerbounds.stock_cover import cover_bound
from bppkit.model.bound import Bound, LayoutValues
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import cut_to_rules

MOST_KINDS, MOST_STOCKS = 200, 20
_SCALE = 1 << 36  # the value of the dearest sheet
_SMOOTHING = 0.6  # the weight of the best values so far, in those at which a round first prices
_LAYOUTS_A_SEARCH, _LAYOUTS_A_SAMPLE = 12, 60  # the most taken from one run of the knapsack
_STALL_ROUNDS = 6  # over which the LP's progress is judged
# Each step of effort: the most stages, and the share of a sheet's value that a load must gain.
_EFFORTS = ((2, 1e-3), (3, 3e-3), (3, 3e-4), (4, 3e-4), (None, 0.0))
_SAMPLE_EFFORT = 3  # the step of effort at which `sample` searches
MOST_MERGES = 5000  # `verify` takes about 0.2 s for these
_MOST_ROUNDS = 400  # of pricing, for a bound


def has_layout_program(problem: Problem) -> bool:
    """Return whether the problem is small enough for this LP."""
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
        """Restrict the LP and its pricing to the demand and the supply that are left."""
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
            self.effort += 1
            self._estimate = 0.0
            values = [math.inf] * _STALL_ROUNDS

    def price(self) -> Generator[None, None, bool]:
        """Do one round of pricing, and return whether it added a layout.

        It first tries values nearer to the best so far (Wentges 1997), and then the LP's own.
        """
        self.rounds += 1
        for share in (_SMOOTHING, 0.0):
            if (yield from self._price_at(share * self.centre + (1 - share) * self.values())):
                return True
        return False

    def _price_at(self, values: Floats) -> Generator[None, None, bool]:
        """Add the best layouts of each sheet at these values. Return whether any was added.

        Values that promise a better bound become the new centre of the smoothing.
        """
        stages, tolerance = self._stages_and_tolerance(self.effort)
        whole = _as_integers(values)
        limits = np.zeros(len(self.cost))
        added = False
        for stock in np.flatnonzero(self.supply > 0).tolist():
            goal = self.break_even()[stock]
            for axis in self._first_axes(stock, stages):
                grain = int(tolerance * goal * _SCALE / max(1, values.max()))
                most = yield from self.knapsack.search(stock, whole, axis, stages, grain)
                if most is None:
                    # The knapsack gave up, so this effort and all higher ones are dropped.
                    self.efforts = self.effort
                    self.effort = max(0, self.effort - 1)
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
        """Return many good layouts of one sheet, at other values and for another demand."""
        self.knapsack.limit_copies(demand)
        stages, tolerance = self._stages_and_tolerance(
            min(_SAMPLE_EFFORT, max(0, self.efforts - 1))
        )
        grain = int(3 * tolerance * self.cost[stock] * _SCALE / max(1, values.max()))
        most = yield from self.knapsack.search(stock, _as_integers(values), axis, stages, grain)
        layouts = self.knapsack.layouts(0.9 * most, _LAYOUTS_A_SAMPLE) if most else empty_plan(2)
        self.knapsack.limit_copies(self.demand)
        return cut_to_rules(self.problem, layouts)

    def _stages_and_tolerance(self, effort: int) -> tuple[int | None, float]:
        """Return the most stages and the tolerance of a step of effort, within the job's stages."""
        stages, tolerance = _EFFORTS[effort]
        return min(filter(None, (stages, self.problem.stages)), default=None), tolerance

    def _first_axes(self, stock: int, stages: int | None) -> tuple[int, ...]:
        """Return the axes of the first cuts to try. One is enough where both give the same."""
        width, height = self.problem.capacity[stock]
        alike = stages is None or (width == height and self.problem.turnable.all())
        return self.problem.first_axes[: 1 if alike else 2]

    def certify(self, values: Floats) -> Generator[None, None, Bound | None]:
        """Return the bound that these values give, with any number of copies on a sheet.

        Return None if it would be too hard to compute or to recheck.
        """
        problem, whole = self.problem, _as_integers(values)
        # The recheck lets a sheet take any part that fits, whatever the rules say.
        knapsack, limits = GuillotineKnapsack(problem.without_rules()), [0] * len(self.cost)
        for stock in range(len(limits)):
            for axis in self._first_axes(stock, problem.stages):
                most = yield from knapsack.search(stock, whole, axis, problem.stages)
                if most is None or knapsack.merges > MOST_MERGES:
                    return None
                limits[stock] = max(limits[stock], most)
        total = exact_dot(whole, problem.demand)
        return cover_bound("guillotine LP", problem, total, limits, LayoutValues(whole), whole)


def _as_integers(values: Floats) -> Ints:
    """Return the values as whole numbers, scaled so that none exceeds `_SCALE`."""
    return (values * (_SCALE / max(1, values.max()))).astype(np.int64)


def guillotine_bound(problem: Problem, known: int) -> Iterator[Bound | None]:
    """Yield None between slices of work, and at the end the bounds, if the LP passes `known`."""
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
