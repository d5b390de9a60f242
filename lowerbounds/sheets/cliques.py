"""The 2D bound from items of which no two can share a sheet."""

from itertools import islice

import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.lowerbounds.sheets.scales import orientations
from bppkit.lowerbounds.stock_cover import least_cost
from bppkit.model.bound import Bound, Clique
from bppkit.model.problem import Problem

MOST_KINDS = 400
_MOST_CLIQUES = 3000


def clique_bound(problem: Problem) -> Bound:
    """Return the bound of the largest set of pieces found of which no two can share a sheet."""
    import networkx as nx

    ways = orientations(problem)[0]
    first, second = ways[:, None, :, None], ways[None, :, None, :]
    conflict = np.ones((len(ways), len(ways)), bool)
    for room in np.unique(problem.capacity, axis=0):
        both_fit = (np.maximum(first, second) <= room).all(axis=-1)
        conflict &= ~(both_fit & (first + second <= room).any(axis=-1)).any(axis=(2, 3))
    # A large kind conflicts with itself, so all its copies count. A small kind counts once. Each
    # clique of small kinds is joined by the large ones that conflict with all of it.
    large: list[int] = []
    for kind in np.flatnonzero(conflict.diagonal()).tolist():
        if conflict[kind, large].all():
            large.append(kind)
    large_kinds = np.array(large, np.int64)
    small = np.flatnonzero(~conflict.diagonal())
    graph = nx.from_numpy_array(conflict[np.ix_(small, small)])
    best = int(problem.demand[large_kinds].sum())
    evidence = Clique(large_kinds, small[:0])
    for clique in islice(nx.enumerate_all_cliques(graph), _MOST_CLIQUES):
        joined = large_kinds[conflict[np.ix_(small[clique], large_kinds)].all(axis=0)]
        count = len(clique) + exact_dot(problem.demand[joined], np.ones(len(joined), np.int64))
        if count > best:
            best, evidence = count, Clique(joined, small[clique])
    return Bound("clique", least_cost(problem, best, [1] * len(problem.cost)), evidence)


def lone_item_bound(problem: Problem) -> Bound:
    """Return the bound of a clique of one item: the cheapest stock that takes it must be bought."""
    kinds = np.arange(min(len(problem.demand), 1 + _MOST_CLIQUES // len(problem.cost)))
    costs = np.where(problem.stock_for(kinds), problem.cost, problem.cost.max()).min(axis=1)
    return Bound("clique", int(costs.max()), Clique(kinds[:0], kinds[[costs.argmax()]]))
