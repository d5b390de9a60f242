"""The default for bars: greedy plans at once, a search if they miss the bound, then patterns."""

from bppkit.auto.bars.greedy_start import start_greedily
from bppkit.auto.bars.offcut import gather_waste
from bppkit.search.settings import Settings
from bppkit.search.state import Search

_PATTERN_SHARE = 0.15


def run(search: Search, _: Settings) -> None:
    start_greedily(search)
    stop, patterned = search.stop, search.in_quantities or search.prefer is not None
    if not search.exhausted():
        # Their many kernels are slow to import.
        from bppkit.auto.bars.improvement import improve

        if patterned:
            from bppkit.auto.bars.fewer_patterns import seconds_for

            search.stop = stop.earlier(
                min(_PATTERN_SHARE * stop.remaining(), seconds_for(search.problem))
            )
        improve(search)
        search.stop = stop
    if search.complete and not stop.overdue():
        gather_waste(search)
    if search.complete and patterned and not stop.due():
        from bppkit.auto.bars.fewer_patterns import reduce_patterns

        reduce_patterns(search)
