"""The graph of the arc-flow model: a node for each length that items can add up to."""

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.model.problem import Problem


def arc_tails(problem: Problem, most: int) -> dict[int, Ints] | None:
    """Return the nodes at which each kind's arcs start, or None if there are over `most` arcs.

    A piece follows only larger kinds and its own, which removes most of the symmetry.
    """
    capacity = int(problem.room.max())
    nodes = ints(1)  # at first, only length 0
    tails = {}
    for kind in np.argsort(-problem.measure, kind="stable").tolist():
        size, demand = int(problem.measure[kind]), int(problem.demand[kind])
        frontier = nodes.tolist()
        reached = set(frontier)
        kind_tails = []
        for _ in range(min(demand, capacity // size)):
            starts = [node for node in frontier if node + size <= capacity]
            kind_tails += starts
            frontier = [node + size for node in starts if node + size not in reached]
            reached.update(frontier)
            if len(kind_tails) > most:
                return None
        most -= len(kind_tails)
        tails[kind] = np.array(kind_tails, np.int64)
        nodes = np.fromiter(reached, np.int64)
    return tails
