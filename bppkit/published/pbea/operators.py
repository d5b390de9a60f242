"""PBEA's operators: the pool-based crossover, and the combine-and-remap local search."""

from typing import NamedTuple

from bppkit.base.arrays import Floats2D, Int32s, Ints, Ints2D
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle
from bppkit.published.grouped_population import (
    ANY_NUMBER,
    CAPACITY,
    POOL,
    Bench,
    Population,
    clear,
    copy_bin,
    load_of,
    members,
    open_bin,
    place_pool,
    put,
    to_pool,
)

VARIANTS = ("shuffle", "keep", "sorted", "max-first", "average", "discharge")
SHUFFLE, KEEP, SORTED, MAX_FIRST, AVERAGE, DISCHARGE = range(6)


class Rules(NamedTuple):
    variant: int
    tightest: bool
    draws_emptied: bool  # a bin whose pieces came from the other parent still takes a step
    local_search: bool
    threshold: float


class Parents(NamedTuple):
    """Working space, with a row for each parent."""

    unselected: Ints2D
    left: Ints
    taken: Ints  # for each piece: whether it has left the parents
    rank: Floats2D


@inner
def _rank(bench: Bench, parents: Parents, pieces: Int32s, variant: int) -> float:
    """The heaviest or the mean weight of the pieces that a bin still has; 0 if it has none."""
    total = count = heaviest = 0
    for piece in pieces:
        if not parents.taken[piece]:
            total, count = total + bench.size[piece], count + 1
            heaviest = max(heaviest, bench.size[piece])
    return total / count if variant == AVERAGE and count else float(heaviest)


@inner
def _select(
    bench: Bench, parents: Parents, population: Population, side: int, row: int, rules: Rules
) -> int:
    """Take one of the parent's bins; -1 if there is none."""
    unselected, rank, variant = parents.unselected[side], parents.rank[side], rules.variant
    while parents.left[side]:
        place = below(bench.rng, parents.left[side])
        if variant in (MAX_FIRST, AVERAGE):
            for other in range(parents.left[side]):
                if rank[unselected[other]] > rank[unselected[place]]:
                    place = other
        b = unselected[place]
        parents.left[side] -= 1
        unselected[place] = unselected[parents.left[side]]
        if rules.draws_emptied or _rank(bench, parents, members(population, row, b), variant) > 0:
            return b
    return -1


@inner
def _rerank(
    bench: Bench, parents: Parents, population: Population, side: int, row: int, variant: int
) -> None:
    for b in parents.unselected[side, : parents.left[side]]:
        parents.rank[side, b] = _rank(bench, parents, members(population, row, b), variant)


@kernel
def cross(
    bench: Bench, parents: Parents, population: Population, rows: tuple[int, int], rules: Rules
) -> None:
    """Build an offspring: each step pools a bin of each parent, and opens at most one bin."""
    variant, tightest = rules.variant, rules.tightest
    clear(bench)
    parents.taken[:] = 0
    for side in range(2):
        parents.left[side] = population.bins[rows[side]]
        for b in range(parents.left[side]):
            parents.unselected[side, b] = b
    while parents.left[0] or parents.left[1]:
        if (
            variant == DISCHARGE
            and load_of(bench, bench.pool[: bench.counters[POOL]]) >= bench.counters[CAPACITY]
        ):
            place_pool(bench, tightest, 1)
        before = bench.counters[POOL]
        for side in range(2):
            if variant in (MAX_FIRST, AVERAGE):
                _rerank(bench, parents, population, side, rows[side], variant)
            b = _select(bench, parents, population, side, rows[side], rules)
            if b >= 0:
                for piece in members(population, rows[side], b):
                    if not parents.taken[piece]:
                        parents.taken[piece] = 1
                        to_pool(bench, piece)
        if variant == SHUFFLE:
            shuffle(bench.rng, bench.pool, bench.counters[POOL])
        elif variant != KEEP:
            _insert_sorted(bench, before)
        place_pool(bench, tightest, 1)
    place_pool(bench, tightest, ANY_NUMBER)


@inner
def _insert_sorted(bench: Bench, first: int) -> None:
    """Sort the pool, heaviest first, when it is sorted up to `first`."""
    pool = bench.pool
    for place in range(first, bench.counters[POOL]):
        while place and pool[place - 1] > pool[place]:
            pool[place - 1], pool[place] = pool[place], pool[place - 1]
            place -= 1


@inner
def _fill_one(bench: Bench, first: int) -> None:
    """Fill a new bin from the pool's pieces from `first` on, always with the heaviest that fits."""
    pool = bench.pool[first : bench.counters[POOL]]
    sort_down(pool, len(pool), bench.size)
    b, kept = open_bin(bench), 0
    for piece in pool:
        if bench.load[b] + bench.size[piece] <= bench.counters[CAPACITY]:
            put(bench, piece, b)
        else:
            pool[kept] = piece
            kept += 1
    bench.counters[POOL] = first + kept


@kernel
def combine_and_remap(bench: Bench, population: Population, row: int, threshold: float) -> None:
    """Rebuild a packing: each pair of slack bins gives one full bin, and the rest is pooled."""
    clear(bench)
    pair_start, waiting = 0, False
    for b in range(population.bins[row]):
        pieces = members(population, row, b)
        if load_of(bench, pieces) >= threshold * bench.counters[CAPACITY]:
            copy_bin(bench, pieces)
            continue
        if not waiting:
            pair_start = bench.counters[POOL]
        for piece in pieces:
            to_pool(bench, piece)
        if waiting:
            _fill_one(bench, pair_start)
        waiting = not waiting
    # Filling bin after bin with the heaviest pieces that fit is first fit decreasing.
    sort_down(bench.pool, bench.counters[POOL], bench.size)
    place_pool(bench, False, ANY_NUMBER)
