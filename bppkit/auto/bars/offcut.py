"""The search among plans of equal cost for a longer offcut.

It tries a greedy plan, which leaves its waste in the last bars. Then it empties one bar, lets the
local search fit those pieces into the others, and puts back what is left over.
"""

import numpy as np

from bppkit.auto.bars.subset_refill import Refiller
from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.tuning import bars as tuning
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import join, plan_of_patterns
from bppkit.search.state import Search


def gather_waste(search: Search, brief: bool) -> None:
    """Move what the emptiest bar holds into the others, as far as a small effort can."""
    problem, plan = search.problem, search.plan
    if len(plan) > tuning.OFFCUT_MOST_LAYOUTS or plan.repeat[problem.spare(plan) > 0].sum() < 2:
        return
    random = np.random.default_rng(search.seed)
    nodes = tuning.OFFCUT_GREEDY_NODES // len(plan) // len(problem.cost)
    greedy = join(list(fill_bins(problem, min(tuning.OFFCUT_GREEDY_NODES_PER_BIN, nodes))))
    if problem.spare(greedy).max() > problem.spare(plan).max():
        search.offer(greedy, or_equal=True)
    region = choose_region(problem, search.plan, tuning.OFFCUT_REGION_PIECES, random)
    last = len(region.bins) - 1
    if last < 1:
        return
    others = region.bins.take(np.arange(last))
    task = Task(region.problem, others, others.stock, random_stream(search.seed))
    work = min(tuning.OFFCUT_WORK_PER_BAR * last, tuning.OFFCUT_MOST_WORK)
    if brief:
        work //= tuning.OFFCUT_BRIEF_DIVISOR
    refiller = Refiller(task, work)
    if refiller.advance() < region.bins.loads(region.problem.measure)[last]:
        filled = refiller.plan()
        left = region.problem.demand - filled.placed(len(region.kinds))
        kinds = np.flatnonzero(left)
        rest = plan_of_patterns([(int(region.bins.stock[last]), 1, kinds, left[kinds])])
        search.offer(region.whole(join([filled, rest])), or_equal=True)
