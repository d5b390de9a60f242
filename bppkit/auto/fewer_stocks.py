"""Solving a small job again on fewer kinds of stock.

More kinds of stock can only make the optimum better, but they widen the search, which may then miss
a plan that it would find on one kind. So each kind is tried alone, and with few kinds each is left
out in turn. A choice whose bound is no better than the plan is skipped.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from bppkit.auto import solver
from bppkit.auto.settings import settings_of
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.bound import Bound
from bppkit.search.state import Search


def improve_and_try_fewer(search: Search, improve: Callable[[Search], None]) -> None:
    """Improve the plan in most of the time, try fewer kinds of stock, and go on if time is left."""
    stop = search.stop
    search.stop = stop.share(1 - settings_of(search).fewer_stocks_share)
    improve(search)
    was_cut_short = search.stop.due()
    # A search that is stuck on all the stock has the most to gain from these trials.
    search.stop = replace(stop, patience=math.inf)
    if search.is_part or search.finished():
        trials = []
    else:
        trials = sorted(_promising(search), key=lambda trial: trial[1].value)
        trials = trials[: tuning.FEWER_STOCKS_MOST_TRIALS]
    for done, (stocks, bound) in enumerate(trials):
        if search.finished() or (search.complete and bound.value >= search.cost):
            break
        share = stop.share(1 / (len(trials) - done))
        limit = stop.iterations
        if limit is None and not was_cut_short:
            limit = tuning.FEWER_STOCKS_SLICES
        trial = search.like(search.problem.of_stock(stocks), replace(share, iterations=limit))
        trial.provisional = trial.is_part = True
        trial.balance = False
        trial.prove(bound)
        solver.solve(trial)
        search.offer(replace(trial.plan, stock=stocks[trial.plan.stock]))
    search.stop = stop
    if was_cut_short and not search.exhausted():
        improve(search)


def _promising(search: Search) -> Iterator[tuple[Ints, Bound]]:
    """Yield each choice of stock that could give a better plan, with its bound."""
    problem = search.problem
    present = np.flatnonzero(problem.supply)
    choices = [present[[index]] for index in range(len(present))]
    if 2 < len(present) <= tuning.FEWER_STOCKS_MOST_KINDS:
        choices += [np.delete(present, index) for index in range(len(present))]
    takes = problem.stock_for(np.arange(len(problem.demand)))
    for stocks in choices:
        if takes[:, stocks].any(axis=1).all() and not search.finished():
            fewer = problem.of_stock(stocks)
            bound = quick_bound(fewer)
            could_gain = not search.complete or bound.value < search.cost
            if could_gain and bound.value <= fewer.cost_of_all_stock:
                yield stocks, bound
