"""Packings as groups of pieces, and the workbench on which PBEA and the GGAs build them.

Pieces are numbered from the largest to the smallest.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Int32s, Int32s2D, Ints, ints
from bppkit.kernels.jit import inlined, inner, kernel
from bppkit.kernels.random_streams import shuffle
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.published.classic.fits import room_tree

MOST_PIECES = 20_000
CAPACITY, BINS, POOL, RATED = range(4)
ANY_NUMBER = 1 << 40


class Population(NamedTuple):
    """Bin b of individual i holds pieces[i, start[i, b]:start[i, b + 1]]."""

    pieces: Int32s2D
    start: Int32s2D
    bins: Ints  # 0 for a place that is not yet taken
    fitness: Floats


class Bench(NamedTuple):
    size: Ints
    bin_of: Ints  # -1 while a piece is in no bin
    load: Ints
    tree: Ints  # each node holds the most room of the open bins below it
    pool: Ints
    counters: Ints
    rng: Ints


def make_population(individuals: int, pieces: int) -> Population:
    table = np.zeros((individuals, pieces), np.int32)
    start = np.zeros((individuals, pieces + 2), np.int32)
    return Population(table, start, ints(individuals), np.zeros(individuals))


def make_bench(sizes: Ints, capacity: int, rng: Ints) -> Bench:
    count = len(sizes)
    counters = np.array([capacity, 0, 0, 0])
    return Bench(
        np.array(sizes),
        np.full(count, -1),
        ints(count),
        room_tree(count),
        ints(count),
        counters,
        rng,
    )


def plan_of(population: Population, row: int, kinds: Ints) -> Plan:
    bins = int(population.bins[row])
    bin_of = ints(len(kinds))
    bin_of[population.pieces[row]] = np.repeat(
        np.arange(bins), np.diff(population.start[row, : bins + 1])
    )
    return plan_of_pieces(kinds, bin_of)


@kernel
def clear(bench: Bench) -> None:
    bench.bin_of[:] = -1
    bench.tree[:] = 0
    bench.counters[BINS] = bench.counters[POOL] = 0


@inner
def to_pool(bench: Bench, piece: int) -> None:
    bench.pool[bench.counters[POOL]] = piece
    bench.counters[POOL] += 1


@inner
def open_bin(bench: Bench) -> int:
    bench.load[bench.counters[BINS]] = 0
    bench.counters[BINS] += 1
    return bench.counters[BINS] - 1


@kernel
def put(bench: Bench, piece: int, b: int) -> None:
    """Put a piece in a bin without offering the bin's room to `place_pool`."""
    bench.bin_of[piece] = b
    bench.load[b] += bench.size[piece]


@inner
def offer_room(bench: Bench, b: int) -> None:
    tree = bench.tree
    node = len(tree) // 2 + b
    tree[node] = bench.counters[CAPACITY] - bench.load[b]
    while node > 1:
        node //= 2
        most = max(tree[2 * node], tree[2 * node + 1])
        if tree[node] == most:
            break
        tree[node] = most


@kernel
def place_pool(bench: Bench, tightest: bool, new_bins: int) -> None:
    """Place the pool in its order, by first or best fit, in at most so many new bins.

    What finds no place stays in the pool.
    """
    tree, leaves, kept = bench.tree, len(bench.tree) // 2, 0
    for piece in bench.pool[: bench.counters[POOL]]:
        size = bench.size[piece]
        if size <= tree[1]:
            node = 1
            while node < leaves:
                node = 2 * node + (tree[2 * node] < size)
            for other in range(node + 1, leaves + bench.counters[BINS] if tightest else 0):
                if size <= tree[other] < tree[node]:
                    node = other
            b = node - leaves
        elif new_bins:
            b, new_bins = open_bin(bench), new_bins - 1
        else:
            bench.pool[kept] = piece
            kept += 1
            continue
        put(bench, piece, b)
        offer_room(bench, b)
    bench.counters[POOL] = kept


@kernel
def pack_all(bench: Bench, shuffled: bool, tightest: bool) -> None:
    clear(bench)
    for piece in range(len(bench.size)):
        to_pool(bench, piece)
    if shuffled:
        shuffle(bench.rng, bench.pool, len(bench.size))
    place_pool(bench, tightest, ANY_NUMBER)


@kernel
def save(bench: Bench, population: Population, row: int) -> None:
    """Store the packing. Its fitness is the mean fourth power of the bins' fills."""
    start, bins = population.start[row], bench.counters[BINS]
    start[: bins + 2] = 0
    for piece in range(len(bench.size)):
        start[bench.bin_of[piece] + 2] += 1
    fitness = 0.0
    for b in range(bins):
        start[b + 2] += start[b + 1]
        fitness += (bench.load[b] / bench.counters[CAPACITY]) ** 4
    for piece in range(len(bench.size)):
        population.pieces[row, start[bench.bin_of[piece] + 1]] = piece
        start[bench.bin_of[piece] + 1] += 1
    population.bins[row], population.fitness[row] = bins, fitness / bins


@inlined
def members(population: Population, row: int, b: int) -> np.ndarray:
    return population.pieces[row, population.start[row, b] : population.start[row, b + 1]]


@inner
def load_of(bench: Bench, pieces: Ints) -> int:
    load = 0
    for piece in pieces:
        load += int(bench.size[piece])
    return load


@kernel
def copy_bin(bench: Bench, pieces: Int32s) -> None:
    b = open_bin(bench)
    for piece in pieces:
        put(bench, piece, b)
