"""A plan at once, for any stock."""

from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.greedy.counted_pieces import at_pace, only_counts_pieces
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.greedy.open_stock import first_rows, largest_closed, longest_first
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.greedy.under_limits import by_dot_product
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem


def first_plan(problem: Problem) -> Plan:
    if problem.opening:
        if problem.uses is not None:
            return first_plan(problem.closed(problem.capacity[0].tolist()))
        if problem.dimension == 1:
            return longest_first(problem)
        return first_rows(problem, problem.opening.axes) or first_plan(largest_closed(problem))
    if problem.dimension == 3:
        # Its kernels are slow to import, and most jobs have no boxes.
        from bppkit.greedy.boxes.containers import greedy_loads

        return greedy_loads(problem, random_stream(0))
    if problem.dimension == 2:
        return join([empty_plan(2), *greedy_layouts(problem, 1, random_stream(0))])
    if problem.values is None and problem.uses is not None and only_counts_pieces(problem):
        return at_pace(problem, 1.0, True)
    if problem.values is not None or problem.uses is not None:
        return by_dot_product(problem)
    if len(problem.cost) == 1:
        plan = best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0]))
        if plan.bins <= problem.supply[0]:
            return plan
    return join([empty_plan(1), *fill_bins(problem, nodes=0)])
