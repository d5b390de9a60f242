"""All the stock as one knapsack. For one bar that is the job itself, and otherwise a bound."""

from collections.abc import Generator

from bppkit.auto.resources.core_knapsack import CoreKnapsack
from bppkit.base.arrays import Ints, exact_dot
from bppkit.model.bound import Bound, Measure, MostValue
from bppkit.search.state import Search


def best_selection(search: Search, slices: int) -> Generator[None, None, Ints]:
    """Return how many of each kind to take, as found within so many slices.

    If the knapsack is solved exactly, its bound is handed to the search.
    """
    problem = search.problem
    room = min(exact_dot(problem.room, problem.supply), problem.total)
    knapsack = CoreKnapsack(problem.measure, problem.worth, problem.demand, room)
    while knapsack.advance(problem.total_worth - search.floor) and slices and not search.stop.due():
        slices -= 1
        yield
    if knapsack.is_exact:
        search.prove(Bound("knapsack", problem.total_worth - knapsack.value, MostValue(Measure())))
    return knapsack.counts()
