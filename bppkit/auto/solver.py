"""`auto`: the steps that every kind of problem goes through.

1. The problem's solver makes first plans.
2. If there are rules, the problem is solved without them, and that plan is repaired.
3. The solver improves the plan, beside the costlier bounds.
4. A small job on several kinds of stock is also solved on fewer of them.
5. The solver chooses among plans of equal cost.

A solver is a module that `strategies.SOLVERS` names. It has the functions `start` and `improve`,
and for step 5 it may have `finish` and `seconds_to_finish`.
"""

import math
from dataclasses import replace
from types import ModuleType

from bppkit.auto.settings import Auto, settings_of, uses
from bppkit.model.problem import Problem
from bppkit.search.state import Search
from bppkit.strategies import SOLVERS, STRATEGIES, load


def run(search: Search, settings: Auto) -> None:
    """Run `auto` as a method."""
    search.settings = settings
    solve(search)


def solve(search: Search) -> None:
    """Take a search through all the steps."""
    start(search)
    carry_on(search)


def start(search: Search) -> None:
    """Make the first plans."""
    _solver_for(search.problem).start(search)


def carry_on(search: Search) -> None:
    """Take a search that has its first plans through the remaining steps."""
    solver, stop = _solver_for(search.problem), search.stop
    if uses(search, "relax_and_repair") and not search.finished():
        is_finished = load(STRATEGIES["relax_and_repair"].entry).relax_and_repair(search)
        if is_finished:
            return
    search.was_cut_short = search.bound_cut_short = stop.due()
    if not search.exhausted():
        if hasattr(solver, "seconds_to_finish") and settings_of(search).finish:
            search.stop = stop.earlier(solver.seconds_to_finish(search))
        if uses(search, "fewer_stocks"):
            load(STRATEGIES["fewer_stocks"].entry).improve_and_try_fewer(search, solver.improve)
        else:
            solver.improve(search)
        search.was_stuck = search.is_stuck
        search.was_cut_short = search.was_stuck or search.stop.due()
        search.stop = stop
    search.stop = replace(stop, patience=math.inf)
    if search.balance or not search.provisional:
        finish(search)


def finish(search: Search) -> None:
    """Choose among the plans of equal cost. The engine calls this for a provisional search."""
    solver = _solver_for(search.problem)
    if hasattr(solver, "finish") and (search.balance or uses(search, "finish")):
        solver.finish(search)


def _solver_for(problem: Problem) -> ModuleType:
    """Return the module that leads the search for this problem."""
    return load(next(row.entry for row in SOLVERS if row.applies(problem)))
