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
from bppkit.base.arrays import Floats, Floats2D, Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle, uniform
from bppkit.model.plan import Plan

# The counters: the slack that the bins in use have not wasted, the empty bins, and the steps.
UNSPENT, EMPTY, STEPS = range(3)
_MOST_SUMS = 2048
_MOST_OWN, _MOST_CANDIDATES = 12, 40
_SLICE_WORK = 400_000


class Bars(NamedTuple):
    """The state of the search."""

    pool: PiecePool
    size: Ints
    priority: Floats  # a piece's value for each unit of its length
    capacity: Ints
    load: Ints
    candidates: Ints
    sums: Ints2D  # four rising lists of subset sums: one for each half, and their spares
    values: Floats2D
    masks: Ints2D
    window: Ints
    counters: Ints
    rng: Ints


class Refiller:
    def __init__(self, task: Task, work: int = _SLICE_WORK) -> None:
        self.task, self.work = task, work
        self.kinds, bin_of = task.pieces()
        size, capacity = task.problem.measure[self.kinds], task.problem.room[task.stock]
        pieces, bins = len(size), len(capacity)
        self.strict = task.attempt % 2 == 1 and int(capacity.sum()) >= task.problem.total
        self.bars = Bars(
            make_pool(size, bin_of, bins),
            size,
            1 + 0.05 * size / task.problem.room.max(),
            capacity,
            ints(bins),
            ints(pieces),
            np.empty((4, _MOST_SUMS), np.int64),
            np.empty((4, _MOST_SUMS)),
            np.empty((4, _MOST_SUMS), np.int64),
            np.empty(_MOST_SUMS, np.int64),
            ints(3),
            task.rng,
        )
        _set_up(self.bars)

    def advance(self) -> int:
        _improve(self.bars, self.strict, self.work)
        return int(self.bars.pool.counters[LEAST])

    def plan(self) -> Plan:
        return self.task.plan_of_bars(self.kinds, self.bars.pool.best_bin_of)


@kernel
def _set_up(bars: Bars) -> None:
    for b in range(len(bars.load)):
        bars.counters[UNSPENT] += bars.capacity[b]
    bars.counters[EMPTY] = len(bars.load)
    for piece in range(len(bars.size)):
        bars.counters[UNSPENT] -= bars.size[piece]
        _put(bars, piece, bars.pool.bin_of[piece])
    start_record(bars.pool)


@inner
def _put(bars: Bars, piece: int, b: int) -> None:
    """Into a bin or the pool. UNSPENT is the slack that the bins in use have not wasted."""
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
    """Move the bin's pieces to `candidates`. Returns how many there are."""
    count = empty_bin(bars.pool, b, bars.candidates)
    if count:
        bars.counters[EMPTY] += 1
        bars.counters[UNSPENT] += bars.capacity[b] - bars.load[b]
    bars.load[b] = 0
    return count


@inner
def _extend(
    bars: Bars, row: int, length: int, piece: int, bit: int, room: int, strict: bool
) -> int:
    """Merge a list with itself plus the piece, into its spare. Returns the new length."""
    sums, values, masks = bars.sums[row], bars.values[row], bars.masks[row]
    new_sums, new_values, new_masks = bars.sums[row ^ 1], bars.values[row ^ 1], bars.masks[row ^ 1]
    size = bars.size[piece]
    value = size * bars.priority[piece] * (1 + 0.002 * uniform(bars.rng))
    # Bins of few pieces leave many in the pool, where more subsets can come out exact.
    value -= room * strict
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
            made -= total == new_sums[made - 1]
        new_sums[made], new_values[made], new_masks[made] = total, worth, mask
        made += 1
    return made


@inner
def _best_pair(
    bars: Bars, a: int, a_length: int, b: int, b_length: int, low: int, high: int
) -> int:
    """The mask of the most valuable pair of subsets with a sum from low to high; -1 if none."""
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
    """Give the bin the most valuable subset, by meeting in the middle. Returns the work done."""
    counters, candidates = bars.counters, bars.candidates
    waste = bars.capacity[b] - bars.load[b] if bars.load[b] else 0
    if counters[UNSPENT] > 0:
        waste += int(counters[UNSPENT] * min(1.0, 2 * uniform(bars.rng) / (counters[EMPTY] + 1)))
    count = _empty(bars, b)
    shuffle(bars.rng, candidates, count)
    while count > _MOST_OWN:
        count -= 1
        _put(bars, candidates[count], b)
    room, own = bars.capacity[b] - bars.load[b], count
    a, a_length, c, c_length, work, bit = 0, 1, 2, 1, 30, 0
    for row in (a, c):
        bars.sums[row, 0], bars.values[row, 0], bars.masks[row, 0] = 0, 0.0, 0
    while (
        bit < _MOST_CANDIDATES
        and 2 * a_length <= _MOST_SUMS
        and (bit < own or bars.pool.counters[WAITING])
    ):
        if bit >= own:
            candidates[bit] = draw(bars.pool, below(bars.rng, bars.pool.counters[WAITING]))
        a, a_length = a ^ 1, _extend(bars, a, a_length, candidates[bit], bit, room, strict)
        bit, work = bit + 1, work + a_length + 5
        if a_length > c_length:
            a, a_length, c, c_length = c, c_length, a, a_length
    mask = _best_pair(bars, a, a_length, c, c_length, room - waste if strict else 0, room)
    for i in range(bit):
        _put(bars, candidates[i], b if mask >= 0 and mask >> i & 1 else -1)
    return work + a_length + c_length


@kernel
def _improve(bars: Bars, strict: bool, work: int) -> None:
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
            bars.priority[piece] += (share if strict else 0.3 + share) * 0.1 / (bins + 10)
        if counters[STEPS] % (4 * bins) == 0:
            for piece in range(len(bars.size)):
                bars.priority[piece] += 0.003 * (1 - bars.priority[piece])


@inner
def _strict_choice(bars: Bars, b: int) -> int:
    """Break up bins while they waste too much, and give every other turn to an empty one."""
    counters, bins = bars.counters, len(bars.load)
    stale = counters[STEPS] % (10 * bins) == 0 and bars.pool.counters[WAITING] < 24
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
