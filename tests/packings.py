"""Packings on the workbench of the grouping methods."""

import numpy as np

from bppkit.kernels.random_streams import random_stream
from bppkit.published import grouped_population as population
from bppkit.published.grouped_population import BINS


def zeros_only():
    """A random stream that always draws 0, so that an example can be worked on paper."""
    return np.zeros(1, np.int64)


def bench_for(sizes, capacity, rng=None):
    return population.make_bench(
        np.array(sizes), capacity, random_stream(0) if rng is None else rng
    )


def contents(bench):
    return [np.flatnonzero(bench.bin_of == b).tolist() for b in range(bench.counters[BINS])]


def lay_out(bench, packing):
    population.clear(bench)
    for pieces in packing:
        population.copy_bin(bench, np.array(pieces, np.int32))


def population_of(bench, *packings):
    """With the spare row that the methods keep last."""
    people = population.make_population(len(packings) + 1, len(bench.size))
    for row, packing in enumerate(packings):
        lay_out(bench, packing)
        population.save(bench, people, row)
    return people


def packing_of(people, row):
    start = people.start[row, : people.bins[row] + 1]
    return [pieces.tolist() for pieces in np.split(people.pieces[row], start[1:-1])]
