"""A part of a large plan, taken out to be searched as a problem of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, ints, totals
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem


class Region(NamedTuple):
    """A part of a plan, one layout for each bin, as a problem of its own."""

    problem: Problem
    bins: Plan  # the fullest first
    kinds: Ints  # the number of each of its kinds in the whole problem
    rest: Plan  # the bins outside it

    def whole(self, plan: Plan) -> Plan:
        """Return the plan for the whole problem, with this plan in place of the region's bins."""
        return join([self.rest, plan.with_items(self.kinds)])


def _spare_bulk(problem: Problem, plan: Plan) -> np.ndarray:
    """Return how much less of `Problem.bulk` each layout holds than the fullest."""
    loads = plan.loads(problem.bulk)
    return loads.max(initial=0) - loads


def choose_region(problem: Problem, plan: Plan, most: int, random: np.random.Generator) -> Region:
    """Choose a region of at most about `most` pieces.

    It has the emptiest bins, some random bins, and pieces that are unplaced.
    """
    kinds = len(problem.demand)
    spare = _spare_bulk(problem, plan) if problem.has_rules else problem.spare(plan)
    taken = plan.repeat
    if problem.pieces > most and len(plan):
        pieces = plan.loads(np.ones(kinds, np.int64))
        taken = ints(len(plan))
        # Up to half of the pieces come from the emptiest bins, and as many from random ones.
        for rank in (-spare * random.uniform(0.5, 1, len(plan)), random.random(len(plan))):
            order = np.argpartition(rank, min(most, len(plan) - 1))[:most]
            order = order[np.argsort(rank[order], kind="stable")]
            share = np.maximum(1, most // min(len(plan), 8) // pieces[order])
            wanted = np.minimum((plan.repeat - taken)[order], share)
            taken[order] += wanted * (np.cumsum(wanted * pieces[order]) <= most // 2)
    order = np.flatnonzero(taken)
    order = order[np.argsort(spare[order], kind="stable")]
    bins, rest = plan.take(order, taken[order]).one_per_bin(), plan.repeated(plan.repeat - taken)
    inside = bins.placed(kinds)
    unplaced = np.minimum(problem.demand - inside - rest.placed(kinds), most // 2)
    if unplaced.sum() > most // 2:
        unplaced = np.minimum(unplaced, random.multinomial(most // 2, unplaced / unplaced.sum()))
    if problem.together is not None:
        unplaced = _with_whole_sets(problem, unplaced, most // 2, random)
    smaller, kept = problem.restricted(inside + unplaced, problem.supply - problem.stock_used(rest))
    return Region(smaller, replace(bins, item=np.searchsorted(kept, bins.item)), kept, rest)


def _with_whole_sets(
    problem: Problem, chosen: Ints, most: int, random: np.random.Generator
) -> Ints:
    """Return a choice of unplaced pieces in which each set is whole or absent.

    Of the sets that the choice touches, random ones are taken until they have `most` pieces.
    """
    assert problem.together is not None
    own = problem.together + 1
    pieces = totals(own, problem.demand, int(own.max()) + 1)
    touched = random.permutation(np.unique(own[(chosen > 0) & (own > 0)]))
    taken = touched[np.cumsum(pieces[touched]) - pieces[touched] < most]
    return np.where(own > 0, problem.demand * np.isin(own, taken), chosen)
