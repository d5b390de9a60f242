"""A plan at once, for any stock."""

from bppkit.oned.decreasing import best_fit_decreasing
from bppkit.oned.filling import fill_bins
from bppkit.plan import Plan, empty_plan, join
from bppkit.problem import Problem


def first_plan(problem: Problem) -> Plan:
    if len(problem.cost) == 1:
        plan = best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0]))
        if plan.bins <= problem.supply[0]:
            return plan
    return join([empty_plan(1), *fill_bins(problem, nodes=0)])
