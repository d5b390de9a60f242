"""The solutions that are to be recombined, checked and taken apart by material."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact
from bppkit.engine.given_plans import start_plan
from bppkit.engine.material_groups import split_by_material
from bppkit.engine.outcome import with_bound_of
from bppkit.model.assignment import bare_solution
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.solution import Solution
from bppkit.verifier import verify

Individual = list[Plan]  # a plan for each material, over the rows of its group


class Parents:
    """Valid solutions of one job, and the way from a child of theirs back to a solution."""

    def __init__(self, solutions: Sequence[Any], names: Sequence[str]) -> None:
        """Check the solutions. An error calls each by its name."""
        for solution, name in zip(solutions, names):
            _check(solution, name)
        _check_one_job(solutions, names)
        self.solutions: Sequence[Solution] = solutions
        self.instance = solutions[0].instance
        self.groups = split_by_material(self.instance)
        plans = (start_plan(self.instance, solution) for solution in solutions)
        self.individuals = [[group.adopt(plan, False) for group in self.groups] for plan in plans]

    def score(self, individual: Individual) -> tuple[Exact, Fraction]:
        """Return the worth that an individual leaves unplaced, then its cost. Less is better."""
        scores = [(group, *group.rows.score(plan)) for group, plan in zip(self.groups, individual)]
        unplaced = sum(worth * group.unit for group, worth, _ in scores)
        return unplaced, sum((cost * group.cost_step for group, _, cost in scores), Fraction(0))

    def solution_of(self, individual: Individual) -> Solution:
        """Return an individual as a verified solution, with the strongest bound of any parent."""
        plans = [
            group.restore(plan.grouped_if_short(), False)
            for group, plan in zip(self.groups, individual)
        ]
        plan = join([empty_plan(self.instance.dimension), *plans])
        return with_bound_of(self.strongest, bare_solution(self.instance, plan), is_bare=True)

    def with_strongest_bound(self, index: int) -> Solution:
        """Return a parent with its own layouts and cuts, and the strongest bound of any parent."""
        return with_bound_of(self.strongest, replace(self.solutions[index], run={}), is_bare=False)

    @property
    def strongest(self) -> Solution:
        """The parent with the strongest bound."""
        if self.instance.seeks_value:
            return min(self.solutions, key=lambda solution: solution.totals.upper_bound or 0)
        return max(self.solutions, key=lambda one: (not one.unplaced, one.totals.lower_bound))


def _check(solution: Any, name: str) -> None:
    """Refuse anything but a valid solution of a kind and a size that can be recombined."""
    if not isinstance(solution, Solution):
        raise InputError(f"{name} is no Solution; bppkit.load and bppkit.from_assignment make one")
    instance, plan = solution.instance, solution.plan
    if instance.is_open:
        raise InputError(
            f"{name} has a roll, an open side or an even share; only stock of a fixed size can be "
            "recombined"
        )
    if instance.existing_bins:
        raise InputError(f"{name} has existing bins, whose moves recombination does not count")
    pieces = float(plan.loads(np.ones(len(instance.items))) @ plan.repeat)
    for what, count, most in (
        ("bins", plan.bins, limits.RECOMBINED_BINS),
        ("pieces", int(pieces), limits.RECOMBINED_PIECES),
    ):
        if count > most:
            raise InputError(f"{name} has {count:,} {what}; at most {most:,} can be recombined")
    if faults := verify(solution).faults:
        raise InputError(f"{name} has a fault: {faults[0]}")


def _check_one_job(solutions: Sequence[Solution], names: Sequence[str]) -> None:
    """Refuse solutions whose jobs differ in more than their names."""
    ours = solutions[0].instance.to_dict()
    for solution, name in zip(solutions[1:], names[1:]):
        theirs = solution.instance.to_dict()
        keys = [key for key in ours | theirs if key != "name" and ours.get(key) != theirs.get(key)]
        if keys:
            raise InputError(
                f"{names[0]} and {name} differ in their {' and '.join(keys)}; they must solve one "
                "job, with its items in one order"
            )
