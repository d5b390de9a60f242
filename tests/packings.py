"""Packings under construction, for the tests of the grouping methods."""

import numpy as np

from bppkit.kernels.random_streams import random_stream
from bppkit.published import grouped_population as population
from bppkit.published.grouped_population import BINS


def zeros_only():
    """A random stream that always draws 0, so that an example can be worked on paper."""
    return np.zeros(1, np.int64)


def empty_packing(sizes, capacity, rng=None):
    return population.make_packing(
        np.array(sizes), capacity, random_stream(0) if rng is None else rng
    )


def contents(building):
    return [np.flatnonzero(building.bin_of == b).tolist() for b in range(building.counters[BINS])]


def lay_out(building, packing):
    population.clear(building)
    for pieces in packing:
        population.copy_bin(building, np.array(pieces, np.int32))


def population_of(building, *packings):
    """With the spare row that the methods keep last."""
    people = population.make_population(len(packings) + 1, len(building.size))
    for row, packing in enumerate(packings):
        lay_out(building, packing)
        population.save(building, people, row)
    return people


def packing_of(people, row):
    start = people.start[row, : people.bins[row] + 1]
    return [pieces.tolist() for pieces in np.split(people.pieces[row], start[1:-1])]
