"""Minimum bin slack (Gupta and Ho 1999), and its MBS' form (Fleszar and Hindi 2002).

Each bin in turn gets the subset of the remaining pieces that leaves the least slack, among the
first `threshold` subsets searched. In MBS' the subset must hold the largest remaining piece.
"""

import math

from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.model.plan import join
from bppkit.published.classic.settings import Mbs
from bppkit.search.state import Search


def run(search: Search, settings: Mbs) -> None:
    """Fill bins by minimum slack. At the time limit, best fit decreasing packs the rest."""
    problem = search.problem
    # The rule of Dokeroglu and Cosar (2014): n pieces have 2^n subsets, which may be too many.
    if settings.subsets == "counted" and problem.pieces >= math.log2(settings.threshold):
        search.offer(best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0])))
        return
    parts = []
    for part in fill_bins(problem, settings.threshold, settings.largest_first):
        parts.append(part)
        if search.stop.due():
            left = problem.demand - join(parts).placed(len(problem.demand))
            parts.append(best_fit_decreasing(problem.measure, left, int(problem.room[0])))
            break
    search.offer(join(parts))
