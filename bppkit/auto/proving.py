"""The costlier bounds, as a strategy beside a search."""

import math

from bppkit.auto.settings import uses
from bppkit.auto.tuning import common as tuning
from bppkit.lowerbounds.selection import stronger_bounds
from bppkit.search.state import Search, Strategy


def bounds(search: Search, skipped: str = "") -> Strategy:
    """Compute the costlier bounds in slices, and hand each to the search. One may be skipped."""
    if not uses(search, "costly_bounds"):
        return
    ceiling = search.cost if search.complete else math.inf
    search.bound_cut_short = True
    for step, bound in enumerate(
        stronger_bounds(search.problem, search.floor, ceiling, math.inf, skipped)
    ):
        if bound:
            search.prove(bound)
        if bound or (step + 1) % tuning.BOUND_STEPS_PER_SLICE == 0 or search.finished():
            yield
    search.bound_cut_short = False
