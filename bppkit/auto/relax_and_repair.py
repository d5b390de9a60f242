"""Solving a problem without its rules, and repairing the plan.

The strongest searches know no rules. Their plan is often legal as it stands, and their bound always
holds. A bin that breaks a rule gives up the pieces that it does not admit. These go into new bins,
which the local search then tries to empty again.
"""

import numpy as np

from bppkit.auto import solver
from bppkit.auto.settings import settings_of
from bppkit.auto.tuning import common as tuning
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem
from bppkit.rules.admission import cut_to_rules
from bppkit.rules.relaxation import RelaxedProblem
from bppkit.search.state import Search


def relax_and_repair(search: Search) -> bool:
    """Offer the relaxed problem's plan and bound. Return whether that leaves nothing to do."""
    if not (search.problem.measure.any() and search.problem.supply.any()):
        return False
    if _is_mostly_sets(search.problem):
        return False
    relaxed = RelaxedProblem(search.problem, search.listing)
    # Under a work limit this search is the very one that the job would get without its rules.
    timed = search.stop.iterations is None
    plain = search.like(relaxed.problem, search.stop.share(settings_of(search).relaxed_share))
    plain.prove(quick_bound(relaxed.problem))
    rules_raise_bound = search.floor > tuning.RELAX_MOST_BOUND_RATIO * plain.floor + 1
    if timed and search.problem.values is None and rules_raise_bound:
        return False
    solver.start(plain)
    if plain.complete and plain.cost < search.floor:
        return False
    first = relaxed.ruled_plan(plain.plan)
    tolerated = max(tuning.RELAX_TOLERATED_BROKEN_BINS, tuning.RELAX_MOST_BROKEN_SHARE * first.bins)
    if timed and relaxed.broken_bins(first) > tolerated:
        return False
    search.offer(first)
    plain.on_improve = lambda _: _offer_if_watched(search, relaxed, plain.plan)
    solver.carry_on(plain)
    search.last_gain = max(search.last_gain, plain.last_gain)
    for bound in filter(None, (plain.bound, plain.uncertified_bound)):
        search.prove(relaxed.ruled_bound(bound))
    plan = relaxed.ruled_plan(plain.plan, np.random.default_rng(search.seed))
    if search.offer(plan, or_equal=True) and search.solved:
        return True
    if not search.problem.opening:
        search.offer(_repaired(search.problem, plan))
    return False


def _is_mostly_sets(problem: Problem) -> bool:
    """Return whether so much must be together that a plan without that rule is of no use."""
    if problem.together is None or problem.total <= problem.room.max():
        return False
    in_sets = int(problem.demand @ (problem.together >= 0))
    return in_sets > tuning.RELAX_MOST_IN_SETS * problem.pieces


def _offer_if_watched(search: Search, relaxed: RelaxedProblem, plan: Plan) -> None:
    """Pass on an interim plan, if someone is waiting to see it."""
    if search.on_improve:
        search.offer(relaxed.ruled_plan(plan))


def _repaired(problem: Problem, plan: Plan) -> Plan:
    """Take out the pieces that their bins do not admit, and pack them into the stock left over."""
    legal = cut_to_rules(problem, plan)
    rest, kinds = problem.after(legal)
    if not (len(kinds) and rest.supply.any()):
        return legal
    return join([legal, first_plan(rest).with_items(kinds)])
