"""Local search under several resources: refill one bin at a time from its own pieces and a pool.

A piece gains value while it waits, so awkward pieces get placed and handy ones fill the pool.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.array_tools import copy, sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle, uniform
from bppkit.model.plan import Plan

POOL, WAITING, LEAST, STEPS = range(4)
_MOST_OWN, _MOST_OFFERED, _MOST_SEEN = 9, 10, 60
_NODES, _SLICE_WORK = 1500, 600_000
# The growth of a waiting piece's priority, the fading of all, and the noise on values.
_FOR_COST, _FOR_VALUE = (0.03, 0.002, 0.01), (0.002, 0.2, 0.02)


class Bins(NamedTuple):
    uses: Ints2D
    worth: Ints
    base: Floats
    priority: Floats  # a piece's value is its base times this
    key: Floats
    bin_of: Ints
    best_bin_of: Ints
    following: Ints
    first: Ints
    room: Ints2D  # what each bin has left
    pool: Ints
    candidates: Ints
    ahead: Floats  # the value of the candidates from each on
    counters: Ints
    rng: Ints


class VectorRefiller:
    def __init__(self, task: Task) -> None:
        self.task, problem = task, task.problem
        self.kinds, bin_of = task.pieces()
        (uses, most), count = problem.vectors, len(self.kinds)
        base = problem.bulk if problem.values is None else problem.worth.astype(float)
        self.pace = _FOR_COST if problem.values is None else _FOR_VALUE
        self.bins = Bins(
            uses[self.kinds],
            problem.worth[self.kinds],
            base[self.kinds],
            np.ones(count),
            np.zeros(count),
            bin_of,
            bin_of.copy(),
            ints(count),
            np.full(len(task.stock), -1),
            most[task.stock],
            ints(count),
            ints(count),
            np.zeros(_MOST_OWN + _MOST_OFFERED + 1),
            ints(4),
            task.rng,
        )
        _set_up(self.bins)

    def advance(self) -> int:
        _improve(self.bins, *self.pace, _SLICE_WORK)
        return int(self.bins.counters[LEAST])

    def plan(self) -> Plan:
        return self.task.plan_of_bars(self.kinds, self.bins.best_bin_of)


@inner
def _add(bins: Bins, piece: int, b: int, sign: int) -> None:
    for r in range(bins.room.shape[1]):
        bins.room[b, r] -= sign * bins.uses[piece, r]


@inner
def _fits(bins: Bins, piece: int, b: int) -> bool:
    for r in range(bins.room.shape[1]):
        if bins.uses[piece, r] > bins.room[b, r]:
            return False
    return True


@inner
def _put(bins: Bins, piece: int, b: int) -> None:
    bins.bin_of[piece] = b
    if b < 0:
        bins.pool[bins.counters[POOL]] = piece
        bins.counters[POOL] += 1
        bins.counters[WAITING] += bins.worth[piece]
    else:
        _add(bins, piece, b, 1)
        bins.following[piece], bins.first[b] = bins.first[b], piece


@kernel
def _set_up(bins: Bins) -> None:
    for piece in range(len(bins.worth)):
        _put(bins, piece, bins.bin_of[piece])
    bins.counters[LEAST] = bins.counters[WAITING]


@inner
def _best_subset(bins: Bins, b: int, count: int, floor: float) -> tuple[int, int]:
    """The mask of the candidates of most value above the floor, or -1; and the nodes used."""
    candidates, ahead = bins.candidates, bins.ahead
    ahead[count] = 0
    for i in range(count - 1, -1, -1):
        ahead[i] = ahead[i + 1] + bins.key[candidates[i]]
    best, mask, value, i, nodes = -1, 0, 0.0, 0, 0
    while True:
        nodes += 1
        if i < count and value + ahead[i] > floor and nodes < _NODES:
            if _fits(bins, candidates[i], b):
                _add(bins, candidates[i], b, 1)
                mask, value = mask | 1 << i, value + bins.key[candidates[i]]
                if value > floor:
                    best, floor = mask, value
            i += 1
        elif mask:
            while not mask >> (i - 1) & 1:
                i -= 1
            _add(bins, candidates[i - 1], b, -1)
            mask, value = mask ^ 1 << (i - 1), value - bins.key[candidates[i - 1]]
        else:
            return best, nodes


@inner
def _refill(bins: Bins, b: int, noise: float) -> int:
    counters, candidates, rng = bins.counters, bins.candidates, bins.rng
    count, piece = 0, bins.first[b]
    while piece >= 0:
        _add(bins, piece, b, -1)
        candidates[count], count, piece = piece, count + 1, bins.following[piece]
    bins.first[b], work, floor = -1, 20 + 4 * count, 0.0
    shuffle(rng, candidates, count)
    while count > _MOST_OWN:
        count -= 1
        _put(bins, candidates[count], b)
    own, seen = count, min(counters[POOL], _MOST_SEEN)
    while seen and count < own + _MOST_OFFERED:
        place, seen = below(rng, counters[POOL]), seen - 1
        if _fits(bins, bins.pool[place], b):
            candidates[count], count = bins.pool[place], count + 1
            counters[POOL] -= 1
            counters[WAITING] -= bins.worth[bins.pool[place]]
            bins.pool[place] = bins.pool[counters[POOL]]
    for i in range(count):
        piece = candidates[i]
        bins.key[piece] = bins.base[piece] * bins.priority[piece] * (1 + noise * uniform(rng))
        floor += bins.key[piece] * (i < own)
    sort_down(candidates, count, bins.key)
    mask, nodes = _best_subset(bins, b, count, floor * (1 + 1e-12))
    for i in range(count):
        chosen = bins.bin_of[candidates[i]] == b if mask < 0 else mask >> i & 1 == 1
        _put(bins, candidates[i], b if chosen else -1)
    return work + 8 * count + 2 * nodes


@kernel
def _improve(bins: Bins, growth: float, fading: float, noise: float, work: int) -> None:
    counters, count = bins.counters, len(bins.first)
    while work > 0 and counters[LEAST] and count:
        counters[STEPS] += 1
        work -= _refill(bins, below(bins.rng, count), noise)
        if counters[WAITING] < counters[LEAST]:
            counters[LEAST] = counters[WAITING]
            copy(bins.bin_of, bins.best_bin_of, len(bins.bin_of))
        for piece in bins.pool[: min(counters[POOL], _MOST_SEEN)]:
            bins.priority[piece] += growth / (count + 10)
        if counters[STEPS] % (4 * count) == 0:
            work -= len(bins.priority) // 4
            for piece in range(len(bins.priority)):
                bins.priority[piece] += fading * (1 - bins.priority[piece])
