"""Showing each better plan to the caller as a whole, verified solution."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from bppkit.base.arrays import Ints, ints
from bppkit.engine.material_groups import Group
from bppkit.engine.outcome import Outcome, assemble, total_rank
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.model.solution import Solution
from bppkit.search.state import Search
from bppkit.search.stop import Stop


class Enough(BaseException):
    """Raised through the running method when the caller is content with this solution."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution


class Improvements:
    """Keeps the best plan of each material, and shows each better whole to the caller.

    A material whose turn has not come has its part of the start, or else a greedy plan.
    """

    def __init__(
        self,
        instance: Instance,
        groups: list[Group],
        merged: bool,
        start: Plan | None,
        show: Callable[[Solution, list[Outcome]], None],
    ) -> None:
        self.instance, self.merged, self.show = instance, merged, show
        self.lock = threading.Lock()
        self.ended = False  # it stays set if `show` raises, as it does to end the solve
        self.shown: tuple[Any, ...] | None = None  # the score of the last solution shown
        self.groups = groups
        self.held = _greedy_outcomes(groups, start) if len(groups) > 1 else {}

    def watch(self, group: Group, search: Search) -> None:
        """Have a material's search report its better plans here."""
        if group in self.groups:
            search.on_improve = partial(self._improved, group)

    def _improved(self, group: Group, search: Search) -> None:
        """Take a search's new plan, if the other materials leave it the stock, and show all."""
        with self.lock:
            problem, plan = group.merged if self.merged else group.rows, search.plan
            if self.ended or (problem.stock_used(plan) > _supply_for(group, self.held)).any():
                return
            if search.excess_moves:
                return
            held = self.held.get(group)
            if not held or problem.existing or problem.score(plan) < held.search.score:
                self.held[group] = _outcome(group, problem, self.merged, plan)
            # A bound for less stock, or for other costs, does not hold for the job.
            searched = search.problem
            if (searched.supply >= problem.supply).all() and (searched.cost == problem.cost).all():
                self.held[group].search.prove(search.bound)
            self.finish(list(self.held.values()))

    def finish(self, outcomes: list[Outcome], solution: Solution | None = None) -> None:
        """Show the outcomes, unless they are no better than the last."""
        if self.shown is not None and total_rank(outcomes) >= self.shown:
            return
        self.shown = total_rank(outcomes)
        self.ended = True
        solution = solution or assemble(self.instance, outcomes)
        self.show(solution, outcomes)
        self.ended = False


def _greedy_outcomes(groups: list[Group], start: Plan | None = None) -> dict[Group, Outcome]:
    """Return a first outcome for each material: its part of the start, or a greedy plan."""
    held: dict[Group, Outcome] = {}
    for group in groups:
        left = replace(group.merged, supply=_supply_for(group, held))
        plan = first_plan(left) if start is None else group.adopt(start, merged=True)
        held[group] = _outcome(group, group.merged, True, plan)
    return held


def _supply_for(group: Group, held: dict[Group, Outcome]) -> Ints:
    """Return the stock that the plans of the other materials leave to this one."""
    used = ints(len(group.instance.stock))
    for other, search, *_ in held.values():
        if other is not group and not other.merged.opening:
            used[other.stock] += search.problem.stock_used(search.plan)
    return group.merged.supply - used[group.stock]


def _outcome(group: Group, problem: Problem, merged: bool, plan: Plan) -> Outcome:
    """Return an outcome with this plan and the quick bound."""
    search = Search(problem, Stop())
    search.impose(plan)
    search.prove(quick_bound(group.merged))
    return Outcome(group, search, merged, 0.0)
