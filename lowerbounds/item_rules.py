"""Bounds from the rules between items: pieces that must all be apart, and the classes."""

import numpy as np

from bppkit.base.arrays import Flags2D, Ints, exact_dot, ints, totals
from bppkit.lowerbounds.stock_cover import cover_bound
from bppkit.model.bound import Bound, Classes, Clique
from bppkit.model.problem import Problem
from bppkit.rules.pairs import compatible_kinds, without_refunds

_STARTS = 12  # kinds from which a clique is grown
_START_CELLS = 10_000_000  # pairs in all the starts together


def tag_clique(problem: Problem) -> Clique:
    """Return the most pieces that share a tag which must be apart from itself."""
    conflicts, kind, label = problem.labels()
    first, second = conflicts.edges
    pieces = totals(label, problem.demand[kind], conflicts.labels)
    loops = first[first == second]
    return Clique(kind[label == loops[pieces[loops].argmax()]] if len(loops) else ints(0), ints(0))


def graph_clique(problem: Problem) -> Clique:
    """Return the most pieces found of which no two can share a bin, by size or by rule.

    It is grown greedily from each of the kinds with the most conflicts.
    """
    apart = ~compatible_kinds(problem)
    # If two copies of a kind cannot share a bin, all its copies count.
    weight = np.where(apart.diagonal(), problem.demand, 1).astype(float)
    alone = apart.diagonal().copy()
    np.fill_diagonal(apart, False)
    reach = _neighbour_weights(apart, weight) + weight
    starts = np.argsort(-reach, kind="stable")[: 1 + min(_STARTS, _START_CELLS // apart.size)]
    cliques = [_grown(apart, weight, reach - weight, start) for start in starts.tolist()]
    best = max(cliques, key=lambda own: weight[own].sum())
    return Clique(best[alone[best]], best[~alone[best]])


def _neighbour_weights(rows: Flags2D, weight: np.ndarray) -> np.ndarray:
    """Return the weights of these rows summed by column, without a float copy of the table."""
    return np.einsum("i,ij->j", weight, rows)


def _grown(apart: Flags2D, weight: np.ndarray, degree: np.ndarray, kind: int) -> Ints:
    """Grow a clique from one kind. The next is the one that keeps the most weight in reach."""
    clique, candidate, degree = [], np.ones(len(apart), bool), degree.copy()
    while True:
        clique.append(kind)
        dropped = np.flatnonzero(candidate & ~apart[kind])
        candidate[dropped] = False
        if not candidate.any():
            return np.sort(clique)
        degree -= _neighbour_weights(apart[dropped], weight[dropped])
        kind = int(np.where(candidate, degree + weight, -1).argmax())


def pieces_in(problem: Problem, clique: Clique) -> int:
    """Return the number of pieces in a clique."""
    return exact_dot(problem.demand[clique.every], np.ones_like(clique.every)) + len(clique.once)


def clique_bound(problem: Problem, clique: Clique) -> Bound:
    """Return the cost of a bin for each piece of the clique, of stock that takes any of them."""
    takes = without_refunds(problem).stock_for(np.append(clique.every, clique.once)).any(axis=0)
    return cover_bound(
        "clique", problem, pieces_in(problem, clique), takes.astype(int).tolist(), clique
    )


def class_bound(problem: Problem) -> Bound:
    """Return the bound from `max_classes`: each class is in at least as many bins as it fills."""
    conflicts, kind, label = problem.labels()
    is_class = label >= conflicts.first_class
    # A merged set of several classes counts for each of them, but its length for none.
    single = np.bincount(kind[is_class], minlength=len(problem.demand)) == 1
    kind, label = kind[is_class], label[is_class]
    measure = totals(label, (problem.measure * problem.demand * single)[kind], conflicts.labels)
    bins = np.maximum(1, -(-measure[np.unique(label)] // max(1, int(problem.room.max()))))
    most = [conflicts.max_classes] * len(problem.cost)
    return cover_bound("classes", problem, int(bins.sum()), most, Classes())
