"""A greedy plan for sheets that cuts each layout as often as it can."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.greedy.grids import GridFiller
from bppkit.greedy.under_limits import cut_to_limits
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem

_SEEN_KINDS = 300
_SEEN_STOCKS = 30


def greedy_layouts(problem: Problem, trials: int, rng: Ints) -> Iterator[Plan]:
    """The layout with the most area for its cost, as often as it can be cut; then the next."""
    filler, supply = GridFiller(problem, rng), problem.supply.copy()
    left, kinds = filler.grids.left, np.arange(len(problem.demand))
    if problem.values is not None:
        kinds = np.argsort(-problem.worth / problem.bulk, kind="stable")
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
        fillings = {s: _filled(filler, s, trials, seen) for s in stocks[:_SEEN_STOCKS].tolist()}
        stock = min(fillings, key=lambda s: (problem.cost[s] / fillings[s][0], problem.room[s]))
        layout = cut_to_limits(problem, filler.layout(stock, fillings[stock][1]))
        used, copies = np.unique(layout.item, return_counts=True)
        layout.repeat[0] = repeat = min(supply[stock], (left[used] // copies).min())
        left[used] -= repeat * copies
        supply[stock] -= repeat
        kinds = kinds[left[kinds] > 0]
        yield layout


def _filled(filler: GridFiller, stock: int, trials: int, kinds: Ints) -> tuple[float, Ints]:
    uses, most = filler.problem.resources
    return filler.fill(stock, trials, kinds[(uses[kinds] <= most[stock]).all(axis=1)])
