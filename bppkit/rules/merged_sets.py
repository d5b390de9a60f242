"""Merging each set that must be together into one piece of its total length, area or volume.

For bars that is the same problem. For sheets and boxes it is an easier one, without the geometry.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, offsets, ranges
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import Problem
from bppkit.rules.between_items import stock_choices


class Sets(NamedTuple):
    """What a piece of each merged kind consists of. A kind in no set is its own one member."""

    start: Ints  # kind k has the members member[start[k] : start[k + 1]], in rising order
    member: Ints
    copies: Ints  # of each member, in one merged piece

    def spread(self, plan: Plan) -> Plan:
        """Return a 1D plan of merged kinds with the members in their place."""
        lengths = np.diff(self.start)[plan.item]
        rows = ranges(self.start[plan.item], lengths)
        count = np.repeat(plan.count, lengths) * self.copies[rows]
        start = offsets(lengths)[plan.start]
        return plan_of_bars(plan.stock, plan.repeat, start, self.member[rows], count)

    def merged_kinds(self) -> Ints:
        """Return the merged kind to which each kind belongs."""
        owner = np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))
        return owner[np.argsort(self.member)]

    def summed(self, column: np.ndarray) -> np.ndarray:
        """Return the sum of a column of the members over one piece of each merged kind."""
        return np.add.reduceat((column[self.member].T * self.copies).T, self.start[:-1])


def merge_sets(problem: Problem) -> tuple[Problem, Sets]:
    """Return the 1D problem with a kind for each set and each other kind, and their members.

    The kinds keep the order of their first members.
    """
    assert problem.together is not None
    in_set, kinds = problem.together >= 0, np.arange(len(problem.demand))
    _, first, own = np.unique(problem.together, return_index=True, return_inverse=True)
    leader = np.where(in_set, first[own], kinds)
    member = np.argsort(leader, kind="stable")
    start = np.flatnonzero(np.diff(leader[member], prepend=-1, append=-1))
    sets = Sets(start, member, np.where(in_set, problem.demand, 1)[member])
    leaders = member[start[:-1]]
    merged = Problem(
        sizes=sets.summed(problem.measure)[:, None],
        demand=np.where(in_set, 1, problem.demand)[leaders],
        turnable=np.zeros(len(leaders), bool),
        weights=sets.summed(problem.weights),
        capacity=problem.room[:, None],
        supply=problem.supply,
        cost=problem.cost,
        kerf=problem.kerf,
        min_offcut=problem.min_offcut if problem.dimension == 1 else None,
        opening=problem.opening,
        values=None if problem.values is None else sets.summed(problem.values),
        uses=None if problem.uses is None else sets.summed(problem.uses),
        limits=problem.limits,
    )
    return _with_conflicts(_with_stock_choices(merged, problem, sets), problem, sets), sets


def _with_stock_choices(merged: Problem, problem: Problem, sets: Sets) -> Problem:
    """Allow each merged kind only the stock that takes every one of its members."""
    if problem.accepts is None and problem.dimension == 1:
        return merged
    takes = replace(problem, uses=None, limits=None).stock_for(sets.member)
    only_on, accepts = stock_choices(np.logical_and.reduceat(takes, sets.start[:-1]))
    return merged if accepts.all() else replace(merged, only_on=only_on, accepts=accepts)


def _with_conflicts(merged: Problem, problem: Problem, sets: Sets) -> Problem:
    """Give each merged kind the labels of all its members."""
    if problem.conflicts is None or problem.profile is None:
        return merged
    owner, label = problem.conflicts.labels_of(problem.profile[sets.member])
    labels, edges = label.tolist(), np.searchsorted(owner, sets.start).tolist()
    conflicts, profile = problem.conflicts.with_profiles(labels[a:b] for a, b in pairwise(edges))
    return replace(merged, conflicts=conflicts, profile=profile)
