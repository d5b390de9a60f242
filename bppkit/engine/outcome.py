"""From the searches of all materials to one verified solution."""

import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError, listed
from bppkit.base.exact import Exact
from bppkit.base.option_names import option
from bppkit.engine.certificate import certificate_of
from bppkit.engine.material_groups import Group
from bppkit.lowerbounds.selection import plain_bound
from bppkit.model.assignment import bare_solution
from bppkit.model.balance import total_balance
from bppkit.model.existing_bins.present import in_bin_order
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.solution import Solution, layout_records
from bppkit.saw.offcuts import cuts_and_offcuts
from bppkit.saw.preference import PREFERENCES
from bppkit.search.state import Search
from bppkit.verifier import verify
from bppkit.verifier.assignments import present_faults
from bppkit.verifier.certificates import TOO_HARD, recheck
from bppkit.verifier.feasibility import find_faults


class Outcome(NamedTuple):
    """The finished search of one material."""

    group: Group
    search: Search
    merged: bool  # whether the plan is in the group's merged kinds
    seconds: float

    def details(self) -> dict[str, Any]:
        """Return what the solution's `run` records of this search."""
        history = [
            [round(row[0], 4), row[1], row[2], round(row[3], 4)] for row in self.search.history
        ]
        front = [self._trade_off(plan) for plan in self.search.front]
        lists = {"history": history, "front": front}
        return self.search.details | {key: value for key, value in lists.items() if value}

    def _trade_off(self, plan: Plan) -> dict[str, Any]:
        """Return the record of one plan on the front of bins against imbalance."""
        instance, plan = self.group.instance, self.group.restore(plan, self.merged)
        layouts = layout_records(plan, instance.items.scale, instance.items)
        return {
            "bins": plan.bins,
            "imbalance": total_balance(instance, plan)[0],
            "layouts": layouts,
        }


def total_score(outcomes: list[Outcome]) -> tuple[Exact, Fraction]:
    """Return the worth left unplaced and the cost, summed over the materials."""
    unplaced = sum(o.search.score[0] * o.group.unit for o in outcomes)
    return unplaced, sum((o.search.cost * o.group.cost_step for o in outcomes), Fraction(0))


def total_rank(outcomes: list[Outcome]) -> tuple[Exact, ...]:
    """Return the total score, or with existing bins what `Problem.rank` orders by."""
    unplaced, cost = total_score(outcomes)
    if not (outcomes and (instance := outcomes[0].group.instance).existing_bins):
        return unplaced, cost
    moves = sum(outcome.search.moves for outcome in outcomes)
    excess = 0 if instance.max_moves is None else max(0, moves - instance.max_moves)
    return excess, unplaced, 0 if instance.seeks_value else cost, moves


def assemble(instance: Instance, outcomes: list[Outcome], joint: Outcome | None = None) -> Solution:
    """Join the outcomes into one verified solution. `joint` bounds all materials together."""
    outcomes = sorted(outcomes, key=lambda outcome: outcome.group.items[0])
    return certified(joined_solution(instance, outcomes), outcomes, joint)


def certified(solution: Solution, outcomes: list[Outcome], joint: Outcome | None) -> Solution:
    """Add the cuts and the outcomes' bounds to a solution, and verify it."""
    solution = _with_cuts(solution, outcomes[0].search.prefer if outcomes else None)
    return with_checked_bound(solution, outcomes, joint)


def with_checked_bound(
    solution: Solution, outcomes: list[Outcome], joint: Outcome | None
) -> Solution:
    """Give a solution the outcomes' bounds, and verify it.

    A plan that fails the check is an error. A bound that fails gives way to a weaker one.
    """
    faults = verify(solution := _with_bound(solution, outcomes, joint)).faults
    if not faults:
        return solution
    if broken := find_faults(solution):
        raise RuntimeError(f"a bug in bppkit: its plan failed the check: {broken[:5]}")
    too_hard = [fault for fault in faults if TOO_HARD in fault]
    # A bound that is too hard to recheck counts as a solver's, beside a plain one with evidence.
    for index, (group, search, *_) in enumerate([*outcomes, *filter(None, [joint])]):
        if f"certificate {index}: {TOO_HARD}" in too_hard:
            search.uncertified_bound = search.uncertified_bound or replace(
                search.bound, evidence=None
            )
            search.bound = plain_bound(group.merged)
    if too_hard:
        faults = verify(solution := _with_bound(solution, outcomes, joint)).faults
    if not faults:
        return solution
    warnings.warn(
        f"a bug in bppkit: a bound failed its check, so the plan has a weaker one ({faults[0]})",
        RuntimeWarning,
        stacklevel=2,
    )
    return _with_verifiers_bound(solution)


def with_bound_of(other: Solution, solution: Solution, *, is_bare: bool) -> Solution:
    """Give a solution the bound of another of the same job, and verify it. A bare one gets cuts."""
    solution = _with_cuts(solution, None) if is_bare else solution
    seeks_value = solution.instance.seeks_value
    if seeks_value or not (solution.unplaced or other.unplaced):
        bound = other.totals.upper_bound if seeks_value else other.totals.lower_bound
        solution = _with_status(
            replace(solution, certificate=other.certificate), Fraction(bound or 0)
        )
    else:
        solution = _with_verifiers_bound(solution)
    if not verify(solution).faults:
        return solution
    if broken := find_faults(solution):
        raise RuntimeError(f"a bug in bppkit: its plan failed the check: {broken[:5]}")
    # A bound that rests on a solver's word can be refuted by a better plan.
    return _with_verifiers_bound(solution)


def _with_verifiers_bound(solution: Solution) -> Solution:
    """Return the solution with no certificate, and the bound that the verifier finds by itself."""
    solution = replace(solution, certificate=[])
    if solution.unplaced and not solution.instance.seeks_value:
        return solution
    return _with_status(solution, abs(recheck(solution)[0]))


def joined_solution(instance: Instance, outcomes: list[Outcome]) -> Solution:
    """Return the plans of all materials as one solution, without cuts or a bound.

    Refuse the job if they take more moves than are allowed.
    """
    plans = []
    for group, search, merged, _ in outcomes:
        plan = search.plan
        # Layouts of single items cannot repeat, and grouping millions of them takes long.
        repeats = merged or search.problem.pieces > len(search.problem.demand)
        if repeats and not instance.existing_bins:
            # The order of the bins may mean something to a method from outside.
            plan = _neighbours_grouped(plan) if search.origin else plan.grouped_if_short()
        plans.append(group.restore(plan, merged))
    plan = join(plans) if plans else empty_plan(instance.dimension)
    if instance.existing_bins:
        plan = in_bin_order(instance, plan)
    solution, most = bare_solution(instance, plan), instance.max_moves
    if most is not None and solution.moves > most:
        raise InputError(
            f"{option('max_moves', most)} is too few to make the present bins legal, and the "
            f"fewest moves found are {solution.moves:,}: {listed(present_faults(instance), 5)}"
        )
    return solution


def _neighbours_grouped(plan: Plan) -> Plan:
    """Return the plan with each run of equal layouts as one that repeats."""
    entries = np.column_stack([plan.item, plan.count, plan.spot])
    keys = [(stock, entries[plan.entries(k)].tobytes()) for k, stock in enumerate(plan.stock)]
    firsts = np.flatnonzero([k == 0 or key != keys[k - 1] for k, key in enumerate(keys)])
    return plan.take(firsts, np.add.reduceat(plan.repeat, firsts)) if keys else plan


def _with_cuts(solution: Solution, prefer: str | None) -> Solution:
    """Return the solution with its cuts and offcuts, and for sheets its balance."""
    if solution.instance.dimension == 3 or (solution.sizes and solution.instance.dimension == 1):
        return solution
    closed = solution.closed
    cuts, largest, kept = cuts_and_offcuts(closed, PREFERENCES[prefer])
    totals = solution.totals._replace(offcut=largest, offcuts=tuple(kept))
    if solution.instance.dimension > 1:
        imbalance, offset = total_balance(closed.instance, closed.plan)
        totals = totals._replace(imbalance=imbalance, gravity_offset=offset)
    return replace(solution, totals=totals, cuts=cuts)


def _with_bound(solution: Solution, outcomes: list[Outcome], joint: Outcome | None) -> Solution:
    """Return the solution with the outcomes' certificates and their bound.

    A partial plan gets none, unless the objective is value.
    """
    seeks_value = solution.instance.seeks_value
    if solution.unplaced and not seeks_value:
        return solution
    bound = sum((o.group.stated(o.search.floor) for o in outcomes), Fraction(0))
    parts = [certificate_of(o.group, o.search.bound, o.search.uncertified_bound) for o in outcomes]
    if joint:
        group, search = joint.group, joint.search
        bound = (min if seeks_value else max)(bound, group.stated(search.floor))
        parts.append(
            certificate_of(group, search.bound, search.uncertified_bound) | {"joint": True}
        )
    return _with_status(replace(solution, certificate=parts), bound)


def _with_status(solution: Solution, bound: Fraction) -> Solution:
    """Return the solution with this bound, and the status that follows from it."""
    totals = solution.totals
    if solution.instance.seeks_value:
        totals, met = totals._replace(upper_bound=bound), bound == totals.value
    else:
        totals, met = totals._replace(lower_bound=bound), bound == totals.cost
    return replace(solution, totals=totals, status="optimal" if met else "feasible")
