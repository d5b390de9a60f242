"""Among plans of equal cost, a longer offcut."""

import numpy as np

from bppkit.auto.bars.subset_refill import Refiller
from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import join, plan_of_patterns
from bppkit.search.state import Search

_MOST_LAYOUTS = 20_000
_PIECES = 2000
_GREEDY_NODES = 50_000
_WORK_PER_BAR, _MOST_WORK = 20_000, 300_000
_BRIEF = 15  # times less work, which costs the offcut about 2%


def gather_waste(search: Search, brief: bool) -> None:
    """Move what the emptiest bar holds into the others, as far as a small effort can."""
    problem, plan = search.problem, search.plan
    if len(plan) > _MOST_LAYOUTS or plan.repeat[problem.spare(plan) > 0].sum() < 2:
        return
    random = np.random.default_rng(search.seed)
    greedy = join(
        list(fill_bins(problem, min(500, _GREEDY_NODES // len(plan) // len(problem.cost))))
    )
    if problem.spare(greedy).max() > problem.spare(plan).max():
        search.offer(greedy, or_equal=True)
    region = choose_region(problem, search.plan, _PIECES, random)
    last = len(region.bins) - 1
    if last < 1:
        return
    others = region.bins.take(np.arange(last))
    task = Task(region.problem, others, others.stock, random_stream(search.seed))
    refiller = Refiller(task, min(_WORK_PER_BAR * last, _MOST_WORK) // (_BRIEF if brief else 1))
    if refiller.advance() < region.bins.loads(region.problem.measure)[last]:
        filled = refiller.plan()
        left = region.problem.demand - filled.placed(len(region.kinds))
        kinds = np.flatnonzero(left)
        rest = plan_of_patterns([(int(region.bins.stock[last]), 1, kinds, left[kinds])])
        search.offer(region.whole(join([filled, rest])), or_equal=True)
