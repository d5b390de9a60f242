"""The least largest load: re-splits of a few bins, then the search for bars at trial capacities."""

import numpy as np

from bppkit.auto import solver
from bppkit.auto.open_sides.resplitting import Resplitter
from bppkit.auto.settings import settings_of
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import quick_bound, stronger_bounds
from bppkit.model.bound import Bound
from bppkit.model.open_sides import Opening
from bppkit.model.plan import Plan
from bppkit.search.state import Search

_NEGLIGIBLE = 1_000_000  # loads within one part in so many are even
_FIRST_SHARE, _LATER_SHARE = 0.6, 0.35


def start(search: Search) -> None:
    """Offer the greedy deal."""
    search.offer(first_plan(search.problem))


def improve(search: Search) -> None:
    """Even out the bins, and then search for plans at trial capacities."""
    stop, opening = search.stop, search.problem.opening
    assert opening
    search.memo["improved"] = True
    if not search.complete:
        _place_everything(search)
    _even_out(search, search.plan, 0.2)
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
        _even_out(search, search.plan, 0.2)


def _is_even(search: Search) -> bool:
    return np.ptp(search.plan.loads(search.problem.measure)) <= 1


def _is_done(search: Search) -> bool:
    return search.exhausted() or search.nearly_solved or not search.complete


def _place_everything(search: Search) -> None:
    """Limits can make that hard, or impossible."""
    closed = search.problem.closed(search.problem.capacity[0].tolist())
    trial = search.trial(closed, _FIRST_SHARE, goal=int(closed.supply[0]))
    trial.prove(quick_bound(closed))
    solver.solve(trial)
    search.steps += trial.steps
    search.offer(trial.plan)


def _even_out(search: Search, plan: Plan, share: float) -> None:
    if not len(plan):
        return
    resplitter, stop = Resplitter(search.problem, plan, search.seed), search.stop.share(share)
    while resplitter.advance() and not stop.due():
        if resplitter.spread * _NEGLIGIBLE <= search.cost:
            break
    search.offer(resplitter.plan(), or_equal=True)


def _bisect(search: Search, opening: Opening) -> bool:
    """The bound's own capacity comes first, since most jobs reach it. Returns whether it gained."""
    problem, bins, before = search.problem, int(search.problem.supply[0]), search.cost
    untried, attempt = 0, 0
    while not _is_done(search):
        low = max(untried, opening.extent_below(search.floor, 0) + 1)
        high = opening.extent_below(search.cost, 0)
        # Every other trial is just below the plan, where one refutation ends the search.
        capacity = low if not attempt else high if attempt % 2 else (min(low, high) + high) // 2
        share = 1 if low >= high else _LATER_SHARE if attempt else _FIRST_SHARE
        closed = problem.closed([capacity]).unlimited()
        trial = search.trial(closed, share, goal=bins)
        trial.prove(quick_bound(closed))
        solver.solve(trial)
        search.steps, attempt = search.steps + trial.steps + 1, attempt + 1
        if trial.cost <= bins:
            search.offer(trial.plan)
            if not _is_done(search):
                _even_out(search, trial.plan, 0.1)
            continue
        untried = max(untried, capacity + 1) if capacity < high else untried
        for bound in filter(None, (trial.bound, trial.uncertified_bound)):
            if bound.value > bins:
                search.prove(Bound(bound.name, opening.side(0, capacity + 1), bound.evidence))
    return search.cost < before
