"""Placing the last pieces of an attempt, by repacking the bins that have room.

Where the least cost leaves next to no waste, single exchanges may never gather enough room. The
ordinary solver can, at the price of moving most pieces of the bins that it is given.
"""

import math
from dataclasses import replace

import numpy as np

from bppkit.auto.tuning import existing_bins as tuning
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import Plan, join
from bppkit.rules.existing_bins.matching import matched
from bppkit.search.state import Search
from bppkit.strategies import load


def completed(search: Search, plan: Plan, cost: int, random: np.random.Generator) -> Plan | None:
    """Return a partial plan completed within this cost, or None if that fails or cannot pay."""
    problem, existing = search.problem, search.problem.existing
    assert existing
    if problem.opening:
        problem = problem.closed([problem.opening.extent_below(cost + 1, 0)])
        cost = int(problem.supply[0])
    spare = problem.spare(plan)
    order = np.argsort(-spare, kind="stable")
    lacking = problem.total - int(plan.loads(problem.measure).sum())
    wanted = min(lacking * random.uniform(1, tuning.COMPLETION_ROOM), spare.sum())
    roomy = order[: np.searchsorted(spare[order].cumsum(), wanted) + 1]
    kept = plan.take(np.setdiff1d(order, roomy))
    rest, kinds = problem.after(kept)
    expected = existing.moves(plan) + tuning.COMPLETION_MOVED_SHARE * rest.pieces
    most = search.moves if search.solved else existing.max_moves
    if expected >= (math.inf if most is None else most) or search.stop.due():
        return None
    goal = cost - problem.cost_of(kept)
    trial = search.trial(rest, tuning.COMPLETION_SHARE, goal)
    trial.stop = replace(trial.stop, iterations=tuning.COMPLETION_SLICES)
    trial.prove(quick_bound(rest))
    load("auto.solver:solve")(trial)
    if trial.score > (0, goal):
        return None
    return join([kept, matched(existing.without(kept.numbers), trial.plan.with_items(kinds))])
