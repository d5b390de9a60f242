"""One island of a grouping GA, and the task that evolves it for some generations anywhere."""

import threading
from collections.abc import Iterable
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.published.generations import in_slices
from bppkit.published.grouped_population import (
    EVALUATIONS,
    Population,
    make_packing,
    make_population,
)
from bppkit.published.grouping_ga.operators import breed
from bppkit.published.grouping_ga.rules import Rules, make_workspace
from bppkit.published.grouping_ga.selection import best_or_worst, populate
from bppkit.search.stop import Pacer, Stop


class Job(NamedTuple):
    """What all islands share: the pieces, the size of a population, and the rules."""

    sizes: Ints  # of each kind
    kinds: Ints  # of each piece
    capacity: int
    individuals: int
    rules: Rules


class Island(NamedTuple):
    """The state of one island between epochs. It has no population before its first epoch."""

    rng: Ints
    allowance: int  # the evaluations that it may still make
    population: Population | None = None
    # After each generation of the epoch: the best and mean bins, and the epoch's evaluations.
    log: tuple[tuple[int, float, int], ...] = ()


def evolve(
    job: Job,
    island: Island,
    migrant: Population | None,
    generations: int,
    seconds: float,
    interrupt: threading.Event | None,
) -> Island:
    """Return the island after an epoch of at most these generations and seconds.

    A migrant first replaces the worst individual. The argument stays as it is, so a lost task can
    run again.
    """
    stop = Stop(perf_counter() + seconds, interrupt=interrupt or threading.Event())
    packing = make_packing(job.sizes[job.kinds], job.capacity, island.rng.copy())
    workspace = make_workspace(job.sizes, job.kinds, job.individuals)
    log = []

    def allowance() -> int:
        """Return how many evaluations the island may still make."""
        return island.allowance - int(packing.counters[EVALUATIONS])

    if island.population is None:
        population = make_population(job.individuals + 1, len(job.kinds))
        candidates = min(2 * job.individuals, allowance())
        in_slices(stop, Pacer(16), candidates, partial(populate, packing, population, job.rules))
        log.append((*_best_and_mean(population), island.allowance - allowance()))
    else:
        population = Population._make(np.array(column) for column in island.population)
    if migrant is not None:
        worst = best_or_worst(population, False, job.rules.by_sum)
        columns: Iterable[tuple[Any, Any]] = zip(population, migrant)
        for column, value in columns:
            column[worst] = value[0]
    pacer, work = Pacer(), partial(breed, packing, workspace, population, job.rules)
    for _ in range(generations):
        if stop.due() or not allowance() or (log and log[-1][0] <= job.rules.goal):
            break
        in_slices(stop, pacer, min(job.individuals // 2, allowance()), work)
        log.append((*_best_and_mean(population), island.allowance - allowance()))
    return Island(packing.rng, allowance(), population, tuple(log))


def best_of_islands(islands: list[Island], by_sum: bool) -> Population:
    """Return the best individual of all islands, as a population of one.

    Individuals rank by the sum of their fills' fourth powers, or else by fewest bins first.
    """
    best = []
    for island in islands:
        assert island.population is not None
        row = best_or_worst(island.population, True, by_sum)
        best.append(Population._make(column[row : row + 1] for column in island.population))
    if by_sum:
        return max(best, key=lambda one: one.bins[0] * one.fitness[0])
    return min(best, key=lambda one: (one.bins[0], -one.fitness[0]))


def _best_and_mean(population: Population) -> tuple[int, float]:
    """Return the least and the mean number of bins in the population."""
    bins = [count for count in population.bins[:-1].tolist() if count]
    return min(bins), sum(bins) / len(bins)
