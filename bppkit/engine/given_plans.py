"""Plans that come from the caller: a start for a solve, or an assignment to be judged."""

from dataclasses import replace
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, refuse
from bppkit.engine.group_solver import bound_alone
from bppkit.engine.material_groups import split_by_material
from bppkit.engine.outcome import Outcome, certified, total_rank
from bppkit.model.assignment import bare_solution, bins_of, plan_of_assignment
from bppkit.model.existing_bins.present import present_items
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan
from bppkit.model.solution import Solution
from bppkit.rules.existing_bins.matching import matched
from bppkit.search.state import Search
from bppkit.search.stop import Stop
from bppkit.verifier.assignments import assignment_faults
from bppkit.verifier.feasibility import find_faults
from bppkit.version import VERSION


def start_plan(instance: Instance, start: Any) -> Plan:
    """Return the plan of a given solution, which must hold for this instance. It may be partial."""
    if not isinstance(start, Solution):
        raise InputError("start takes a Solution; bppkit.load and bppkit.from_assignment make one")
    plan = start.plan
    known = (plan.item >= 0) & (plan.item < len(instance.items))
    stocked = (plan.stock >= 0) & (plan.stock < len(instance.stock))
    if start.instance.dimension != instance.dimension or not (known.all() and stocked.all()):
        raise InputError("start has items or stock that this instance lacks")
    if instance.dimension > 1:
        at = plan.at.astype(object) * instance.items.scale // start.scale
        plan = replace(plan, spot=np.column_stack([at.astype(np.int64), plan.turn]))
    plan = _in_existing_bins(instance, plan, start.instance)
    refuse([f"start does not fit: {fault}" for fault in find_faults(bare_solution(instance, plan))])
    return plan


def _in_existing_bins(instance: Instance, plan: Plan, earlier: Instance) -> Plan:
    """Return a start with the numbers of this instance's bins, which need not be its own."""
    if not instance.existing_bins:
        return replace(plan, bin=None)
    same = np.array_equal(present_items(earlier).bin, (present := present_items(instance)).bin)
    if same and earlier.existing_bins == instance.existing_bins and plan.bin is not None:
        return plan
    if not 0 <= plan.repeat.min(initial=0) <= plan.bins <= instance.pieces:
        raise InputError("start has more bins than this instance has pieces")
    return matched(present, plan)


def no_worse_than(start: Plan, outcomes: list[Outcome]) -> None:
    """Go back to the start where a method ended with a worse plan."""
    given = []
    for group, search, merged, _ in outcomes:
        given.append(Outcome(group, Search(search.problem, search.stop), merged, 0.0))
        given[-1].search.impose(group.adopt(start, merged))
    if total_rank(given) < total_rank(outcomes):
        for outcome, earlier in zip(outcomes, given):
            outcome.search.impose(earlier.search.plan)


def solution_of_assignment(
    instance: Instance, assignment: Any, positions: Any, rotated: Any, stock: Any
) -> Solution:
    """Check the caller's assignment of pieces to bins, and return it as a solution with a bound."""
    groups, bin_of = split_by_material(instance), bins_of(assignment, instance.pieces)
    plan = plan_of_assignment(instance, bin_of, positions, rotated, stock)
    refuse(assignment_faults(instance, plan, bin_of))
    solution, bounds = bare_solution(instance, plan), []
    if instance.seeks_value or not solution.unplaced:
        for group in groups:
            ceiling = group.merged.cost_of(group.adopt(plan, merged=True))
            bounds.append(bound_alone(group, ceiling, Stop()))
    solution = certified(solution, bounds, None)
    solution.run.update(method="assignment", version=VERSION)
    return solution
