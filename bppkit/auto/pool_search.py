"""The outer loop of every local search.

An attempt takes a region of the best plan and chooses a cheaper set of stock for it. The pieces of
the bins that are dropped form a pool, which a repacker tries to work into the other bins. Attempts
vary in length, by the rule of `search.restarts`.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from bppkit.auto.region import Region, choose_region
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.stock_targets import StockTargets
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints
from bppkit.kernels.random_streams import random_stream
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


def shrink(
    search: Search, repacker: Callable[[Task], Repacker], most: int, lane: int, patience: int
) -> Strategy:
    """Lower the plan's cost, or first what it leaves unplaced, for as long as the search lasts.

    A region has up to about `most` pieces, and the shortest attempt takes `patience` slices.
    """
    if not uses(search, "local_search"):
        return
    problem = search.problem
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    failures = idle_slices = 0
    targets = StockTargets(random)
    while not (idle_slices > tuning.POOL_HOPELESS_SLICES and cannot_complete(search)):
        unplaced, cost = score = search.score
        region = choose_region(problem, search.plan, most, random)
        if unplaced:
            kept, added = np.arange(len(region.bins)), _unused_stock(region)
        elif change := targets.choose(region, cost - search.floor):
            kept, added = change
        else:
            failures += 1
            idle_slices += 1
            if idle_slices > tuning.POOL_NO_TARGET_SLICES:
                return
            yield
            continue
        start = region.bins.take(kept)
        stock = np.append(start.stock, added)
        budget = 0 if unplaced else region.problem.cost_of(region.bins) - 1
        worker = repacker(Task(region.problem, start, stock, rng, failures + lane, budget))
        goal = region.problem.score(start)[0] - 1 if unplaced else 0
        failures += 1
        for _ in range(patience * attempt_length(failures)):
            idle_slices += 1
            if worker.advance() <= goal and search.offer(region.whole(worker.plan())):
                failures = idle_slices = 0
            yield
            if search.score != score:
                targets.succeeded()
                break
        else:
            targets.failed()


def fill_up(search: Search, repacker: Callable[[Task], Repacker], lane: int) -> Strategy:
    """Raise the value that the given stock holds. An attempt goes on while it gains."""
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    if not uses(search, "local_search"):
        return
    problem, settings = search.problem.within_reach(), settings_of(search)
    for attempt in count(1):
        region = choose_region(problem, search.plan, settings.region_pieces, random)
        if not region.problem.pieces:
            yield
            continue
        stock = np.append(region.bins.stock, _unused_stock(region))
        worker = repacker(Task(region.problem, region.bins, stock, rng, attempt))
        least, idle = region.problem.score(region.bins)[0], 0
        while idle < settings.patience_value * attempt_length(attempt):
            idle += 1
            left = worker.advance()
            if left < least:
                least = left
                if search.offer(region.whole(worker.plan())):
                    idle = 0
            yield
        yield


def cannot_complete(search: Search) -> bool:
    """Return whether the bound shows that all the stock together cannot hold the items."""
    by_cost = search.problem.values is None
    return by_cost and not search.complete and search.floor > search.problem.cost_of_all_stock


def _unused_stock(region: Region) -> Ints:
    """Return the stock of a few more bins that the supply allows the region."""
    problem = region.problem
    available = problem.supply - problem.stock_used(region.bins)
    unused = np.minimum(available, tuning.POOL_UNUSED_PER_STOCK)
    return np.repeat(np.arange(len(unused)), unused)[: tuning.POOL_MOST_UNUSED]
