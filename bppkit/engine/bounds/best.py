"""The best bound of an instance, which depends on no method and on no solve's time limit."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from bppkit.base.exact import Exact
from bppkit.engine.material_groups import Group, split_by_material
from bppkit.engine.outcome import Outcome, with_checked_bound
from bppkit.engine.shared_stock import as_one_material, compete
from bppkit.lowerbounds.selection import quick_bound, stronger_bounds
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.search.state import Search
from bppkit.search.stop import Stop


class BestBound(NamedTuple):
    """The bound of each material, and of all together if they compete for stock."""

    instance: Instance
    outcomes: list[Outcome]
    joint: Outcome | None
    complete: bool  # whether more time would give no better one

    @property
    def value(self) -> Fraction:
        """The lower bound on cost, or the upper bound on value."""
        parts = [self.outcomes, *([[self.joint]] if self.joint else [])]
        sums = (sum((o.group.stated(o.search.floor) for o in part), Fraction(0)) for part in parts)
        return min(sums) if self.instance.seeks_value else max(sums)

    def meets(self, reached: Exact | None) -> bool:
        """Return whether it proves that a plan of this cost or value is optimal."""
        if reached is None:
            return False
        return self.value <= reached if self.instance.seeks_value else self.value >= reached


def best_bound(instance: Instance, stop: Stop, reached: Exact | None = None) -> BestBound:
    """Work out the bounds until all are done, the stop is due, or they meet `reached`.

    That is the cost or value of a plan. It only ends the work, and never changes a bound.
    """
    groups = sorted(split_by_material(instance), key=lambda group: group.items[0])
    joint = _quickly(as_one_material(instance), stop) if compete(groups) else None
    found = BestBound(instance, [_quickly(group, stop) for group in groups], joint, complete=True)
    waiting = [
        (search, stronger_bounds(group.merged, search.floor, math.inf, math.inf))
        for group, search, *_ in filter(None, [*found.outcomes, joint])
    ]
    is_met = found.meets(reached)
    # The materials take turns, so that a slow one does not leave the others without time.
    while waiting and not is_met:
        if stop.due():
            return found._replace(complete=False)
        search, bounds = waiting.pop(0)
        for bound in islice(bounds, 1):
            waiting.append((search, bounds))
            if bound:
                search.prove(bound)
                is_met = found.meets(reached)
    return found


def _quickly(group: Group, stop: Stop) -> Outcome:
    """Return an outcome without a plan, and with the best bound that takes no search."""
    search = Search(group.merged, stop)
    search.prove(quick_bound(group.merged))
    return Outcome(group, search, True, 0.0)


def with_best_bound(solution: Solution, stop: Stop) -> tuple[Solution, bool]:
    """Return a valid solution with the best bound for its own, and whether that was done in time.

    The new bound has passed `verify`. It may be weaker than one that a solver has proved.
    """
    totals = solution.totals
    reached = totals.value if solution.instance.seeks_value else totals.cost
    found = best_bound(solution.instance, stop, reached)
    run = {key: value for key, value in solution.run.items() if key != "bound_cut_short"}
    if not found.complete:
        run["bound_cut_short"] = True
    bounded = with_checked_bound(replace(solution, run=run), found.outcomes, found.joint)
    return bounded, found.complete
