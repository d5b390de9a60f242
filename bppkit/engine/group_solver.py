"""Solving one material: the chosen method, with bounds before or after it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.engine.material_groups import Group
from bppkit.engine.options import Options
from bppkit.engine.outcome import Outcome
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import Bounds, quick_bound, stronger_bounds
from bppkit.model.bound import CUT_SHORT, Bound
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_layouts
from bppkit.rules.clashes import without_layout
from bppkit.rules.relaxation import Listing
from bppkit.search.origin import Origin
from bppkit.search.state import Search
from bppkit.search.stop import Stop
from bppkit.strategies import load

Watcher = Callable[[Group, Search], None]  # is shown each search before it begins

# The work that the costlier bounds may take, by the kind of method.
_BOUND_WORK = {"direct": 3e8, "iterative": 4e9, "exact": 4e9, "outside": 4e9}
_BOUND_SHARE = 0.3  # of the time, that they may take before a method


@dataclass
class GroupSolver:
    """Solves one material at a time, with the options and the deadline of the whole job."""

    options: Options
    stop: Stop
    watchers: Sequence[Watcher] = ()
    start: Plan | None = None
    provisional: bool = False

    def solve(
        self, group: Group, supply: Ints, share: float, earlier: Search | None = None
    ) -> Outcome:
        """Solve a group with this much stock, in this share of the time that is left.

        The search goes on from the plan and the bounds of an earlier one with the same stock.
        """
        options, stop = self.options, self.stop.share(share)
        problem = merged = group.merged
        if options.method.keeps_order:
            rows = group.rows
            problem = replace(rows, sizes=rows.sizes.copy(), demand=rows.demand.copy())
        if (supply != merged.supply).any():
            problem, merged = replace(problem, supply=supply), replace(merged, supply=supply)
        search = Search(
            problem,
            stop,
            seed=options.seed,
            workers=options.workers,
            executor=options.executor,
            balance=options.balance,
            prefer=options.prefer,
        )
        search.in_quantities = group.rows.pieces > len(group.rows.demand)
        search.provisional = self.provisional
        search.listing = Listing(group.kind_of, group.rows.demand)
        if options.method.kind == "outside":
            search.origin = _origin(group, search, self.start)
        search.cost_step = group.cost_step
        if earlier:
            search.bound, search.uncertified_bound = earlier.bound, earlier.uncertified_bound
            search.history = earlier.history
        for watcher in self.watchers:
            watcher(group, search)
        start = earlier.plan if earlier else self._start_for(group, problem)
        seconds = _run_method(search, merged, options, start)
        if search.set_without_layout:
            raise InputError(without_layout(group.instance, *search.set_without_layout))
        # Time that the bounds took outside a method's budget is not taken from later materials.
        if search.stop.deadline > stop.deadline:
            self.stop = self.stop.earlier(stop.deadline - search.stop.deadline)
        return Outcome(group, search, not options.method.keeps_order, seconds)

    def finish(self, outcomes: list[Outcome]) -> None:
        """Run the method's last step, which provisional searches leave out, on each outcome."""
        for done, outcome in enumerate(outcomes):
            outcome.search.stop = self.stop.share(1 / (len(outcomes) - done))
            self.options.method.finish(outcome.search)

    def _start_for(self, group: Group, problem: Problem) -> Plan | None:
        """Return the given plan, if it places all of this material within the stock at hand."""
        if self.start is None:
            return None
        plan = group.adopt(self.start, not self.options.method.keeps_order)
        whole = problem.values is not None or problem.existing or not problem.score(plan)[0]
        usable = whole and (problem.stock_used(plan) <= problem.supply).all()
        return plan if usable else None


def _origin(group: Group, search: Search, start: Plan | None) -> Origin:
    """Return what a method from outside needs to know of the group behind its search."""

    def starting_plan() -> Plan:
        """Return the given plan if the search has the stock for it, and else a greedy one."""
        problem = search.problem
        given = None if start is None else group.adopt(start, merged=False)
        if given is not None and (problem.stock_used(given) <= problem.supply).all():
            return given
        merged = replace(group.merged, supply=problem.supply, cost=problem.cost)
        if problem.existing:
            load("auto.solver:start")(repaired := Search(merged, search.stop, search.seed))
        plan = repaired.plan if problem.existing else first_plan(merged)
        plan = plan.repeated(plan.repeat * obeying_layouts(merged, plan))
        return group.adopt(group.restore(plan, merged=True), merged=False)

    restore, adopt = partial(group.restore, merged=False), partial(group.adopt, merged=False)
    limits = tuple(group.limit_steps)
    return Origin(group.instance, group.items, limits, restore, adopt, starting_plan)


def bound_alone(group: Group, ceiling: int, stop: Stop) -> Outcome:
    """Return an outcome with a bound and no plan. `ceiling` is a cost that need not be passed."""
    search = Search(group.merged, stop)
    search.score = (0 if group.merged.values is None else group.merged.total_worth, ceiling)
    search.prove(quick_bound(group.merged))
    _tighten_bound(search, _costly_bounds(search, group.merged, _BOUND_WORK["direct"]), stop)
    return Outcome(group, search, True, 0.0)


def _run_method(search: Search, merged: Problem, options: Options, start: Plan | None) -> float:
    """Run the method and compute its bounds. Return the seconds of the method alone."""
    method, problem = options.method, search.problem
    run = method.load()
    if method.kind == "auto":
        began = perf_counter()
        search.prove(quick_bound(problem))
        if start:
            search.offer(start)
        run(search, options.settings)
        return perf_counter() - began
    # The other methods know no end to their stock; what exceeds it is taken away afterwards.
    endless = len(problem.cost) == 1 and not problem.opening and problem.values is None
    endless = endless and not problem.existing
    if endless:
        search.problem = problem.unlimited()
        merged = merged.unlimited()
    search.prove(quick_bound(merged))
    if start:
        search.offer(start)
    if problem.existing and method.kind != "outside":
        load("auto.solver:start")(search)  # no greedy rule keeps to the pins and the moves
    bounds = _costly_bounds(search, merged, _BOUND_WORK[method.kind])
    search.bound_cut_short = True
    if method.kind != "direct":
        _tighten_bound(search, bounds, search.stop.share(_BOUND_SHARE))
    began = perf_counter()
    if options.budget.seconds is not None:
        search.stop = search.stop.earlier(search.began - began)
    search.began = began
    run(search, options.settings)
    seconds = perf_counter() - began
    if method.kind == "direct":
        search.evaluations += 1
    # The bounds get whatever time the method has left over.
    _tighten_bound(search, bounds, search.stop)
    search.problem = problem
    if endless and (search.plan.bins > problem.supply[0] or not problem.cost[0]):
        search.impose(_fullest_bins(problem, search.plan))
    if endless and not problem.cost[0]:
        search.bound = quick_bound(replace(merged, cost=problem.cost))
        search.uncertified_bound = None
    return seconds


def _costly_bounds(search: Search, merged: Problem, work: float) -> Bounds:
    """Yield the costlier bounds within so much work, and note whether they get to their end."""
    ceiling = search.cost if search.complete else math.inf
    is_whole = True
    for bound in stronger_bounds(merged, search.floor, ceiling, work):
        is_whole &= bound is not CUT_SHORT
        yield bound
    search.bound_cut_short = not is_whole


def _tighten_bound(search: Search, bounds: Bounds, stop: Stop) -> None:
    """Go on with the bounds, until they or the time end or the plan is proven."""
    while not (stop.due() or search.solved) and (bound := next(bounds, False)) is not False:
        if isinstance(bound, Bound):
            search.prove(bound)


def _fullest_bins(problem: Problem, plan: Plan) -> Plan:
    """Return the fullest bins of the plan, as many as the one kind of stock supplies."""
    order = np.argsort(-plan.loads(problem.measure), kind="stable")
    repeat = ints(len(plan))
    repeat[order] = np.diff(np.minimum(plan.repeat[order].cumsum(), problem.supply[0]), prepend=0)
    return plan.repeated(repeat)
