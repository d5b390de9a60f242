"""The most value in bars: one knapsack exactly, or several by packing the best selection."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from bppkit.auto.bars import solver as bars
from bppkit.auto.few_pieces import FEW_PIECES, settle
from bppkit.auto.pool_search import fill_up
from bppkit.auto.proving import bounds
from bppkit.auto.resources.core_knapsack import CoreKnapsack
from bppkit.auto.resources.one_knapsack import best_selection
from bppkit.auto.resources.vector_refill import VectorRefiller
from bppkit.base.arrays import Ints
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.limits import sizes_alone
from bppkit.lowerbounds.most_value import count_bound
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import plan_of_patterns
from bppkit.search.kinds_to_items import name_items
from bppkit.search.settings import Settings
from bppkit.search.state import Search, Strategy, interleave

_SLICES, _SLICES_AMONG_SEVERAL = 400, 10
_MOST_LAYOUTS = 300
_PACKING_SHARE = 0.3


def run(search: Search, settings: Settings) -> None:
    problem = search.problem
    alone = problem.supply.sum() == 1 and problem.uses is None
    search.prove(count_bound(problem))
    counts = _finished(best_selection(search, _SLICES if alone else _SLICES_AMONG_SEVERAL))
    if alone and len(problem.cost) == 1:
        kinds = np.flatnonzero(counts)
        search.offer(plan_of_patterns([(0, 1, kinds, counts[kinds])]))
    else:
        search.offer(first_plan(problem))
        if problem.uses is None and problem.sizes.all() and counts.any():
            search.rotate([_bar_by_bar(search)])
            _pack(search, counts, settings)
    if search.exhausted() or search.nearly_solved:
        return
    lanes = [fill_up(search, VectorRefiller, lane) for lane in range(max(2, search.lanes))]
    if problem.pieces <= FEW_PIECES:
        settle(search, lanes)
    else:
        search.race([*lanes[:-1], interleave(bounds(search), lanes[-1])])


def _finished(steps: Generator[None, None, Ints]) -> Ints:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def _bar_by_bar(search: Search) -> Strategy:
    """Each takes the best of what is left, the shortest first."""
    problem, patterns = search.problem, list[tuple[int, int, Ints, Ints]]()
    left = problem.demand.copy()
    for stock in np.argsort(problem.room, kind="stable").tolist():
        supply = int(problem.supply[stock])
        while supply and len(patterns) < _MOST_LAYOUTS:
            knapsack = CoreKnapsack(problem.measure, problem.worth, left, int(problem.room[stock]))
            knapsack.advance(problem.total_worth)
            if not len(kinds := np.flatnonzero(counts := knapsack.counts())):
                break
            repeat = min(supply, int((left[kinds] // counts[kinds]).min()))
            patterns.append((stock, repeat, kinds, counts[kinds]))
            left, supply = left - repeat * counts, supply - repeat
            yield
    search.offer(plan_of_patterns(patterns))


def _pack(search: Search, counts: Ints, settings: Settings) -> None:
    """If the best selection fits the bars, it is the optimum."""
    selection, kinds = search.problem.restricted(counts)
    lengths = sizes_alone(selection)
    if lengths is None or search.exhausted():
        return
    trial = search.trial(replace(lengths, cost=lengths.room), _PACKING_SHARE)
    trial.goal = trial.problem.cost_of_all_stock
    trial.prove(quick_bound(trial.problem))
    bars.run(trial, settings)
    search.steps += trial.steps
    # Of items of one length, the most valuable are placed first.
    order = np.argsort(-selection.worth, kind="stable")
    kind_of = np.searchsorted(-lengths.measure, -selection.measure[order])
    plan = name_items(trial.plan, kind_of, selection.demand[order], len(lengths.demand))
    search.offer(plan.with_items(kinds[order]))
