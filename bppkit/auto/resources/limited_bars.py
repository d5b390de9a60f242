"""The least cost of bars under limits, which is vector packing."""

from bppkit.auto.bars.full_bins import fill_exactly
from bppkit.auto.few_pieces import FEW_PIECES, settle
from bppkit.auto.pool_search import shrink
from bppkit.auto.proving import bounds
from bppkit.auto.resources.vector_refill import VectorRefiller
from bppkit.greedy.counted_pieces import at_pace, only_counts_pieces
from bppkit.greedy.first_plan import first_plan
from bppkit.search.settings import Settings
from bppkit.search.state import Search, Strategy, interleave

_REGION_PIECES, _PATIENCE = 2000, 80
_PACES = ((1.0, False), (0.9, True), (0.0, False))  # and whether sizes are mixed
# With so many bins, a plan within one in so many of the bound is returned after a brief search.
_MANY_BINS, _NEGLIGIBLE, _BRIEF_SLICES = 10_000, 2000, 12


def run(search: Search, _: Settings) -> None:
    problem = search.problem
    search.offer(first_plan(problem))
    for pace, mixed in _PACES if only_counts_pieces(problem) else ():
        if not (search.finished() or _is_close(search)):
            search.offer(at_pace(problem, pace, mixed))
    lanes: list[Strategy] = [
        shrink(search, VectorRefiller, _REGION_PIECES, lane, _PATIENCE)
        for lane in range(max(2, search.lanes))
    ]
    if problem.pieces <= FEW_PIECES:
        settle(search, lanes)
    elif _is_close(search):
        search.rotate(lanes[:1], slices=_BRIEF_SLICES)
    else:
        search.rotate(lanes[:1], slices=2)
        search.race([*lanes[:-1], interleave(bounds(search), fill_exactly(search), lanes[-1])])


def _is_close(search: Search) -> bool:
    many = search.complete and search.plan.bins >= _MANY_BINS
    return many and (search.cost - search.floor) * _NEGLIGIBLE <= search.cost
