"""The first plans for bars, which solve most jobs."""

from bppkit.auto.settings import uses
from bppkit.auto.tuning import bars as tuning
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.model.plan import empty_plan, join
from bppkit.search.state import Search, Strategy


def start_greedily(search: Search) -> None:
    """Offer the first plan, and then the plan of fullest subsets if it is still needed."""
    search.offer(first_plan(search.problem))
    if uses(search, "fullest_subsets"):
        search.run_in_turn([_fullest_subsets(search)])


def _fullest_subsets(search: Search) -> Strategy:
    """Offer the plan that fills each bin in turn as full as a bounded search can."""
    problem = search.problem
    room, bins = int(problem.room.max()), max(1, search.plan.bins)
    patterns = min(bins, 2 * len(problem.demand)) * len(problem.cost)
    # A small part of each bin's share of the slack is not worth searching for.
    enough = -problem.total % room // (4 * bins) if len(problem.cost) == 1 else 0
    parts = [empty_plan(1)]
    for part in fill_bins(
        problem, min(tuning.GREEDY_NODES_PER_BIN, tuning.GREEDY_NODES // patterns), enough=enough
    ):
        if len(parts) > 1:
            yield
        parts.append(part)
    search.offer(join(parts))
