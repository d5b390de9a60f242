"""Sharing limited stock among materials, by branch and bound on how much each may have.

Each is first solved as if it had all that it may. Where together they use too much of one kind, the
search branches: one material either makes do with less, or has more reserved for it, which the
others then lack.
"""

import heapq
import math
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.engine.group_solver import GroupSolver, bound_alone
from bppkit.engine.material_groups import Group, split_by_material
from bppkit.engine.outcome import Outcome, total_score
from bppkit.model.bound import Bound
from bppkit.model.instance import Instance
from bppkit.model.problem import UNLIMITED

_MOST_NODES = 2000
_NODES_BY_ITERATIONS = 30  # the most under a work limit
# Of the time left, for solving all materials once.
_FIRST_SHARE, _LATER_SHARE = 0.3, 0.2
_JOINT_SHARE = 0.3  # of the time left, for the bound on all materials together


def compete(groups: list[Group]) -> bool:
    """Return whether several materials may draw on the same limited stock."""
    stock = groups[0].instance.stock if len(groups) > 1 else ()
    return any(k.material is None and k.quantity is not None and not k.open for k in stock)


class _Node(NamedTuple):
    """A node of the tree: each material's reserved stock, the most it may have, and a bound."""

    reserved: Ints
    most: Ints
    floor: Fraction | float


class _Sharing:
    """Solves the materials within given amounts of stock, and remembers the outcomes."""

    def __init__(self, groups: list[Group], solver: GroupSolver) -> None:
        # The one with the largest item chooses first.
        self.groups = sorted(groups, key=lambda g: -int(g.merged.measure[0]) * g.unit)
        self.solver, self.share = solver, _FIRST_SHARE
        stock = groups[0].instance.stock
        self.supply = np.array([UNLIMITED if k.quantity is None else k.quantity for k in stock])
        self.known: list[list[Outcome]] = [[] for _ in groups]

    def outcome(self, material: int, limits: Ints) -> Outcome:
        """Return a material's outcome within these amounts of stock.

        An earlier one serves again if it had at least this much stock, and keeps within it.
        """
        group = self.groups[material]
        supply = np.minimum(limits[group.stock], group.merged.supply)
        for outcome in reversed(self.known[material]):
            problem = outcome.search.problem
            if (problem.supply >= supply).all() and (
                problem.stock_used(outcome.search.plan) <= supply
            ).all():
                return outcome
        self.known[material].append(self.solver.solve(group, supply, self.share / len(self.groups)))
        return self.known[material][-1]

    def used(self, outcome: Outcome) -> Ints:
        """Return how much of each limited kind of stock an outcome uses."""
        used = ints(len(self.supply))
        used[outcome.group.stock] = outcome.search.problem.stock_used(outcome.search.plan)
        return used * (self.supply < UNLIMITED)

    def limits(self, node: _Node) -> Ints:
        """Return the most that each material may use, given what is reserved for the others."""
        return np.minimum(node.most, self.supply - node.reserved.sum(axis=0) + node.reserved)

    def proportional(self, root: _Node, alone: list[Outcome]) -> _Node:
        """Return a node that reserves stock for the materials that want it, by their worth."""
        used = np.array([self.used(outcome) for outcome in alone])
        weight = (used > 0) * [[float(g.merged.total_worth * g.unit)] for g in self.groups]
        parts = (
            weight / np.maximum(weight.sum(axis=0), 1) * np.minimum(self.supply, used.sum(axis=0))
        )
        return root._replace(reserved=np.minimum(used, (parts * (1 - 1e-14)).astype(np.int64)))

    def in_turn(self, node: _Node, order: range) -> list[Outcome]:
        """Return plans within the stock: each material takes from what earlier ones left."""
        free, outcomes = self.supply - node.reserved.sum(axis=0), []
        for material in order:
            free = free + node.reserved[material]
            outcomes.append(self.outcome(material, np.minimum(free, node.most[material])))
            free = free - self.used(outcomes[-1])
        return outcomes


def share_stock(groups: list[Group], solver: GroupSolver) -> tuple[list[Outcome], Outcome | None]:
    """Return the outcome of each material, and a bound on them all where it adds to theirs."""
    sharing = _Sharing(groups, solver)
    order = range(len(groups))
    tie = count()  # keeps the heap from comparing nodes
    root = _Node(
        reserved=ints(len(groups), len(sharing.supply)),
        most=np.tile(sharing.supply, (len(groups), 1)),
        floor=0,
    )
    alone = [sharing.outcome(material, sharing.supply) for material in order]
    best = sharing.in_turn(root, order)
    sharing.share = _LATER_SHARE
    if total_score(best) > total_score(alone) and not solver.stop.due():
        best = min(best, sharing.in_turn(sharing.proportional(root, alone), order), key=total_score)
    joint = _joint_bound(best, solver) if total_score(best) > total_score(alone) else None
    seeks_value = groups[0].instance.seeks_value
    goal = (0, joint.search.floor * joint.group.cost_step if joint and not seeks_value else 0)
    limit = _MOST_NODES if solver.stop.iterations is None else _NODES_BY_ITERATIONS
    queue = [(total_score(alone), next(tie), root)]
    floor: Fraction | float = math.inf  # the least bound of the leaves
    if len(sharing.supply) <= 1 and not seeks_value:
        limit = 1  # with one kind of stock, sharing changes no cost
    for _ in range(limit):
        if not queue or solver.stop.due() or total_score(best) <= goal:
            break
        node = heapq.heappop(queue)[2]
        outcomes = [sharing.outcome(m, limits) for m, limits in enumerate(sharing.limits(node))]
        node = node._replace(floor=max(node.floor, _summed_bound(outcomes)))
        children = []
        if total_score(outcomes) < total_score(best):
            children = _branch(sharing, node, outcomes)
            best = min(best, sharing.in_turn(node, order[::-1]), key=total_score)
        if not children:
            floor = min(floor, node.floor)
        for child in children:
            heapq.heappush(queue, (total_score(outcomes), next(tie), child))
    floor = min([floor, *(node.floor for *_, node in queue)])
    if math.isfinite(solver.stop.deadline) and total_score(best) > goal:
        best, alone = _with_the_time_left(sharing, best, alone)
    return _with_bounds(best, alone, joint, floor)


def _with_the_time_left(
    sharing: _Sharing, best: list[Outcome], alone: list[Outcome]
) -> tuple[list[Outcome], list[Outcome]]:
    """Solve each unproven material again, in the time left and on the stock the others leave.

    Return the best outcomes, and those whose bounds hold for each material alone.
    """
    best, unsolved = list(best), [i for i, outcome in enumerate(best) if not outcome.search.solved]
    for done, index in enumerate(unsolved):
        if sharing.solver.stop.due():
            break
        old = best[index]
        free = sharing.supply - sum(sharing.used(other) for other in best if other is not old)
        again = sharing.solver.solve(old.group, free[old.group.stock], 1 / (len(unsolved) - done))
        best[index] = min(again, old, key=lambda outcome: outcome.search.score)
        # With one kind of stock, a bound does not depend on how much there is.
        first = next(outcome for outcome in alone if outcome.group is old.group)
        if (
            len(old.group.stock) == 1
            and old.group.merged.values is None
            and again.search.complete
            and again.search.floor > first.search.floor
        ):
            alone = [again if outcome is first else outcome for outcome in alone]
    return best, alone


def _branch(sharing: _Sharing, node: _Node, outcomes: list[Outcome]) -> list[_Node]:
    """Return the two children of a node, split on the most overused stock; none if all suffices."""
    used = np.array([sharing.used(outcome) for outcome in outcomes])
    excess = used.sum(axis=0) - sharing.supply
    if excess.max() <= 0:
        return []
    stock = int(excess.argmax())
    material = int((used - node.reserved)[:, stock].argmax())
    less = max(node.reserved[material, stock], used[material, stock] - (excess[stock] + 1) // 2)
    most, reserved = node.most.copy(), node.reserved.copy()
    most[material, stock], reserved[material, stock] = less, less + 1
    return [node._replace(most=most), node._replace(reserved=reserved)]


def _summed_bound(outcomes: list[Outcome]) -> Fraction | float:
    """Return the sum of the outcomes' bounds on cost, or infinity if one's stock cannot suffice."""
    if any(o.search.floor > o.search.problem.cost_of_all_stock for o in outcomes):
        return math.inf
    return sum((o.search.floor * o.group.cost_step for o in outcomes), Fraction(0))


def as_one_material(instance: Instance) -> Group:
    """Return the job as if all were of one material, which only makes it easier."""
    stock = tuple(replace(kind, material=None) for kind in instance.stock)
    items = replace(instance.items, materials=None)
    [mixed] = split_by_material(replace(instance, items=items, stock=stock))
    return mixed


def _joint_bound(outcomes: list[Outcome], solver: GroupSolver) -> Outcome:
    """Return a bound on all materials together."""
    mixed, (unplaced, cost) = as_one_material(outcomes[0].group.instance), total_score(outcomes)
    ceiling = mixed.merged.cost_of_all_stock + 1 if unplaced else int(cost / mixed.cost_step)
    return bound_alone(mixed, ceiling, solver.stop.share(_JOINT_SHARE))


def _with_bounds(
    best: list[Outcome], alone: list[Outcome], joint: Outcome | None, floor: Fraction | float
) -> tuple[list[Outcome], Outcome | None]:
    """Give the best outcomes bounds that hold however the stock is shared, and return them.

    The joint bound, raised to the tree's, is returned too, unless it adds nothing to their cost
    bounds.
    """
    bounds = {id(o.group): (o.search.bound, o.search.uncertified_bound) for o in alone}
    for outcome in best:
        outcome.search.bound, outcome.search.uncertified_bound = bounds[id(outcome.group)]
    if joint is None or joint.group.instance.seeks_value:
        return best, joint
    step = joint.group.cost_step
    joint.search.prove(Bound("branching", math.ceil(min(floor, total_score(best)[1]) / step)))
    return best, joint if joint.search.floor * step > _summed_bound(best) else None
