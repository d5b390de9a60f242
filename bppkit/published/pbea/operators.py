"""PBEA's operators: the pool-based crossover, and the combine-and-remap local search."""

from typing import NamedTuple

from bppkit.base.arrays import Floats2D, Int32s, Ints, Ints2D
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle
from bppkit.published.grouped_population import (
    ANY_NUMBER,
    POOL,
    Packing,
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
    """The settings of PBEA as its kernels take them."""

    variant: int  # of the crossover: its position in VARIANTS
    best_fit: bool  # whether the pool is placed by best fit, rather than first fit
    draws_emptied: bool  # a bin whose pieces came from the other parent still takes a step
    local_search: bool
    threshold: float  # the local search keeps the bins that are at least this full


class CrossoverSpace(NamedTuple):
    """The working space of the crossover. All but `taken` have a row for each parent."""

    unselected: Ints2D  # the bins that no step has selected yet
    left: Ints  # how many of those there are
    taken: Ints  # for each piece: whether it has left the parents
    rank: Floats2D  # of each bin, for the variants that select the highest


@inner
def _rank(packing: Packing, space: CrossoverSpace, pieces: Int32s, variant: int) -> float:
    """Return the largest size among a bin's untaken pieces, or for AVERAGE their mean size.

    A bin with no pieces left has rank 0.
    """
    total = count = heaviest = 0
    for piece in pieces:
        if not space.taken[piece]:
            total += packing.size[piece]
            count += 1
            heaviest = max(heaviest, packing.size[piece])
    return total / count if variant == AVERAGE and count else float(heaviest)


@inner
def _select_bin(
    packing: Packing,
    space: CrossoverSpace,
    population: Population,
    parent: int,
    row: int,
    rules: Rules,
) -> int:
    """Select one of a parent's remaining bins, at random or by rank. Return -1 if none is left."""
    unselected, rank, variant = space.unselected[parent], space.rank[parent], rules.variant
    while space.left[parent]:
        place = below(packing.rng, space.left[parent])
        if variant in (MAX_FIRST, AVERAGE):
            for other in range(space.left[parent]):
                if rank[unselected[other]] > rank[unselected[place]]:
                    place = other
        b = unselected[place]
        space.left[parent] -= 1
        unselected[place] = unselected[space.left[parent]]
        if rules.draws_emptied or _rank(packing, space, members(population, row, b), variant) > 0:
            return b
    return -1


@inner
def _rerank(
    packing: Packing,
    space: CrossoverSpace,
    population: Population,
    parent: int,
    row: int,
    variant: int,
) -> None:
    """Update the ranks of a parent's unselected bins."""
    for b in space.unselected[parent, : space.left[parent]]:
        space.rank[parent, b] = _rank(packing, space, members(population, row, b), variant)


@kernel
def cross(
    packing: Packing,
    space: CrossoverSpace,
    population: Population,
    rows: tuple[int, int],
    rules: Rules,
) -> None:
    """Build an offspring of the individuals in `rows` by the pool-based crossover.

    Each step moves a bin of each parent to the pool, places what fits in the offspring's bins, and
    opens at most one more. DISCHARGE opens another before that, if the pool could fill it.
    """
    variant, best_fit = rules.variant, rules.best_fit
    clear(packing)
    space.taken[:] = 0
    for parent in range(2):
        space.left[parent] = population.bins[rows[parent]]
        for b in range(space.left[parent]):
            space.unselected[parent, b] = b
    while space.left[0] or space.left[1]:
        if (
            variant == DISCHARGE
            and load_of(packing, packing.pool[: packing.counters[POOL]]) >= packing.capacity
        ):
            place_pool(packing, best_fit, 1)
        before = packing.counters[POOL]
        for parent in range(2):
            if variant in (MAX_FIRST, AVERAGE):
                _rerank(packing, space, population, parent, rows[parent], variant)
            b = _select_bin(packing, space, population, parent, rows[parent], rules)
            if b >= 0:
                for piece in members(population, rows[parent], b):
                    if not space.taken[piece]:
                        space.taken[piece] = 1
                        to_pool(packing, piece)
        if variant == SHUFFLE:
            shuffle(packing.rng, packing.pool, packing.counters[POOL])
        elif variant != KEEP:
            _insert_sorted(packing, before)
        place_pool(packing, best_fit, 1)
    place_pool(packing, best_fit, ANY_NUMBER)


@inner
def _insert_sorted(packing: Packing, first: int) -> None:
    """Sort the pool, largest piece first, given that it is sorted up to `first`."""
    pool = packing.pool
    for place in range(first, packing.counters[POOL]):
        while place and pool[place - 1] > pool[place]:
            pool[place - 1], pool[place] = pool[place], pool[place - 1]
            place -= 1


@inner
def _fill_new_bin(packing: Packing, first: int) -> None:
    """Fill a new bin from the pool's pieces from `first` on, always with the largest that fits."""
    pool = packing.pool[first : packing.counters[POOL]]
    sort_down(pool, len(pool), packing.size)
    b, kept = open_bin(packing), 0
    for piece in pool:
        if packing.load[b] + packing.size[piece] <= packing.capacity:
            put(packing, piece, b)
        else:
            pool[kept] = piece
            kept += 1
    packing.counters[POOL] = first + kept


@kernel
def combine_and_remap(packing: Packing, population: Population, row: int, threshold: float) -> None:
    """Rebuild an individual by the combine-and-remap local search.

    Bins filled to the threshold stay. The others are paired, and each pair fills one new bin. The
    pieces that are left over are packed by first fit decreasing.
    """
    clear(packing)
    pair_start = 0
    waiting = False  # whether the first bin of a pair is in the pool
    for b in range(population.bins[row]):
        pieces = members(population, row, b)
        if load_of(packing, pieces) >= threshold * packing.capacity:
            copy_bin(packing, pieces)
            continue
        if not waiting:
            pair_start = packing.counters[POOL]
        for piece in pieces:
            to_pool(packing, piece)
        if waiting:
            _fill_new_bin(packing, pair_start)
        waiting = not waiting
    # Filling bin after bin with the heaviest pieces that fit is first fit decreasing.
    sort_down(packing.pool, packing.counters[POOL], packing.size)
    place_pool(packing, False, ANY_NUMBER)
