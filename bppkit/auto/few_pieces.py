"""The proven optimum of a job of a few pieces.

It finds which sets of pieces fit which stock, and then the best division into such sets, by dynamic
programming. Sets are bit masks. A set that no guillotine layout holds is searched for a free layout
only once the best division needs it.
"""

from collections.abc import Generator
from functools import cache

import numpy as np

from bppkit.auto.exact_layouts import free_layout, guillotine_layouts
from bppkit.auto.proving import bounds
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Flags, Ints, ints
from bppkit.model.bound import Bound
from bppkit.model.plan import plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_sets
from bppkit.search.state import Search, Strategy

_ALWAYS_SAWN = 3  # a layout that no saw can cut takes four parts
_MOST_STOCKS = 200
_NEVER = 1 << 62  # the cost of a set that cannot be packed


def solve_few_pieces(search: Search, lanes: list[Strategy]) -> None:
    """Solve a job of a few pieces: by bounds, then exactly, and if that fails briefly by `lanes`.

    The bounds come first, since theirs is a proof that can be checked.
    """
    proving, exact = bounds(search), solve_exactly(search)
    search.run_in_turn([proving], slices=tuning.EXACT_BOUND_SLICES)
    is_tiny = search.problem.pieces <= tuning.EXACT_UNLIMITED_PIECES
    search.run_in_turn([exact], slices=None if is_tiny else tuning.EXACT_SEARCH_SLICES)
    if not search.uncertified_bound:
        search.run_in_turn([proving, *lanes], slices=tuning.EXACT_SEARCH_SLICES)


def solve_exactly(search: Search) -> Strategy:
    """Offer the optimal plan and its bound, unless the job proves too hard."""
    problem = search.problem
    if len(problem.cost) > _MOST_STOCKS or int(problem.cost.max()) * problem.pieces >= _NEVER:
        return
    kinds = problem.kind_of_pieces()
    # Sets by pieces: whether the set has the piece.
    member = (np.arange(1 << len(kinds))[:, None] >> np.arange(len(kinds)) & 1).astype(bool)
    worth = member @ problem.worth[kinds]
    fits = (member @ problem.measure[kinds] <= problem.room[:, None]) & obeying_sets(problem, kinds)
    if problem.dimension == 1:
        bins = yield from _best_division(problem, fits, worth)
        spot = None
    elif found := (yield from _divide_and_lay_out(problem, kinds, member, fits)):
        bins, spot = found
    else:
        return
    bin_of = np.full(len(kinds), -1)
    for b, (_, chosen) in enumerate(bins):
        bin_of[member[chosen]] = b
    search.offer(plan_of_pieces(kinds, bin_of, spot, np.array([s for s, _ in bins], np.int64)))
    least = search.cost if search.complete else problem.cost_of_all_stock + 1
    search.prove(Bound("every division", least if problem.values is None else search.score[0]))


def _divide_and_lay_out(
    problem: Problem, kinds: Ints, member: Flags, allowed: Flags
) -> Generator[None, None, tuple[list[tuple[int, int]], Ints] | None]:
    """Return the best division into sets that fit a sheet, and each piece's spot.

    A set that turns out not to fit is ruled out, and the pieces are divided again. Return None if
    the search for a free layout gives up.
    """
    shape = np.column_stack([problem.sizes, problem.turnable])[kinds]
    sets = np.arange(len(member))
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
    """Return, for each stock and set, whether a free layout may exist.

    It may if the area suffices and each small subset has a guillotine layout.
    """
    ruled_out = ~sawn & (member.sum(axis=1) <= _ALWAYS_SAWN) | (member @ area > room[:, None])
    ruled_out[:, 0] = False
    for piece, has in enumerate(member.T):
        ruled_out[:, has] |= ruled_out[:, np.flatnonzero(has) ^ 1 << piece]
    return ~ruled_out


@cache
def _subsets(count: int) -> tuple[Ints, Ints, Ints]:
    """Return all pairs of a set and a subset as two arrays, and where each set's pairs begin."""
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
    """Return the stock and the set of each bin, for the most worth and then the least cost."""
    whole, part, start = _subsets(len(worth))
    # Each stage offers one more bin, of `stocks[i]`. `costs[i + 1]` is each set's least cost then.
    costs = [np.where(np.arange(len(worth)), _NEVER, 0)]
    stocks = []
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
