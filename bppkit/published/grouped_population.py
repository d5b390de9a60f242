"""Packings as groups of pieces, for PBEA and the grouping genetic algorithms.

An operator builds an offspring in a `Packing`, where pieces wait in a pool until first fit or best
fit places them. `save` then stores it as a row of the `Population`. Pieces are numbered from the
largest to the smallest.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Int32s, Int32s2D, Ints, ints
from bppkit.kernels.jit import inlined, inner, kernel
from bppkit.kernels.random_streams import shuffle
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.published.classic.fits import room_tree

MOST_PIECES = 20_000
# The entries of `Packing.counters`: the open bins, the pieces in the pool, the packings rated.
BINS, POOL, EVALUATIONS = range(3)
ANY_NUMBER = 1 << 40  # of new bins, for `place_pool`


class Population(NamedTuple):
    """The stored packings, a row for each individual.

    Bin b of individual i holds pieces[i, start[i, b]:start[i, b + 1]]. The methods keep one more
    row than they have individuals, and use that last row for the offspring under way.
    """

    pieces: Int32s2D
    start: Int32s2D
    bins: Ints  # 0 for a place that is not yet taken
    fitness: Floats


class Packing(NamedTuple):
    """A packing under construction, with the pool of pieces that wait for a bin."""

    size: Ints  # of each piece
    capacity: int
    bin_of: Ints  # -1 while a piece is in no bin
    load: Ints  # of each bin
    tree: Ints  # each node holds the most room of the open bins below it
    pool: Ints
    counters: Ints
    rng: Ints


def make_population(individuals: int, pieces: int) -> Population:
    """Return a population of empty rows."""
    return Population(
        pieces=np.zeros((individuals, pieces), np.int32),
        start=np.zeros((individuals, pieces + 2), np.int32),
        bins=ints(individuals),
        fitness=np.zeros(individuals),
    )


def make_packing(sizes: Ints, capacity: int, rng: Ints) -> Packing:
    """Return an empty packing for pieces of these sizes."""
    count = len(sizes)
    return Packing(
        size=np.array(sizes),
        capacity=capacity,
        bin_of=np.full(count, -1),
        load=ints(count),
        tree=room_tree(count),
        pool=ints(count),
        counters=ints(3),
        rng=rng,
    )


def plan_of(population: Population, row: int, kinds: Ints) -> Plan:
    """Return one individual as a plan. `kinds` has the kind of each piece."""
    bins = int(population.bins[row])
    bin_of = ints(len(kinds))
    bin_of[population.pieces[row]] = np.repeat(
        np.arange(bins), np.diff(population.start[row, : bins + 1])
    )
    return plan_of_pieces(kinds, bin_of)


@kernel
def clear(packing: Packing) -> None:
    """Remove all bins and empty the pool."""
    packing.bin_of[:] = -1
    packing.tree[:] = 0
    packing.counters[BINS] = packing.counters[POOL] = 0


@inner
def to_pool(packing: Packing, piece: int) -> None:
    """Add a piece to the end of the pool."""
    packing.pool[packing.counters[POOL]] = piece
    packing.counters[POOL] += 1


@inner
def open_bin(packing: Packing) -> int:
    """Add an empty bin and return its number."""
    packing.load[packing.counters[BINS]] = 0
    packing.counters[BINS] += 1
    return packing.counters[BINS] - 1


@kernel
def put(packing: Packing, piece: int, b: int) -> None:
    """Put a piece in a bin. `place_pool` sees the bin's room only after `update_room`."""
    packing.bin_of[piece] = b
    packing.load[b] += packing.size[piece]


@inner
def update_room(packing: Packing, b: int) -> None:
    """Enter a bin's room in the tree, so that `place_pool` can use it."""
    tree = packing.tree
    node = len(tree) // 2 + b
    tree[node] = packing.capacity - packing.load[b]
    while node > 1:
        node //= 2
        most = max(tree[2 * node], tree[2 * node + 1])
        if tree[node] == most:
            break
        tree[node] = most


@kernel
def place_pool(packing: Packing, best_fit: bool, new_bins: int) -> None:
    """Place the pool in its order by first or best fit, opening at most `new_bins` bins.

    What finds no place stays in the pool.
    """
    tree = packing.tree
    leaves = len(tree) // 2
    kept = 0
    for piece in packing.pool[: packing.counters[POOL]]:
        size = packing.size[piece]
        if size <= tree[1]:
            node = 1
            while node < leaves:
                node = 2 * node + (tree[2 * node] < size)
            if best_fit:
                for other in range(node + 1, leaves + packing.counters[BINS]):
                    if size <= tree[other] < tree[node]:
                        node = other
            b = node - leaves
        elif new_bins:
            b = open_bin(packing)
            new_bins -= 1
        else:
            packing.pool[kept] = piece
            kept += 1
            continue
        put(packing, piece, b)
        update_room(packing, b)
    packing.counters[POOL] = kept


@kernel
def pack_all(packing: Packing, shuffled: bool, best_fit: bool) -> None:
    """Pack all pieces afresh by first or best fit, in random order or the largest first."""
    clear(packing)
    for piece in range(len(packing.size)):
        to_pool(packing, piece)
    if shuffled:
        shuffle(packing.rng, packing.pool, len(packing.size))
    place_pool(packing, best_fit, ANY_NUMBER)


@kernel
def save(packing: Packing, population: Population, row: int) -> None:
    """Store the packing in a row. Its fitness is the mean fourth power of the bins' fills."""
    start, bins = population.start[row], packing.counters[BINS]
    # A counting sort by bin. The counts stand two places on, so that placing the pieces leaves
    # each bin's start in its own place.
    start[: bins + 2] = 0
    for piece in range(len(packing.size)):
        start[packing.bin_of[piece] + 2] += 1
    fitness = 0.0
    for b in range(bins):
        start[b + 2] += start[b + 1]
        fitness += (packing.load[b] / packing.capacity) ** 4
    for piece in range(len(packing.size)):
        population.pieces[row, start[packing.bin_of[piece] + 1]] = piece
        start[packing.bin_of[piece] + 1] += 1
    population.bins[row], population.fitness[row] = bins, fitness / bins


@inlined
def members(population: Population, row: int, b: int) -> np.ndarray:
    """Return the pieces in bin b of an individual."""
    return population.pieces[row, population.start[row, b] : population.start[row, b + 1]]


@inner
def load_of(packing: Packing, pieces: Ints) -> int:
    """Return the total size of the pieces."""
    load = 0
    for piece in pieces:
        load += int(packing.size[piece])
    return load


@kernel
def copy_bin(packing: Packing, pieces: Int32s) -> None:
    """Open a bin and put these pieces in it."""
    b = open_bin(packing)
    for piece in pieces:
        put(packing, piece, b)
