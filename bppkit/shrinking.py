"""The outer loop of both local searches: pick cheaper stock, and have the items repacked
into it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from bppkit.arrays import Ints, ints
from bppkit.plan import Plan, join
from bppkit.primitives import random_stream
from bppkit.problem import Problem
from bppkit.search import Search, Strategy

_STOCK_PROPOSALS = 40
_HOPELESS_SLICES = 60


class Task(NamedTuple):
    """Bins to fill. The first of them hold the start's layouts; the other items form a pool."""

    problem: Problem
    start: Plan
    stock: Ints  # of each bin
    rng: Ints
    attempt: int = 0

    def pieces(self) -> tuple[Ints, Ints]:
        """The kind and the bin of every piece: those of the start first, then -1 for the pool."""
        start, demand = self.start, self.problem.demand
        pool = np.repeat(np.arange(len(demand)), demand - start.placed(len(demand)))
        bins = np.repeat(start.layout_of_entries(), start.count)
        kinds = np.concatenate([np.repeat(start.item, start.count), pool])
        return kinds, np.concatenate([bins, np.full(len(pool), -1)])


class Repacker(Protocol):
    def advance(self) -> int:
        """Do a slice of work. Returns the least length or area that the pool has had."""

    def plan(self) -> Plan:
        """The bins as they were when the pool was least."""


class Region(NamedTuple):
    """A part of a plan, one layout for each bin, as a problem of its own."""

    problem: Problem
    bins: Plan  # the fullest first
    kinds: Ints
    rest: Plan

    def whole(self, plan: Plan) -> Plan:
        return join([self.rest, plan.with_items(self.kinds)])


def choose_region(problem: Problem, plan: Plan, most: int, random: np.random.Generator) -> Region:
    """At most about so many pieces: those of the emptiest bins, of random ones, and
    unplaced ones.
    """
    kinds = len(problem.demand)
    spare = problem.spare(plan)
    taken = plan.repeat
    if problem.pieces > most and len(plan):
        pieces = plan.loads(np.ones(kinds, np.int64))
        taken = ints(len(plan))
        for rank in (-spare * random.uniform(0.5, 1, len(plan)), random.random(len(plan))):
            order = np.argpartition(rank, min(most, len(plan) - 1))[:most]
            order = order[np.argsort(rank[order], kind="stable")]
            share = np.maximum(1, most // min(len(plan), 8) // pieces[order])
            wanted = np.minimum((plan.repeat - taken)[order], share)
            taken[order] += wanted * (np.cumsum(wanted * pieces[order]) <= most // 2)
    order = np.flatnonzero(taken)
    order = order[np.argsort(spare[order], kind="stable")]
    bins, rest = plan.take(order, taken[order]).one_per_bin(), plan.repeated(plan.repeat - taken)
    inside = bins.placed(kinds)
    unplaced = np.minimum(problem.demand - inside - rest.placed(kinds), most // 2)
    if unplaced.sum() > most // 2:
        unplaced = np.minimum(unplaced, random.multinomial(most // 2, unplaced / unplaced.sum()))
    smaller, kept = problem.restricted(inside + unplaced, problem.supply - problem.stock_used(rest))
    return Region(smaller, replace(bins, item=np.searchsorted(kept, bins.item)), kept, rest)


def shrink(
    search: Search, repacker: Callable[[Task], Repacker], most: int, lane: int, patience: int = 4
) -> Strategy:
    """Lower the cost, or with too little stock what is unplaced, for as long as the
    search lasts.
    """
    problem = search.problem
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    failures = wasted = 0
    while not (wasted > _HOPELESS_SLICES and cannot_complete(search)):
        score = search.score
        region = choose_region(problem, search.plan, most, random)
        if score[0]:
            kept, added = np.arange(len(region.bins)), _unused_stock(region)
        elif change := _cheaper_stock(region, score[1] - search.floor, random):
            kept, added = change
        else:
            failures, wasted = failures + 1, wasted + 1
            if wasted > 20 * _HOPELESS_SLICES:
                return
            yield
            continue
        start = region.bins.take(kept)
        worker = repacker(
            Task(region.problem, start, np.append(start.stock, added), rng, failures + lane)
        )
        goal = region.problem.score(start)[0] - 1 if score[0] else 0
        # The ruler sequence: mostly short attempts, and now and then one twice as long as any
        # before.
        failures += 1
        for _ in range(patience * (failures & -failures)):
            wasted += 1
            if worker.advance() <= goal and search.offer(region.whole(worker.plan())):
                failures = wasted = 0
            yield
            if search.score != score:
                break


def cannot_complete(search: Search) -> bool:
    """Whether the bound shows that all the stock there is would not do."""
    return not search.complete and search.floor > search.problem.cost_of_all_stock


def _unused_stock(region: Region) -> Ints:
    problem = region.problem
    unused = np.minimum(problem.supply - problem.stock_used(region.bins), 3)
    return np.repeat(np.arange(len(unused)), unused)[:100]


def _cheaper_stock(
    region: Region, gap: int, random: np.random.Generator
) -> tuple[Ints, Ints] | None:
    """The bins to keep and the stock to add, so that the cost falls by at most the gap."""
    problem, stock = region.problem, region.bins.stock
    room, cost = problem.room.tolist(), problem.cost.tolist()
    slack = sum(room[s] for s in stock.tolist()) - problem.total
    if len(cost) == 1:
        return (np.arange(len(stock) - 1), ints(0)) if slack >= room[0] else None
    unused = problem.supply - problem.stock_used(region.bins)
    best, change = -1.0, None
    for _ in range(_STOCK_PROPOSALS if len(stock) else 0):
        from_end = (random.random(random.integers(1, 5)) ** 2 * len(stock)).astype(np.int64)
        dropped = np.unique(len(stock) - 1 - from_end)
        free = unused + np.bincount(stock[dropped], minlength=len(cost))
        saving = sum(cost[s] for s in stock[dropped].tolist())
        spare = slack - sum(room[s] for s in stock[dropped].tolist())
        added = []
        for s in random.choice(np.flatnonzero(free), random.integers(0, 9)).tolist():
            if free[s] and cost[s] < saving:
                free[s], saving, spare = free[s] - 1, saving - cost[s], spare + room[s]
                added.append(s)
        if 0 < saving <= gap and spare >= 0 and (merit := spare * random.random() ** 3) > best:
            best, change = (
                merit,
                (np.delete(np.arange(len(stock)), dropped), np.array(added, np.int64)),
            )
    return change
