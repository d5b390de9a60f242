"""The most value from sheets: local search, and for guillotine cuts a dynamic program."""

from dataclasses import replace
from functools import partial

import numpy as np

from bppkit.auto.few_pieces import FEW_PIECES, settle
from bppkit.auto.pool_search import fill_up
from bppkit.auto.proving import bounds
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.resources.one_knapsack import best_selection
from bppkit.auto.settings import SheetAuto
from bppkit.auto.sheets import solver as sheets
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.base.arrays import Floats, ints
from bppkit.greedy.five_blocks import most_copies
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.greedy.under_limits import cut_to_limits
from bppkit.kernels.random_streams import random_stream, uniform
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack
from bppkit.lowerbounds.sheets.layout_program import has_layout_program, within
from bppkit.model.plan import Plan, empty_plan, join, plan_of_pieces
from bppkit.search.state import Search, Strategy, interleave

_TEMPERATURE = 0.1  # of the mean value of a placed piece, at most
_NOISE, _GRAIN, _MOST_STAGES = 0.4, 0.006, 7  # of the dynamic program, at most
_SLICES_FOR_COPIES = 40
_LAYOUTS = 30


def run(search: Search, _: SheetAuto) -> None:
    stop, problem = search.stop, search.problem
    search.stop = stop.earlier(sheets.time_to_keep(search) / 2)
    trials = max(1, min(20, 2000 // len(problem.demand)))
    search.offer(
        join([empty_plan(2), *greedy_layouts(problem, trials, random_stream(search.seed))])
    )
    if problem.supply.any():
        _improve(search)
    search.stop = stop
    if not search.provisional:
        finish(search)


def finish(search: Search) -> None:
    """The parts that were chosen, arranged for the saw."""
    problem = search.problem
    if problem.guillotine and len(search.plan):
        chosen, kinds = replace(problem, values=None).restricted(
            search.plan.placed(len(problem.demand))
        )
        last = Search(chosen, search.stop, search.seed, search.workers, prefer=search.prefer)
        last.offer(replace(search.plan, item=np.searchsorted(kinds, search.plan.item)))
        sheets.finish(last)
        search.offer(last.plan.with_items(kinds), or_equal=True)


def _improve(search: Search) -> None:
    problem = search.problem
    proving = interleave(bounds(search), _selection_bound(search))
    lanes = [_local(search, lane) for lane in range(max(2, search.lanes))]
    if problem.guillotine and has_layout_program(problem):
        lanes[0] = _programmed(search)
    if len(problem.demand) == 1:
        search.rotate([proving, _copies(search)])
        search.rotate(lanes, slices=_SLICES_FOR_COPIES)
    elif problem.pieces <= FEW_PIECES:
        search.rotate([proving, *lanes], slices=_SLICES_FOR_COPIES)
        settle(search, lanes)
    else:
        search.race([*lanes[:-1], interleave(proving, lanes[-1])])


def _selection_bound(search: Search) -> Strategy:
    yield from best_selection(search, 10)


def _local(search: Search, lane: int) -> Strategy:
    plan, problem = search.plan, search.problem
    if len(plan) and np.diff(plan.start).max() <= MOST_BOXES:
        mean = float(problem.worth[plan.item].mean())
        yield from fill_up(search, partial(_repacker, mean), lane)


def _repacker(mean: float, task: Task) -> Repacker:
    return SheetRepacker(task, temperature=_TEMPERATURE * mean * uniform(task.rng))


def _copies(search: Search) -> Strategy:
    """Of one part."""
    problem, layouts = search.problem, [empty_plan(2)]
    left, (w, h) = problem.pieces, problem.sizes[0].tolist()
    for stock in np.argsort(-problem.room) if problem.turnable[0] and not problem.stages else ():
        spots = yield from most_copies(
            (w, h), problem.capacity[stock].tolist(), not problem.guillotine
        )
        if spots is None:
            return
        supply = int(problem.supply[stock])
        while left and supply and len(spots) and problem.stock_for(0)[stock]:
            kinds = ints(min(left, len(spots)))
            layout = plan_of_pieces(kinds, kinds, spots[: len(kinds)], np.array([stock]))
            layout = cut_to_limits(problem, layout)
            layout.repeat[0] = min(supply, left // len(layout.item))
            left, supply = left - len(layout.item) * layout.bins, supply - layout.bins
            layouts.append(layout)
    search.offer(join(layouts))


def _programmed(search: Search) -> Strategy:
    """Sheet by sheet, the dynamic program within the copies that are left.

    Its best blocks hide others, so it runs again and again at values that are a little off.
    """
    problem, random = search.problem, np.random.default_rng(search.seed)
    knapsack, noise = GuillotineKnapsack(problem.plain()), 0.0
    scale = (1 << 30) / problem.worth.max()
    while True:
        left, layouts = problem.demand.copy(), [empty_plan(2)]
        values: Floats = problem.worth * scale * (1 - noise * random.random(len(left)))
        stages = min(int(random.integers(2, _MOST_STAGES + 1)), problem.stages or 9)
        grain = int(values.max() * _GRAIN * random.random())
        for stock in random.permutation(len(problem.cost)).tolist():
            supply = int(problem.supply[stock])
            while supply:
                knapsack.limit_copies(left)
                axis = int(random.choice(problem.first_axes))
                most = yield from knapsack.search(
                    stock, values.astype(np.int64), axis, stages, grain
                )
                if not most:
                    break
                found = within(knapsack.layouts(0.9 * most, _LAYOUTS), left)
                layout: Plan = found.take(found.loads(problem.worth).argmax(0, keepdims=True))
                layout = cut_to_limits(problem, layout)
                if not len(layout.item):
                    break
                kinds, copies = np.unique(layout.item, return_counts=True)
                layout.repeat[0] = min(supply, (left[kinds] // copies).min())
                left[kinds] -= layout.bins * copies
                supply, layouts = supply - layout.bins, [*layouts, layout]
        search.offer(join(layouts))
        noise = _NOISE * random.random() ** 2
        yield
