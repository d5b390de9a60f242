"""The default for bars: greedy plans at once, a search if they miss the bound, then patterns."""

from bppkit.auto.bars.greedy_start import start_greedily
from bppkit.auto.bars.offcut import gather_waste
from bppkit.search.settings import Settings
from bppkit.search.state import FINISH_SHARE, Search

_SHORT_LIST = 64  # lengths times kinds of stock


def run(search: Search, _: Settings) -> None:
    start_greedily(search)
    stop = search.stop
    if not search.exhausted():
        # Their many kernels are slow to import.
        from bppkit.auto.bars.improvement import improve

        if _wants_patterns(search) and not search.provisional:
            from bppkit.auto.bars.fewer_patterns import seconds_for

            kept = min(FINISH_SHARE * stop.remaining(), seconds_for(search.problem))
            search.stop = stop.earlier(kept)
        improve(search)
        search.stop = stop
    if not search.provisional:
        finish(search)


def finish(search: Search) -> None:
    """Choose among the plans of equal cost."""
    if not search.complete or search.stop.overdue():
        return
    unlike = search.plan.bins == 2 and (search.problem.demand % 2).any()
    patterns = _wants_patterns(search) and search.plan.bins > 1 and not unlike
    # A short list that needs no other search should be answered at once.
    brief = not (patterns or search.prefer) and search.problem.breadth <= _SHORT_LIST
    gather_waste(search, brief)
    if patterns and not search.stop.due():
        from bppkit.auto.bars.fewer_patterns import reduce_patterns

        reduce_patterns(search)


def _wants_patterns(search: Search) -> bool:
    return search.in_quantities or search.prefer is not None
