"""Closing the gap of a saved solution with an exact model."""

from dataclasses import replace
from typing import NamedTuple

from bppkit.base.errors import InputError
from bppkit.base.exact import Number
from bppkit.engine.options import make_options
from bppkit.engine.pipeline import solve_with
from bppkit.model.solution import Solution


class Closure(NamedTuple):
    """What an exact model found for a saved solution."""

    method: str
    bound: Number
    better: Solution | None  # a plan that is better than the saved one


def close_gap(solution: Solution, time_limit: float | None, workers: int | None) -> Closure:
    """Solve a solution's job with the first exact model that takes it.

    Guillotine jobs are solved as free ones, which gives a bound but no plan.
    """
    instance = solution.instance
    relaxed = instance.dimension == 2 and instance.guillotine
    job = replace(instance, guillotine=False, stages=None, first_cut=None) if relaxed else instance
    refusals = []
    for method in ("arcflow", "cpsat") if instance.dimension == 1 else ("cpsat",):
        try:
            options = make_options(job, method, time_limit=time_limit, workers=workers)
            found = solve_with(job, options)
        except InputError as error:
            refusals.append(str(error))
            continue
        improves = not found.unplaced and (
            bool(solution.unplaced) or found.totals.cost < solution.totals.cost
        )
        bound = found.lower_bound
        if found.upper_bound is not None:
            bound = found.upper_bound
            improves = (found.totals.value or 0) > (solution.totals.value or 0)
        return Closure(method, bound, found if improves and not relaxed else None)
    raise InputError("no exact model takes this job: " + "; ".join(refusals))
