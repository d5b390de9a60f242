"""The proven optimum of a few parts: which sets of them fit which sheet, and their best division.

Sets are bit masks. A set that no guillotine layout holds is searched for a free one only once the
best division needs it.
"""

from collections.abc import Generator
from functools import cache

import numpy as np

from bppkit.auto.exact_layouts import free_layout, guillotine_layouts
from bppkit.auto.proving import bounds
from bppkit.base.arrays import Flags, Ints, ints
from bppkit.model.bound import Bound
from bppkit.model.plan import plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_sets
from bppkit.search.state import Search, Strategy

_SLICES_FOR_FEW, _SLICES_FOR_BOUNDS = 150, 40
_FEWEST = 7  # pieces, whose exact search is never cut short
_ALWAYS_SAWN = 3  # a layout that no saw can cut takes four parts
_MOST_STOCKS = 200
_NEVER = 1 << 62


def settle(search: Search, lanes: list[Strategy]) -> None:
    """Bounds come before the exact search, since theirs is a proof that can be checked."""
    proving, exact = bounds(search), solve_exactly(search)
    search.rotate([proving], slices=_SLICES_FOR_BOUNDS)
    search.rotate([exact], slices=None if search.problem.pieces <= _FEWEST else _SLICES_FOR_FEW)
    if not search.uncertified_bound:
        search.rotate([proving, *lanes], slices=_SLICES_FOR_FEW)


def solve_exactly(search: Search) -> Strategy:
    problem = search.problem
    if len(problem.cost) > _MOST_STOCKS or int(problem.cost.max()) * problem.pieces >= _NEVER:
        return
    kinds = problem.kind_of_pieces()
    member = (np.arange(1 << len(kinds))[:, None] >> np.arange(len(kinds)) & 1).astype(bool)
    worth = member @ problem.worth[kinds]
    fits = (member @ problem.measure[kinds] <= problem.room[:, None]) & obeying_sets(problem, kinds)
    if problem.dimension == 1:
        bins = yield from _best_division(problem, fits, worth)
        spot = None
    elif found := (yield from _laid_out(problem, kinds, member, fits)):
        bins, spot = found
    else:
        return
    bin_of = np.full(len(kinds), -1)
    for b, (_, chosen) in enumerate(bins):
        bin_of[member[chosen]] = b
    search.offer(plan_of_pieces(kinds, bin_of, spot, np.array([s for s, _ in bins], np.int64)))
    least = search.cost if search.complete else problem.cost_of_all_stock + 1
    search.prove(Bound("every division", least if problem.values is None else search.score[0]))


def _laid_out(
    problem: Problem, kinds: Ints, member: Flags, allowed: Flags
) -> Generator[None, None, tuple[list[tuple[int, int]], Ints] | None]:
    """The best division into sets that fit a sheet, and each piece's spot."""
    shape, sets = np.column_stack([problem.sizes, problem.turnable])[kinds], np.arange(len(member))
    rules = problem.capacity, problem.stages, problem.first_axes
    sawn = yield from guillotine_layouts(shape, *rules)
    fits = sawn.block >= 0
    if not problem.guillotine:
        fits |= _may_fit(fits, member, problem.measure[kinds], problem.room)
    while True:
        bins = yield from _best_division(problem, fits & allowed, member @ problem.worth[kinds])
        spot = ints(len(kinds), 3)
        for stock, chosen in bins:
            inside = member[chosen]
            spots: Ints | None
            if sawn.block[stock, chosen] >= 0:
                spots = sawn.spots(stock, chosen)[inside]
            else:
                spots = yield from free_layout(shape[inside], problem.capacity[stock])
            if spots is None:
                return None
            if not len(spots):
                smaller = (problem.capacity <= problem.capacity[stock]).all(axis=1)
                fits[np.ix_(smaller, sets & chosen == chosen)] = False
                break
            spot[inside] = spots
        else:
            return bins, spot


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
    whole = part = ints(1)
    for piece in range(count.bit_length() - 1):
        bit = 1 << piece
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.lexsort((part, whole))
    whole, part = whole[order], part[order]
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
