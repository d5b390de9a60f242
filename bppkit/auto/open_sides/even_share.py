"""The search for an even share, which makes the largest load of a fixed number of bins least.

It first evens out the plan by splitting the pieces of a few bins anew. It then bisects on the
capacity, and asks the search for bars whether the pieces fit at each trial capacity.
"""

import numpy as np

from bppkit.auto import solver
from bppkit.auto.open_sides.resplitting import Resplitter
from bppkit.auto.settings import settings_of
from bppkit.auto.tuning import open_sides as tuning
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import quick_bound, stronger_bounds
from bppkit.model.bound import Bound
from bppkit.model.open_sides import Opening
from bppkit.model.plan import Plan
from bppkit.search.state import Search


def start(search: Search) -> None:
    """Offer the greedy plan."""
    search.offer(first_plan(search.problem))


def improve(search: Search) -> None:
    """Even out the bins, and then search for plans at trial capacities."""
    stop, opening = search.stop, search.problem.opening
    assert opening
    search.memo["improved"] = True
    if not search.complete:
        _place_everything(search)
    _even_out(search, search.plan, tuning.FIRST_RESPLIT_SHARE)
    for bound in stronger_bounds(search.problem, search.floor, search.cost, 0):
        if bound:
            search.prove(bound)
        if _is_done(search):
            return
    search.stop = stop.share(1 - settings_of(search).finish_share / 2)
    found = _bisect(search, opening)
    search.stop = stop
    if found:
        _even_out(search, search.plan, 1)


def finish(search: Search) -> None:
    """Even out the other bins of a first plan whose largest load was already the least."""
    uses_every_bin = search.plan.bins == search.problem.supply[0]
    if "improved" not in search.memo and not (uses_every_bin and _is_even(search)):
        _even_out(search, search.plan, tuning.FIRST_RESPLIT_SHARE)


def _is_even(search: Search) -> bool:
    """Return whether the loads of the plan's bins differ by at most one unit."""
    return np.ptp(search.plan.loads(search.problem.measure)) <= 1


def _is_done(search: Search) -> bool:
    """Return whether the search is out of time, near enough to its bound, or without a plan."""
    return search.exhausted() or search.nearly_solved or not search.complete


def _place_everything(search: Search) -> None:
    """Search for any plan that places all pieces, which limits can make hard or impossible."""
    closed = search.problem.closed(search.problem.capacity[0].tolist())
    trial = search.trial(closed, tuning.FIRST_TRIAL_SHARE, goal=int(closed.supply[0]))
    trial.prove(quick_bound(closed))
    solver.solve(trial)
    search.steps += trial.steps
    search.offer(trial.plan)


def _even_out(search: Search, plan: Plan, share: float) -> None:
    """Even out a plan's loads for at most this share of the time, and offer the result."""
    if not len(plan):
        return
    resplitter = Resplitter(search.problem, plan, search.seed)
    stop = search.stop.share(share)
    while resplitter.advance() and not stop.due():
        if resplitter.spread * tuning.EVEN_WITHIN_ONE_IN <= search.cost:
            break
    search.offer(resplitter.plan(), or_equal=True)


def _bisect(search: Search, opening: Opening) -> bool:
    """Search for plans at trial capacities, and return whether the cost fell.

    The capacity of the lower bound comes first, since most jobs reach it.
    """
    problem, bins, before = search.problem, int(search.problem.supply[0]), search.cost
    least_untried, attempt = 0, 0
    while not _is_done(search):
        low = max(least_untried, opening.extent_below(search.floor, 0) + 1)
        high = opening.extent_below(search.cost, 0)
        # Every other trial is just below the plan, where one refutation ends the search.
        if not attempt:
            capacity, share = low, tuning.FIRST_TRIAL_SHARE
        elif attempt % 2:
            capacity, share = high, tuning.LATER_TRIAL_SHARE
        else:
            capacity, share = (min(low, high) + high) // 2, tuning.LATER_TRIAL_SHARE
        if low >= high:
            share = 1
        closed = problem.closed([capacity]).unlimited()
        trial = search.trial(closed, share, goal=bins)
        trial.prove(quick_bound(closed))
        solver.solve(trial)
        search.steps += trial.steps + 1
        attempt += 1
        if trial.cost <= bins:
            search.offer(trial.plan)
            if not _is_done(search):
                _even_out(search, trial.plan, tuning.TRIAL_RESPLIT_SHARE)
            continue
        if capacity < high:
            least_untried = max(least_untried, capacity + 1)
        for bound in filter(None, (trial.bound, trial.uncertified_bound)):
            if bound.value > bins:
                side = opening.side(0, capacity + 1)
                search.prove(Bound(bound.name, side, bound.evidence, tree=bound.tree))
    return search.cost < before
