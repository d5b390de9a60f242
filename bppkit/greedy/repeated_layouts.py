"""A greedy plan for sheets that cuts each layout as often as it can."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.greedy.grids import GridFiller
from bppkit.greedy.remainder import Remainder
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_SEEN_KINDS = 300  # about the most kinds that one layout chooses from
_SEEN_STOCKS = 30  # the most kinds of stock that are tried for one layout


def greedy_plan(problem: Problem) -> Plan:
    """Return the greedy plan with one trial for each layout."""
    return join([empty_plan(2), *greedy_layouts(problem, 1, random_stream(0))])


def greedy_layouts(problem: Problem, trials: int, rng: Ints) -> Iterator[Plan]:
    """Yield layouts in turn, each with the most worth for its cost and cut as often as it can."""
    filler, rest = GridFiller(problem, rng), Remainder(problem)
    rest.demand = filler.grids.left  # one array, so that the filler sees what is left
    kinds, supply = np.arange(len(problem.demand)), rest.supply
    if problem.values is not None:
        kinds = np.argsort(-problem.worth / problem.bulk, kind="stable")
        kinds = kinds[problem.worth[kinds] > 0]
    while len(kinds) and supply.any():
        # The stock must take the first kind that is left: the largest, or the most rewarding.
        stocks = np.flatnonzero(problem.stock_for(kinds[0]) & (supply > 0))
        if not len(stocks):
            kinds = kinds[1:]
            continue
        stocks = stocks[np.argsort(problem.cost[stocks] / problem.room[stocks], kind="stable")]
        seen = np.ascontiguousarray(kinds[:: 1 + len(kinds) // _SEEN_KINDS])
        if problem.values is not None:
            seen = kinds[:_SEEN_KINDS].copy()
        fillings = {s: filler.fill(s, trials, seen) for s in stocks[:_SEEN_STOCKS].tolist()}
        stock = min(fillings, key=lambda s: (problem.cost[s] / fillings[s][0], problem.room[s]))
        rest.cut(filler.layout(stock, fillings[stock][1]))
        kinds = kinds[rest.demand[kinds] > 0]
        yield rest.layouts[-1]
