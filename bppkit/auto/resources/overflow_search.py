"""Closing a wide gap for bars under rules, many bins at a time.

An attempt drops the emptiest bins, up to the whole gap, and the refiller works their pieces into
the others. What is still in the pool then goes into new bins. A large pool offers each bin far more
choice than the pieces of one bin do, so this gains quickly even where the aim is out of reach.
"""

import numpy as np

from bppkit.auto.region import Region, choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.resources.vector_refill import VectorRefiller
from bppkit.auto.settings import uses
from bppkit.auto.tuning import resources as tuning
from bppkit.base.arrays import Ints
from bppkit.greedy.first_plan import first_plan
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy


def drop_many(search: Search, lane: int) -> Strategy:
    """Make attempts until they would drop only one bin. Each failure halves the next one's aim."""
    rng, random = random_stream(search.seed, lane, 1), np.random.default_rng([search.seed, lane, 1])
    share, attempt = 1.0, lane
    while uses(search, "local_search") and search.complete:
        cost = search.cost
        region = choose_region(search.problem, search.plan, tuning.OVERFLOW_MOST_PIECES, random)
        kept = _bins_to_keep(region, share * (cost - search.floor))
        if len(kept) >= len(region.bins) - 1:
            return
        start = region.bins.take(kept)
        yield from _attempt(search, region, Task(region.problem, start, start.stock, rng, attempt))
        attempt += 1
        if search.cost == cost:
            share /= 2


def _bins_to_keep(region: Region, saving: float) -> Ints:
    """Return the fullest bins, without as many as the saving pays for and the totals allow."""
    problem, stock = region.problem, region.bins.stock[::-1]
    uses, most = problem.vectors
    slack = most[stock].sum(axis=0, dtype=float) - problem.demand @ uses.astype(float)
    possible = (np.cumsum(most[stock], axis=0, dtype=float) <= slack).all(axis=1)
    dropped = np.count_nonzero(possible & (np.cumsum(problem.cost[stock], dtype=float) <= saving))
    return np.arange(max(1, len(stock) - int(dropped)))


def _attempt(search: Search, region: Region, task: Task) -> Strategy:
    """Refill the task's bins for as long as that gains, and offer the plan at growing intervals."""
    worker, problem = VectorRefiller(task), task.problem
    slices = tuning.OVERFLOW_FIRST_SLICES + problem.pieces // tuning.OVERFLOW_PIECES_PER_SLICE
    least, best, idle = problem.total_worth, problem.cost_of(region.bins), 0
    while least and idle < tuning.OVERFLOW_IDLE_ROUNDS:
        before = least
        for _ in range(slices):
            least = worker.advance()
            yield
            if not least:
                break
        idle += 1
        plan = _with_overflow(problem, worker.plan()) if least < before else None
        if plan and problem.cost_of(plan) < best:
            best, idle = problem.cost_of(plan), 0
            search.offer(region.whole(plan))
        slices += slices // 4


def _with_overflow(problem: Problem, plan: Plan) -> Plan | None:
    """Return the plan with what it leaves out in further bins, or None if the stock runs out."""
    rest, kinds = problem.after(plan)
    if not len(kinds):
        return plan
    overflow = first_plan(rest)
    return None if rest.score(overflow)[0] else join([plan, overflow.with_items(kinds)])
