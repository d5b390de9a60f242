"""The outer loop of every local search: pick cheaper stock, and have a pool repacked into it."""

from collections.abc import Callable
from itertools import count

import numpy as np

from bppkit.auto.region import Region, choose_region
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.stock_targets import StockTargets
from bppkit.base.arrays import Ints
from bppkit.kernels.random_streams import random_stream
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy

_HOPELESS_SLICES = 60


def shrink(
    search: Search, repacker: Callable[[Task], Repacker], most: int, lane: int, patience: int
) -> Strategy:
    """Lower the cost, or with too little stock what is unplaced, for as long as the
    search lasts.
    """
    if not uses(search, "local_search"):
        return
    problem = search.problem
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    failures = wasted = 0
    targets = StockTargets(random)
    while not (wasted > _HOPELESS_SLICES and cannot_complete(search)):
        score = search.score
        region = choose_region(problem, search.plan, most, random)
        if score[0]:
            kept, added = np.arange(len(region.bins)), _unused_stock(region)
        elif change := targets.choose(region, score[1] - search.floor):
            kept, added = change
        else:
            failures, wasted = failures + 1, wasted + 1
            if wasted > 20 * _HOPELESS_SLICES:
                return
            yield
            continue
        start = region.bins.take(kept)
        stock = np.append(start.stock, added)
        budget = 0 if score[0] else region.problem.cost_of(region.bins) - 1
        worker = repacker(Task(region.problem, start, stock, rng, failures + lane, budget))
        goal = region.problem.score(start)[0] - 1 if score[0] else 0
        failures += 1
        for _ in range(patience * attempt_length(failures)):
            wasted += 1
            if worker.advance() <= goal and search.offer(region.whole(worker.plan())):
                failures = wasted = 0
            yield
            if search.score != score:
                targets.succeeded()
                break
        else:
            targets.failed()


def fill_up(search: Search, repacker: Callable[[Task], Repacker], lane: int) -> Strategy:
    """Raise the value in the stock there is. An attempt goes on while it gains."""
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    if not uses(search, "local_search"):
        return
    problem, settings = search.problem.within_reach(), settings_of(search)
    for attempt in count(1):
        region = choose_region(problem, search.plan, settings.region_pieces, random)
        stock = np.append(region.bins.stock, _unused_stock(region))
        worker = repacker(Task(region.problem, region.bins, stock, rng, attempt))
        least, idle = region.problem.score(region.bins)[0], 0
        while idle < settings.patience_value * attempt_length(attempt) and region.problem.pieces:
            idle, left = idle + 1, worker.advance()
            if left < least:
                least, idle = left, idle * (not search.offer(region.whole(worker.plan())))
            yield
        yield


def cannot_complete(search: Search) -> bool:
    """Whether the bound shows that all the stock there is would not do."""
    by_cost = search.problem.values is None
    return by_cost and not search.complete and search.floor > search.problem.cost_of_all_stock


def _unused_stock(region: Region) -> Ints:
    problem = region.problem
    unused = np.minimum(problem.supply - problem.stock_used(region.bins), 3)
    return np.repeat(np.arange(len(unused)), unused)[:100]
