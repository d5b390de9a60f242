"""Local search for bars: refill one bin at a time from its own pieces and a pool of unplaced ones.

A piece gains value while it waits, so awkward pieces get placed and handy ones fill the pool.
The strict form keeps every bin within the waste that the goal allows, and leaves bins empty
until the pool can fill them. That solves jobs with next to no slack.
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
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Floats, Floats2D, Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle, uniform
from bppkit.model.plan import Plan

# The counters: the slack that the bins in use have not wasted, the empty bins, and the steps.
UNSPENT, EMPTY, STEPS = range(3)
_MOST_SUMS = 2048  # in one list of subset sums
_MOST_CANDIDATES = 40  # pieces in one step, each with a bit in a subset's mask


class Bars(NamedTuple):
    """The state of the search."""

    pool: PiecePool
    size: Ints
    priority: Floats  # a piece's value for each unit of its length
    capacity: Ints
    load: Ints
    candidates: Ints
    sums: Ints2D  # four rising lists of subset sums: one for each half, and their spares
    values: Floats2D  # of each subset in those lists
    masks: Ints2D  # the candidates in each subset
    window: Ints  # the queue of a sliding maximum over one list
    counters: Ints
    rng: Ints


class Refiller:
    """The repacker for plain bars.

    Odd attempts use the strict form, if the bins are long enough in all for the pieces.
    """

    def __init__(self, task: Task, work: int = tuning.REFILL_SLICE_WORK) -> None:
        self.task, self.work = task, work
        self.kinds, bin_of = task.pieces()
        size, capacity = task.problem.measure[self.kinds], task.problem.room[task.stock]
        pieces, bins = len(size), len(capacity)
        self.strict = task.attempt % 2 == 1 and int(capacity.sum()) >= task.problem.total
        self.bars = Bars(
            pool=make_pool(size, bin_of, bins),
            size=size,
            priority=1 + tuning.REFILL_LENGTH_BONUS * size / task.problem.room.max(),
            capacity=capacity,
            load=ints(bins),
            candidates=ints(pieces),
            sums=np.empty((4, _MOST_SUMS), np.int64),
            values=np.empty((4, _MOST_SUMS)),
            masks=np.empty((4, _MOST_SUMS), np.int64),
            window=np.empty(_MOST_SUMS, np.int64),
            counters=ints(3),
            rng=task.rng,
        )
        _set_up(self.bars)

    def advance(self) -> int:
        """Do a slice of work, and return the least length that the pool has had."""
        _improve(self.bars, self.strict, self.work)
        return int(self.bars.pool.counters[LEAST])

    def plan(self) -> Plan:
        """Return the bins as they were when the pool was least."""
        return self.task.plan_of_bars(self.kinds, self.bars.pool.best_bin_of)


@kernel
def _set_up(bars: Bars) -> None:
    """Put each piece into its bin or the pool, and set the counters."""
    for b in range(len(bars.load)):
        bars.counters[UNSPENT] += bars.capacity[b]
    bars.counters[EMPTY] = len(bars.load)
    for piece in range(len(bars.size)):
        bars.counters[UNSPENT] -= bars.size[piece]
        _put(bars, piece, bars.pool.bin_of[piece])
    start_record(bars.pool)


@inner
def _put(bars: Bars, piece: int, b: int) -> None:
    """Put a piece into bin b, or into the pool if b is -1."""
    put(bars.pool, piece, b)
    if b < 0:
        return
    if bars.load[b] == 0:
        bars.counters[EMPTY] -= 1
        bars.counters[UNSPENT] -= bars.capacity[b]
    bars.counters[UNSPENT] += bars.size[piece]
    bars.load[b] += bars.size[piece]


@inner
def _empty(bars: Bars, b: int) -> int:
    """Move the bin's pieces to `candidates`, and return how many there are."""
    count = empty_bin(bars.pool, b, bars.candidates)
    if count:
        bars.counters[EMPTY] += 1
        bars.counters[UNSPENT] += bars.capacity[b] - bars.load[b]
    bars.load[b] = 0
    return count


@inner
def _extend(
    bars: Bars, source: int, length: int, piece: int, bit: int, room: int, strict: bool
) -> int:
    """Merge a list of subsets with itself plus the piece, into its spare. Return the new length.

    Only the most valuable subset of each sum is kept. Outside the strict form, a subset is also
    dropped if a shorter one is worth as much.
    """
    sums, values, masks = bars.sums[source], bars.values[source], bars.masks[source]
    new_sums, new_values, new_masks = (
        bars.sums[source ^ 1],
        bars.values[source ^ 1],
        bars.masks[source ^ 1],
    )
    size = bars.size[piece]
    value = size * bars.priority[piece] * (1 + tuning.REFILL_NOISE * uniform(bars.rng))
    # Bins of few pieces leave many in the pool, where more subsets can come out exact.
    if strict:
        value -= room
    old = new = made = 0
    while new < length:
        if old < length and sums[old] <= sums[new] + size:
            total, worth, mask = sums[old], values[old], masks[old]
            old += 1
        else:
            total, worth, mask = sums[new] + size, values[new] + value, masks[new] | (1 << bit)
            new += 1
        if total > room:
            break
        if made and (total == new_sums[made - 1] or not strict):
            if worth <= new_values[made - 1]:
                continue
            if total == new_sums[made - 1]:
                made -= 1
        new_sums[made], new_values[made], new_masks[made] = total, worth, mask
        made += 1
    return made


@inner
def _best_pair(
    bars: Bars, a: int, a_length: int, b: int, b_length: int, low: int, high: int
) -> int:
    """Return the mask of the most valuable union of a subset from list a and one from list b.

    Its sum must be from low to high. Return -1 if there is none.
    """
    window, best, mask = bars.window, -np.inf, -1
    head = tail = entered = 0
    for i in range(a_length - 1, -1, -1):
        while entered < b_length and bars.sums[a, i] + bars.sums[b, entered] <= high:
            while tail > head and bars.values[b, window[tail - 1]] <= bars.values[b, entered]:
                tail -= 1
            window[tail] = entered
            tail, entered = tail + 1, entered + 1
        while head < tail and bars.sums[a, i] + bars.sums[b, window[head]] < low:
            head += 1
        if head < tail and bars.values[a, i] + bars.values[b, window[head]] > best:
            best = bars.values[a, i] + bars.values[b, window[head]]
            mask = bars.masks[a, i] | bars.masks[b, window[head]]
    return mask


@inner
def _refill(bars: Bars, b: int, strict: bool) -> int:
    """Give the bin the most valuable subset, by meeting in the middle. Return the work done.

    The candidates are its own pieces and random ones from the pool. Each extends the shorter of two
    lists of subsets, and the best pair from both lists wins.
    """
    counters, candidates = bars.counters, bars.candidates
    waste = bars.capacity[b] - bars.load[b] if bars.load[b] else 0
    if counters[UNSPENT] > 0:
        waste += int(counters[UNSPENT] * min(1.0, 2 * uniform(bars.rng) / (counters[EMPTY] + 1)))
    count = _empty(bars, b)
    shuffle(bars.rng, candidates, count)
    while count > tuning.REFILL_MOST_OWN:
        count -= 1
        _put(bars, candidates[count], b)
    room, own = bars.capacity[b] - bars.load[b], count
    # The rows of the two lists. Each starts with the empty subset, and `a` is the shorter.
    a, a_length = 0, 1
    c, c_length = 2, 1
    work = 30
    bit = 0
    for row in (a, c):
        bars.sums[row, 0], bars.values[row, 0], bars.masks[row, 0] = 0, 0.0, 0
    while (
        bit < _MOST_CANDIDATES
        and 2 * a_length <= _MOST_SUMS
        and (bit < own or bars.pool.counters[WAITING])
    ):
        if bit >= own:
            candidates[bit] = draw(bars.pool, below(bars.rng, bars.pool.counters[WAITING]))
        a_length = _extend(bars, a, a_length, candidates[bit], bit, room, strict)
        a ^= 1
        bit += 1
        work += a_length + 5
        if a_length > c_length:
            a, a_length, c, c_length = c, c_length, a, a_length
    mask = _best_pair(bars, a, a_length, c, c_length, room - waste if strict else 0, room)
    for i in range(bit):
        _put(bars, candidates[i], b if mask >= 0 and mask >> i & 1 else -1)
    return work + a_length + c_length


@kernel
def _improve(bars: Bars, strict: bool, work: int) -> None:
    """Refill random bins until the work is used up or the pool is empty."""
    counters, bins = bars.counters, len(bars.load)
    while work > 0 and bars.pool.counters[LEAST] and bins:
        counters[STEPS] += 1
        b = below(bars.rng, bins)
        if strict:
            b = _strict_choice(bars, b)
        work -= _refill(bars, b, strict) + (bins // 8 if strict else 0)
        keep_if_best(bars.pool)
        for piece in bars.pool.waiting[: min(bars.pool.counters[WAITING], _MOST_CANDIDATES)]:
            share = min(1.0, bars.size[piece] / bars.capacity[b])
            if not strict:
                share += tuning.REFILL_BASE_SHARE
            bars.priority[piece] += share * tuning.REFILL_PRIORITY_GROWTH / (bins + 10)
        if counters[STEPS] % (tuning.REFILL_FADING_STEPS * bins) == 0:
            for piece in range(len(bars.size)):
                bars.priority[piece] += tuning.REFILL_PRIORITY_FADING * (1 - bars.priority[piece])


@inner
def _strict_choice(bars: Bars, b: int) -> int:
    """Empty bins while they waste too much, and return the bin to refill.

    That is b, or at every other step the next empty bin.
    """
    counters, bins = bars.counters, len(bars.load)
    stale = (
        counters[STEPS] % (tuning.REFILL_STALE_STEPS * bins) == 0
        and bars.pool.counters[WAITING] < tuning.REFILL_SMALL_POOL
    )
    while (counters[UNSPENT] < 0 or stale) and counters[EMPTY] < bins:
        worst, most = 0, -1.0
        for other in range(bins):
            waste = (bars.capacity[other] - bars.load[other] + 1) * uniform(bars.rng)
            if bars.load[other] and waste > most:
                worst, most = other, waste
        for i in range(_empty(bars, worst)):
            _put(bars, bars.candidates[i], -1)
        stale = False
    if counters[STEPS] % 2 and counters[EMPTY]:
        while bars.load[b]:
            b = (b + 1) % bins
    return b
