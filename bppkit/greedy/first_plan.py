"""A plan at once, for any problem. `strategies.FIRST_PLANS` says which rule makes it."""

from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.greedy.open_stock import largest_closed
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.strategies import FIRST_PLANS, load


def first_plan(problem: Problem) -> Plan:
    """Return a greedy plan. It leaves pieces out only if the stock runs out."""
    plans = (load(row.entry)(problem) for row in FIRST_PLANS if row.applies(problem))
    return next(plan for plan in plans if plan is not None)


def in_largest_frame(problem: Problem) -> Plan:
    """Return a plan for open stock with each open side as long as it may be."""
    return first_plan(largest_closed(problem))


def best_fit_within_supply(problem: Problem) -> Plan | None:
    """Return the plan of best fit decreasing, unless it needs more bars than there are."""
    plan = best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0]))
    return plan if plan.bins <= problem.supply[0] else None


def fullest_bars(problem: Problem) -> Plan:
    """Fill one bar after another with the longest pieces that fit, on the stock that suits best."""
    return join([empty_plan(1), *fill_bins(problem, nodes=0)])
