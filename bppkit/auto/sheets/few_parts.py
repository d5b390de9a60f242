"""The proven optimum of a few parts: which sets of them fit which sheet, and their best division.

Sets are bit masks. A set that no guillotine layout holds is searched for a free one only once the
best division needs it.
"""

from collections.abc import Generator
from functools import cache

import numpy as np

from bppkit.auto.sheets.exact_layouts import free_layout, guillotine_layouts
from bppkit.base.arrays import Flags, Ints, ints
from bppkit.model.bound import Bound
from bppkit.model.plan import plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy

_ALWAYS_SAWN = 3  # a layout that no saw can cut takes four parts
_MOST_STOCKS = 200
_NEVER = 1 << 62


def solve_exactly(search: Search) -> Strategy:
    problem = search.problem
    if len(problem.cost) > _MOST_STOCKS or int(problem.cost.max()) * problem.pieces >= _NEVER:
        return
    kinds = problem.kind_of_pieces()
    shape = np.column_stack([problem.sizes[kinds], problem.turnable[kinds]])
    sets = np.arange(1 << len(kinds))
    member = (sets[:, None] >> np.arange(len(kinds)) & 1).astype(bool)
    sawn = yield from guillotine_layouts(
        shape, problem.capacity, problem.stages, problem.first_axes
    )
    fits = sawn.block >= 0
    if not problem.guillotine:
        fits |= _may_fit(fits, member, problem.measure[kinds], problem.room)
    while True:
        bins = yield from _best_division(problem, fits, member @ problem.worth[kinds])
        bin_of, spot = np.full(len(kinds), -1), ints(len(kinds), 3)
        for b, (stock, chosen) in enumerate(bins):
            inside = member[chosen]
            spots: Ints | None
            if sawn.block[stock, chosen] >= 0:
                spots = sawn.spots(stock, chosen)[inside]
            elif (
                spots := (yield from free_layout(shape[inside], problem.capacity[stock]))
            ) is None:
                return
            if not len(spots):
                smaller = (problem.capacity <= problem.capacity[stock]).all(axis=1)
                fits[np.ix_(smaller, sets & chosen == chosen)] = False
                break
            bin_of[inside], spot[inside] = b, spots
        else:
            stocks = np.array([stock for stock, _ in bins], np.int64)
            search.offer(plan_of_pieces(kinds, bin_of, spot, stocks))
            least = search.cost if search.complete else problem.cost_of_all_stock + 1
            search.prove(Bound("every division", least))
            return


def _may_fit(sawn: Flags, member: Flags, area: Ints, room: Ints) -> Flags:
    """Stock by sets: there is room, and a saw can cut each small subset."""
    ruled_out = ~sawn & (member.sum(axis=1) <= _ALWAYS_SAWN) | (member @ area > room[:, None])
    ruled_out[:, 0] = False
    for piece, has in enumerate(member.T):
        ruled_out[:, has] |= ruled_out[:, np.flatnonzero(has) ^ 1 << piece]
    return ~ruled_out


@cache
def _subsets(count: int) -> tuple[Ints, Ints, Ints]:
    """Each set with each of its subsets, and where each set's rows begin."""
    every = np.arange(count)
    whole, part = np.nonzero(every[:, None] & every == every)
    return whole, part, np.searchsorted(whole, np.arange(count + 1))


def _best_division(
    problem: Problem, fits: Flags, worth: Ints
) -> Generator[None, None, list[tuple[int, int]]]:
    """The stock and the set of each bin, for the most worth and then the least cost."""
    whole, part, start = _subsets(len(worth))
    costs, stocks = [np.where(np.arange(len(worth)), _NEVER, 0)], []
    for stock, cost in enumerate(problem.cost.tolist()):
        price = np.where(fits[stock], cost, _NEVER - 1)[part]
        for _ in range(min(problem.pieces, problem.supply[stock])):
            least = np.minimum.reduceat(costs[-1][whole ^ part] + price, start[:-1])
            if (least >= costs[-1]).all():
                break
            costs.append(np.minimum(least, costs[-1]))
            stocks.append(stock)
        if stock % 8 == 7:
            yield
    yield
    placed = int(np.lexsort((costs[-1], -worth, costs[-1] >= _NEVER - 1))[0])
    bins = []
    for stock, before, after in reversed(list(zip(stocks, costs, costs[1:]))):
        if after[placed] < before[placed]:
            options = part[start[placed] : start[placed + 1]]
            options = options[fits[stock, options]]
            bins.append((stock, int(options[before[placed ^ options].argmin()])))
            placed ^= bins[-1][1]
    return bins
