"""The most value in bars: one knapsack exactly, or several by packing the best selection."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from bppkit.auto import solver
from bppkit.auto.few_pieces import solve_few_pieces
from bppkit.auto.pool_search import fill_up
from bppkit.auto.proving import bounds
from bppkit.auto.resources.core_knapsack import CoreKnapsack
from bppkit.auto.resources.one_knapsack import best_selection
from bppkit.auto.resources.vector_refill import VectorRefiller
from bppkit.auto.settings import uses
from bppkit.auto.tuning import resources as tuning
from bppkit.base.arrays import Ints
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.remainder import Remainder
from bppkit.lowerbounds.limits import sizes_alone
from bppkit.lowerbounds.most_value import count_bound
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import plan_of_patterns
from bppkit.rules.kinds_to_items import name_items
from bppkit.search.state import Search, Strategy, interleave


def start(search: Search) -> None:
    """Offer the knapsack's optimum for one bar, or else greedy plans and the best selection."""
    problem = search.problem
    one_bar = problem.supply.sum() == 1 and not problem.has_rules
    search.prove(count_bound(problem))
    slices = tuning.VALUED_BARS_EXACT_SLICES if one_bar else tuning.VALUED_BARS_BOUND_SLICES
    counts = _run_to_end(best_selection(search, slices))
    if one_bar and len(problem.cost) == 1:
        kinds = np.flatnonzero(counts)
        search.offer(plan_of_patterns([(0, 1, kinds, counts[kinds])]))
    else:
        search.offer(first_plan(problem))
        if not problem.has_rules and problem.sizes.all() and counts.any():
            search.run_in_turn([_bar_by_bar(search)])
            _pack_selection(search, counts)


def improve(search: Search) -> None:
    """Run the local search beside the bounds."""
    if search.nearly_solved:
        return
    lanes = [fill_up(search, VectorRefiller, lane) for lane in range(max(2, search.lanes))]
    if uses(search, "exact_division"):
        solve_few_pieces(search, lanes)
    else:
        search.run_in_parallel([*lanes[:-1], interleave(bounds(search), lanes[-1])])


def _run_to_end(steps: Generator[None, None, Ints]) -> Ints:
    """Run a generator to its end, and return its result."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def _bar_by_bar(search: Search) -> Strategy:
    """Offer the plan in which each bar, the shortest first, takes the best of what is left."""
    problem, rest = search.problem, Remainder(search.problem)
    for stock in np.argsort(problem.room, kind="stable").tolist():
        room = int(problem.room[stock])
        while rest.supply[stock] and len(rest.layouts) < tuning.VALUED_BARS_MOST_LAYOUTS:
            knapsack = CoreKnapsack(problem.measure, problem.worth, rest.demand.copy(), room)
            knapsack.advance(problem.total_worth)
            kinds = np.flatnonzero(counts := knapsack.counts())
            if not rest.cut(plan_of_patterns([(stock, 1, kinds, counts[kinds])])):
                break
            yield
    search.offer(rest.plan())


def _pack_selection(search: Search, counts: Ints) -> None:
    """Pack the knapsack's selection into the bars, and offer as much of it as fits.

    If the best selection fits whole, it is the optimum.
    """
    selection, kinds = search.problem.restricted(counts)
    lengths = sizes_alone(selection)
    if lengths is None or search.exhausted():
        return
    trial = search.trial(replace(lengths, cost=lengths.room), tuning.VALUED_BARS_PACKING_SHARE)
    trial.goal = trial.problem.cost_of_all_stock
    trial.is_part = True
    trial.prove(quick_bound(trial.problem))
    solver.solve(trial)
    search.steps += trial.steps
    # Of items of one length, the most valuable are placed first.
    order = np.argsort(-selection.worth, kind="stable")
    kind_of = np.searchsorted(-lengths.measure, -selection.measure[order])
    plan = name_items(trial.plan, kind_of, selection.demand[order], len(lengths.demand))
    search.offer(plan.with_items(kinds[order]))
