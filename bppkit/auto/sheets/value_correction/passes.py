"""Sequential value correction for sheets, after Belov and Scheithauer (2007).

A pass fills one sheet after another with the most valuable parts that are left. Its first sheets
hold more value for their cost than the mean, and its last ones less. The parts of the first then
lose value and those of the last gain, so that the next pass places the awkward parts sooner. Parts
of similar size share their corrections, since one part's sheet is largely a matter of chance.
"""

from collections.abc import Generator

import numpy as np

from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.sheets.value_correction.estimates import MOST_VALUE
from bppkit.auto.sheets.value_correction.filling import (
    END,
    FRACTION_BITS,
    KIND,
    LAYOUTS,
    PARTS,
    STOCK,
    VALUE,
    Filling,
    cut_sheets,
)
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, ints
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy

_STREAM = 1 << 21  # a branch of the seed that no other search has


def suits_correction(search: Search) -> bool:
    """Return whether the job has many sheets, each with a few of many different parts."""
    problem, sheets = search.problem, search.plan.bins
    fewest, most = tuning.CORRECTION_PIECES
    return (
        fewest <= problem.pieces <= min(most, tuning.CORRECTION_MOST_PER_SHEET * sheets)
        and sheets >= tuning.CORRECTION_LEAST_SHEETS
        and len(problem.demand) >= tuning.CORRECTION_LEAST_KINDS
        and len(problem.cost) <= tuning.CORRECTION_MOST_STOCKS
        and bool(problem.cost.all())
    )


def correct_values(search: Search) -> Strategy:
    """Offer the plan of each pass, until many in a row are no better than those before."""
    corrector = Corrector(search.problem, search.seed)
    best, idle, patience = None, 0, tuning.CORRECTION_PATIENCE
    while idle < patience:
        plan = yield from corrector.fill()
        if not len(plan):
            return
        if search.offer(plan):
            patience = tuning.CORRECTION_LEADING_PATIENCE
        score = search.problem.score(plan)
        best, idle = (score, 0) if best is None or score < best else (best, idle + 1)
        corrector.correct(plan)
        yield


class Corrector:
    """The value of each kind of part, and the passes that use and correct it."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.passes = problem, 0
        self.rng, self.random = random_stream(seed, _STREAM), np.random.default_rng([seed, _STREAM])
        frame = problem.capacity.max(axis=0)
        self.cells = np.minimum(frame, np.clip(len(problem.demand) // 10, *tuning.CORRECTION_CELLS))
        # The last factor keeps a whole number of cells from being rounded down.
        self.scale = self.cells / frame * (1 << FRACTION_BITS) * (1 + 1e-12)
        fits = np.any([problem.fits(stock) for stock in range(len(problem.cost))], axis=0)
        kind, turn = np.nonzero(fits)
        sides = np.column_stack([problem.sizes[kind, turn], problem.sizes[kind, 1 - turn]])
        in_cells = (sides * self.scale).astype(np.int64)
        shapes = np.column_stack([sides, in_cells, kind, turn, ints(len(kind))])
        self.shapes = shapes[np.argsort(sides[:, 0], kind="stable")]
        self.area = problem.measure / frame.prod(dtype=float)
        self.density = self.area ** (tuning.CORRECTION_AREA_POWER - 1)  # the value for the area
        self.change = np.zeros(len(self.area))  # of its logarithm, in the last correction
        self.cost = problem.cost / problem.cost.max()
        sizes = np.where(problem.turnable[:, None], np.sort(problem.sizes), problem.sizes)
        ranks = [np.searchsorted(np.sort(side), side) for side in sizes.T]
        self.rank = np.column_stack(ranks) / len(sizes)

    def fill(self) -> Generator[None, None, Plan]:
        """Return the plan of one pass. It leaves parts out only if the stock runs out."""
        problem, shapes = self.problem, self.shapes
        values = self.area * self.density * (MOST_VALUE / self.density.max())
        shapes[:, VALUE] = values[shapes[:, KIND]]
        filling = Filling(
            shapes=shapes,
            sample=np.empty_like(shapes),
            left=problem.demand.copy(),
            capacity=problem.capacity,
            supply=problem.supply.copy(),
            cost=self.cost,
            estimates=np.empty(self.cells + 1, np.int16),
            scale=self.scale,
            free=ints(MOST_BOXES + 1, 4),
            draft=ints(MOST_BOXES, 3),
            parts=ints(problem.pieces, 4),
            layouts=ints(problem.pieces + 1, 2),
            counters=ints(4),
            rng=self.rng,
        )
        drafts = 1 + self.passes // tuning.CORRECTION_PASSES_PER_DRAFT
        drafts = min(drafts, tuning.CORRECTION_MOST_DRAFTS)
        while cut_sheets(filling, tuning.CORRECTION_SAMPLE, drafts, tuning.CORRECTION_SLICE_WORK):
            yield
        self.passes += 1
        layouts = filling.layouts[: filling.counters[LAYOUTS]]
        parts = filling.parts[: filling.counters[PARTS]]
        return Plan(
            stock=layouts[:, STOCK].copy(),
            repeat=np.ones(len(layouts), np.int64),
            start=np.append(0, layouts[:, END]),
            item=parts[:, 0].copy(),
            count=np.ones(len(parts), np.int64),
            spot=parts[:, 1:].copy(),
        )

    def correct(self, plan: Plan) -> None:
        """Move the values toward those at which all sheets of a pass are worth their cost."""
        demand, most = self.problem.demand, tuning.CORRECTION_MOST_ERROR
        worth = plan.loads(self.area * self.density) / self.cost[plan.stock]
        of_sheet = np.clip(np.log(worth.mean() / worth), -most, most)
        of_placed = np.bincount(plan.item, of_sheet[plan.layout_of_entries()], len(demand))
        error = (of_placed + most * (demand - plan.placed(len(demand)))) / demand
        error += tuning.CORRECTION_SMOOTHING * (self._mean_of_similar(error) - error)
        self.change = tuning.CORRECTION_MOMENTUM * self.change + tuning.CORRECTION_STEP * error
        density = self.density * np.exp(self.change)
        mean = np.average(density, weights=self.area * demand)
        self.density = np.clip(density / mean, *tuning.CORRECTION_DENSITIES)

    def _mean_of_similar(self, error: Floats) -> Floats:
        """Return for each kind the mean error in its cell, over some random grids of sizes."""
        side = (len(error) / tuning.CORRECTION_SIMILAR_KINDS) ** 0.5
        total = np.zeros(len(error))
        for _ in range(tuning.CORRECTION_GRIDS):
            column, row = (self.rank * side + self.random.random(2)).astype(np.int64).T
            cell = column * (int(side) + 2) + row
            total += np.bincount(cell, error)[cell] / np.bincount(cell)[cell]
        return total / tuning.CORRECTION_GRIDS
