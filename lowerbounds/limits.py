"""Lower bounds from limits. What the items use of one limit is bounded as a job for bars."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bppkit.base.arrays import exact_dot, totals
from bppkit.lowerbounds import bars
from bppkit.lowerbounds.stock_cover import cover_bound
from bppkit.model.bound import Bound, Crowding, DualFunction, Measure, OfLimit, strongest
from bppkit.model.problem import Problem, bar_problem


def limit_bounds(problem: Problem) -> Iterator[Bound]:
    """Yield the bounds of each limit: from its total, and on one kind of stock stronger ones."""
    uses, most = problem.resources
    for limit, (column, rooms) in enumerate(zip(uses.T, most.T)):
        # The verifier gives a limit of zero a room of one, where amounts may be negative.
        held = np.maximum(rooms, int(column.min() < 0))
        total = int(column @ problem.demand)
        yield cover_bound("limit", problem, total, held.tolist(), OfLimit(limit, Measure()))
        if len(rooms) > 1 or not 0 < rooms[0] < 1 << 52 or column.min() < 0:
            continue
        if problem.dimension == 1 and problem.sizes.all() and (column == column[0]).all():
            yield _crowding_bound(problem, limit, int(rooms[0] // column[0]))
        sizes, kind = np.unique(-column[column > 0], return_inverse=True)
        demand = totals(kind, problem.demand[column > 0], len(sizes))
        alone = replace(bar_problem(-sizes, demand, int(rooms[0])), cost=problem.cost)
        for bound in (bars.l2(alone), bars.dual_function_bound(alone)):
            if isinstance(bound.evidence, DualFunction):
                evidence = OfLimit(limit, bound.evidence)
                yield replace(bound, name=f"{bound.name} on a limit", evidence=evidence)


def _crowding_bound(problem: Problem, limit: int, places: int) -> Bound:
    """Return the bound for bars that hold at most `places` items.

    An item over half a bar also counts for the places that it leaves no room to fill. Several
    lengths are tried for the shortest item that counts.
    """
    sizes, room, bounds = problem.measure, int(problem.room[0]), []
    for least in np.unique(sizes)[:64:4].tolist():
        partners = np.where(
            2 * sizes > room, np.minimum((room - sizes) // least, places - 1), places - 1
        )
        total = exact_dot((places - partners) * (sizes >= least), problem.demand)
        bounds.append(cover_bound("crowding", problem, total, [places], Crowding(limit, least)))
    return strongest(bounds)


def sizes_alone(problem: Problem) -> Problem | None:
    """Return the problem without rules and values, and for bars with one kind for each length.

    Return None if no item has a length.
    """
    if problem.dimension > 1:
        return problem.plain()
    solid = problem.measure > 0
    sizes, first, kind = np.unique(-problem.measure[solid], return_index=True, return_inverse=True)
    demand = totals(kind, problem.demand[solid], len(sizes))
    return problem.plain().of_kinds(np.flatnonzero(solid)[first], demand) if len(sizes) else None
