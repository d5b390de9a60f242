"""The solver for plain bars: greedy plans, a search if they miss the bound, then patterns."""

from bppkit.auto.bars.greedy_start import start_greedily
from bppkit.auto.bars.offcut import gather_waste
from bppkit.auto.few_bars import best_plan
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.tuning import bars as tuning
from bppkit.search.state import Search


def start(search: Search) -> None:
    """Offer the greedy plans, or for a few pieces the best one."""
    if uses(search, "exact_division") and (plan := best_plan(search.problem)):
        search.offer(plan)
        search.memo["longest offcut"] = plan
    else:
        start_greedily(search)


def improve(search: Search) -> None:
    """Search until the bound or the end of the time."""
    # These modules are slow to import, and most jobs are solved without them.
    from bppkit.auto.bars import improvement

    improvement.improve(search)


def seconds_to_finish(search: Search) -> float:
    """Return the time to keep for `finish`."""
    if search.provisional or not _wants_patterns(search):
        return 0
    from bppkit.auto.bars.fewer_patterns import seconds_for

    most = settings_of(search).finish_share * search.stop.remaining()
    return min(most, seconds_for(search.problem))


def finish(search: Search) -> None:
    """Among the plans of equal cost, choose one with a long offcut and few patterns."""
    if not search.complete or search.stop.overdue():
        return
    # Two bars can only be cut alike if every quantity is even.
    two_unlike_bars = search.plan.bins == 2 and (search.problem.demand % 2).any()
    patterns = _wants_patterns(search) and search.plan.bins > 1 and not two_unlike_bars
    # A short list that needs no other search should be answered at once.
    brief = not (patterns or search.prefer) and search.problem.breadth <= tuning.OFFCUT_SHORT_LIST
    if search.plan is not search.memo.get("longest offcut"):
        gather_waste(search, brief)
    if patterns and not search.stop.due():
        from bppkit.auto.bars.fewer_patterns import reduce_patterns

        reduce_patterns(search)


def _wants_patterns(search: Search) -> bool:
    """Return whether the bars will be sawn to patterns, so that fewer are worth a search."""
    return (search.in_quantities or search.prefer is not None) and uses(search, "fewer_patterns")
