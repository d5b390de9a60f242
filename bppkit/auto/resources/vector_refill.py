"""Local search for bars under rules or with values.

Each step empties a random bin, draws some pieces from the pool, and gives the bin the most valuable
subset of all these that it admits. A piece gains priority while it waits, so awkward pieces get
placed, and those that are easy to place end up in the pool. While the pool is nearly empty, a
poorly filled bin is now and then emptied into it, which gathers the waste of the others there.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.piece_pool import (
    LEAST,
    WAITING,
    PiecePool,
    draw,
    empty_bin,
    keep_if_best,
    make_pool,
    put,
    start_record,
)
from bppkit.auto.repack_task import Task
from bppkit.auto.tuning import resources as tuning
from bppkit.base.arrays import Floats, Ints, ints
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle, uniform
from bppkit.model.plan import Plan
from bppkit.rules.admission import Admission, add, admits, make_admission, open_bin, remove
from bppkit.rules.held_labels import has_labels


class Bins(NamedTuple):
    """The state of the search. `rules` holds only the bin that is being refilled."""

    pool: PiecePool
    rules: Admission
    kind: Ints  # of each piece
    stock: Ints  # of each bin
    base: Floats  # each piece's worth, or without values its bulk
    priority: Floats  # a piece's value is its base times this
    key: Floats  # the value with this step's noise
    candidates: Ints
    ahead: Floats  # the value of the candidates from each on
    steps: Ints
    rng: Ints


class VectorRefiller:
    """The repacker for bars under rules or with values."""

    def __init__(self, task: Task) -> None:
        self.task, problem = task, task.problem
        kinds, bin_of = task.pieces()
        base = problem.bulk if problem.values is None else problem.worth.astype(float)
        rates = (
            tuning.REFILL_RATES_FOR_COST
            if problem.values is None
            else tuning.REFILL_RATES_FOR_VALUE
        )
        self.rates = rates[task.attempt % len(rates)]
        self.bins = Bins(
            pool=make_pool(problem.worth[kinds], bin_of, len(task.stock)),
            rules=make_admission(problem, with_size=True),
            kind=kinds,
            stock=task.stock,
            base=base[kinds],
            priority=np.ones(len(kinds)),
            key=np.zeros(len(kinds)),
            candidates=ints(len(kinds)),
            ahead=np.zeros(tuning.REFILL_MOST_OWN + tuning.REFILL_MOST_OFFERED + 1),
            steps=ints(1),
            rng=task.rng,
        )
        _set_up(self.bins.pool)

    def advance(self) -> int:
        """Do a slice of work, and return the least worth that the pool has had."""
        _improve(self.bins, *self.rates, tuning.REFILL_SLICE_WORK)
        return int(self.bins.pool.counters[LEAST])

    def plan(self) -> Plan:
        """Return the bins as they were when the pool was least."""
        return self.task.plan_of_bars(self.bins.kind, self.bins.pool.best_bin_of)


@kernel
def _set_up(pool: PiecePool) -> None:
    """Link each piece into its bin or the pool."""
    for piece in range(len(pool.worth)):
        put(pool, piece, pool.bin_of[piece])
    start_record(pool)


@inner
def _best_subset(bins: Bins, count: int, floor: float) -> tuple[int, int]:
    """Search the subsets of the candidates that the open bin admits, depth first.

    Return the mask of the most valuable one above the floor, or -1, and the nodes that were used.
    """
    candidates, ahead, rules = bins.candidates, bins.ahead, bins.rules
    ahead[count] = 0
    for i in range(count - 1, -1, -1):
        ahead[i] = ahead[i + 1] + bins.key[candidates[i]]
    best = -1
    mask, value = 0, 0.0
    i = nodes = 0
    while True:
        nodes += 1
        if i < count and value + ahead[i] > floor and nodes < tuning.REFILL_NODES:
            if admits(rules, 0, bins.kind[candidates[i]]):
                add(rules, 0, bins.kind[candidates[i]], 1)
                mask |= 1 << i
                value += bins.key[candidates[i]]
                if value > floor:
                    best, floor = mask, value
            i += 1
        elif mask:
            while not mask >> (i - 1) & 1:
                i -= 1
            remove(rules, 0, bins.kind[candidates[i - 1]], 1)
            mask ^= 1 << (i - 1)
            value -= bins.key[candidates[i - 1]]
        else:
            return best, nodes


@inner
def _opponents_first(bins: Bins, count: int, wanted: int) -> int:
    """Put the candidates first that cannot share the empty bin with a piece. Return how many.

    In a bin of many pieces, a few that are drawn at random would seldom be these.
    """
    candidates, found = bins.candidates, 0
    add(bins.rules, 0, bins.kind[wanted], 1)
    for i in range(count):
        if not admits(bins.rules, 0, bins.kind[candidates[i]]):
            candidates[i], candidates[found] = candidates[found], candidates[i]
            found += 1
    remove(bins.rules, 0, bins.kind[wanted], 1)
    return found


@inner
def _refill(bins: Bins, b: int, noise: float) -> int:
    """Give a bin the best subset of its own pieces and some of the pool's. Return the work done."""
    pool, rules, candidates, rng = bins.pool, bins.rules, bins.candidates, bins.rng
    count = empty_bin(pool, b, candidates)
    open_bin(rules, 0, bins.stock[b])
    work = 20 + 4 * count
    shuffle(rng, candidates, count)
    wanted = -1
    if count > tuning.REFILL_MOST_OWN and has_labels(rules.labels) and pool.counters[WAITING]:
        wanted = draw(pool, below(rng, pool.counters[WAITING]))
        if _opponents_first(bins, count, wanted) > tuning.REFILL_MOST_OPPONENTS:
            put(pool, wanted, -1)
            for piece in candidates[:count]:
                put(pool, piece, b)
            return work
        work += count * min(count, 40)
    while count > tuning.REFILL_MOST_OWN:
        count -= 1
        put(pool, candidates[count], b)
        add(rules, 0, bins.kind[candidates[count]], 1)
    own = count
    if wanted >= 0:
        candidates[count] = wanted
        count += 1
    for _ in range(min(pool.counters[WAITING], tuning.REFILL_MOST_SEEN)):
        if count == own + tuning.REFILL_MOST_OFFERED:
            break
        place = below(rng, pool.counters[WAITING])
        if admits(rules, 0, bins.kind[pool.waiting[place]]):
            candidates[count] = draw(pool, place)
            count += 1
    present_value = 0.0
    for i in range(count):
        piece = candidates[i]
        bins.key[piece] = bins.base[piece] * bins.priority[piece] * (1 + noise * uniform(rng))
        if i < own:
            present_value += bins.key[piece]
    sort_down(candidates, count, bins.key)
    mask, nodes = _best_subset(bins, count, present_value * (1 + 1e-12))
    for i in range(count):
        chosen = pool.bin_of[candidates[i]] == b if mask < 0 else mask >> i & 1 == 1
        put(pool, candidates[i], b if chosen else -1)
    return work + 8 * count + 2 * nodes


@inner
def _release(bins: Bins) -> int:
    """Move the pieces of the lightest of a few random bins to the pool. Return the work done."""
    pool = bins.pool
    lightest, least = 0, np.inf
    for _ in range(tuning.REFILL_RELEASE_DRAWS):
        b, load = below(bins.rng, len(bins.stock)), 0.0
        piece = pool.first[b]
        while piece >= 0:
            load += bins.base[piece]
            piece = pool.following[piece]
        if 0 < load < least:
            lightest, least = b, load
    count = empty_bin(pool, lightest, bins.candidates)
    for piece in bins.candidates[:count]:
        put(pool, piece, -1)
    return tuning.REFILL_RELEASE_DRAWS * (4 + count)


@kernel
def _improve(
    bins: Bins, growth: float, fading: float, noise: float, release: float, work: int
) -> None:
    """Refill random bins until the work is used up or the pool is empty."""
    pool, count = bins.pool, len(bins.stock)
    while work > 0 and pool.counters[LEAST] and count:
        bins.steps[0] += 1
        work -= _refill(bins, below(bins.rng, count), noise)
        # Keeping a packing copies all of it, which a large one cannot afford at every step.
        if pool.counters[WAITING] < tuning.REFILL_MOST_SEEN or work <= 0:
            keep_if_best(pool)
        if (
            pool.counters[WAITING] < tuning.REFILL_FEW_WAITING
            and uniform(bins.rng) * count < release
        ):
            work -= _release(bins)
        for piece in pool.waiting[: min(pool.counters[WAITING], tuning.REFILL_MOST_SEEN)]:
            bins.priority[piece] += growth / (count + 10)
        if bins.steps[0] % (tuning.REFILL_FADING_STEPS * count) == 0:
            work -= len(bins.priority) // 4
            for piece in range(len(bins.priority)):
                bins.priority[piece] += fading * (1 - bins.priority[piece])
