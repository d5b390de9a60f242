"""The most value from sheets: local search, and for guillotine cuts a dynamic program."""

from dataclasses import replace
from functools import partial

import numpy as np

from bppkit.auto.few_pieces import solve_few_pieces
from bppkit.auto.pool_search import fill_up
from bppkit.auto.proving import bounds
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.resources.one_knapsack import best_selection
from bppkit.auto.settings import uses
from bppkit.auto.sheets import solver as sheets
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.tuning import resources as tuning
from bppkit.base.arrays import Floats, ints
from bppkit.greedy.five_blocks import most_copies
from bppkit.greedy.remainder import Remainder
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream, uniform
from bppkit.lowerbounds.lp.layout_master import within
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack
from bppkit.model.plan import empty_plan, join, plan_of_pieces
from bppkit.rules.admission import cut_to_rules
from bppkit.search.state import Search, Strategy, interleave


def start(search: Search) -> None:
    """Offer the greedy plan of grids."""
    problem = search.problem
    affordable = tuning.VALUED_SHEETS_TRIAL_WORK // len(problem.demand)
    trials = max(1, min(tuning.VALUED_SHEETS_MOST_TRIALS, affordable))
    layouts = greedy_layouts(problem, trials, random_stream(search.seed))
    search.offer(join([empty_plan(2), *layouts]))


def seconds_to_finish(search: Search) -> float:
    """Return the time to keep for `finish`."""
    return sheets.seconds_to_finish(search) / 2


def finish(search: Search) -> None:
    """Arrange the parts that were chosen for the saw, if the cuts are guillotine cuts."""
    problem = search.problem
    if problem.guillotine and len(search.plan):
        chosen, kinds = replace(problem, values=None).restricted(
            search.plan.placed(len(problem.demand))
        )
        last = search.like(chosen, search.stop)
        last.offer(replace(search.plan, item=np.searchsorted(kinds, search.plan.item)))
        sheets.finish(last)
        search.offer(last.plan.with_items(kinds), or_equal=True)


def improve(search: Search) -> None:
    """Run the local search beside the bounds, and for guillotine cuts the dynamic program."""
    problem = search.problem
    if not problem.supply.any():
        return
    proving = interleave(bounds(search), _selection_bound(search))
    lanes = [_local_search(search, lane) for lane in range(max(2, search.lanes))]
    if uses(search, "guillotine_knapsack"):
        lanes[0] = _by_dynamic_program(search)
    if len(problem.demand) == 1:
        search.run_in_turn([proving, _copies_of_one_part(search)])
        search.run_in_turn(lanes, slices=tuning.VALUED_SHEETS_BRIEF_SLICES)
    elif uses(search, "exact_division"):
        search.run_in_turn([proving, *lanes], slices=tuning.VALUED_SHEETS_BRIEF_SLICES)
        solve_few_pieces(search, lanes)
    else:
        search.run_in_parallel([*lanes[:-1], interleave(proving, lanes[-1])])


def _selection_bound(search: Search) -> Strategy:
    """Prove the bound that treats the area of all sheets as one knapsack."""
    yield from best_selection(search, tuning.VALUED_SHEETS_BOUND_SLICES)


def _local_search(search: Search, lane: int) -> Strategy:
    """Run ruin and recreate on one thread, unless a sheet has too many parts for it."""
    plan, problem = search.plan, search.problem
    if len(plan) and np.diff(plan.start).max() <= MOST_BOXES:
        mean = float(problem.worth[plan.item].mean())
        yield from fill_up(search, partial(_repacker, mean), lane)


def _repacker(mean: float, task: Task) -> Repacker:
    """Return a repacker at a random temperature, scaled by the mean value of a placed piece."""
    return SheetRepacker(
        task, temperature=tuning.VALUED_SHEETS_TEMPERATURE * mean * uniform(task.rng)
    )


def _copies_of_one_part(search: Search) -> Strategy:
    """Offer the densest known layouts of a job's one part, on the largest stock first."""
    problem, rest = search.problem, Remainder(search.problem)
    if not problem.turnable[0] or problem.stages:
        return
    width, height = problem.sizes[0].tolist()
    for stock in np.argsort(-problem.room).tolist():
        sheet = problem.capacity[stock].tolist()
        spots = yield from most_copies((width, height), sheet, not problem.guillotine)
        if spots is None:
            return
        while rest.demand[0]:
            kinds = ints(min(rest.demand[0], len(spots)))
            layout = plan_of_pieces(kinds, kinds, spots[: len(kinds)], np.array([stock]))
            if not rest.cut(cut_to_rules(problem, layout)):
                break
    search.offer(rest.plan())


def _by_dynamic_program(search: Search) -> Strategy:
    """Offer plans that fill sheet after sheet by the guillotine knapsack on the copies left.

    Its best blocks hide others, so it runs again and again at values that are a little off.
    """
    problem, random = search.problem, np.random.default_rng(search.seed)
    knapsack = GuillotineKnapsack(problem.plain())
    noise = 0.0
    scale = (1 << 30) / problem.worth.max()
    while True:
        rest = Remainder(problem)
        values: Floats = problem.worth * scale * (1 - noise * random.random(len(rest.demand)))
        stages = min(
            int(random.integers(2, tuning.GUILLOTINE_MOST_STAGES + 1)), problem.stages or 9
        )
        grain = int(values.max() * tuning.GUILLOTINE_GRAIN * random.random())
        for stock in random.permutation(len(problem.cost)).tolist():
            while rest.supply[stock]:
                knapsack.limit_copies(rest.demand)
                axis = int(random.choice(problem.first_axes))
                most = yield from knapsack.search(
                    stock, values.astype(np.int64), axis, stages, grain
                )
                if not most:
                    break
                least = tuning.GUILLOTINE_NEAR_BEST * most
                found = within(knapsack.layouts(least, tuning.GUILLOTINE_LAYOUTS), rest.demand)
                found = cut_to_rules(problem, found)
                if not len(found):
                    break
                rest.cut(found.take(found.loads(problem.worth).argmax(0, keepdims=True)))
        search.offer(rest.plan())
        noise = tuning.GUILLOTINE_NOISE * random.random() ** 2
        yield
