"""One island of a grouping GA, and the task that evolves it for some generations anywhere."""

import threading
from collections.abc import Iterable
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.published.generations import in_slices
from bppkit.published.grouped_population import RATED, Population, make_bench, make_population
from bppkit.published.grouping_ga.operators import breed
from bppkit.published.grouping_ga.rules import Rules, make_tools
from bppkit.published.grouping_ga.selection import extreme, populate
from bppkit.search.stop import Pacer, Stop


class Job(NamedTuple):
    sizes: Ints  # of each kind
    kinds: Ints  # of each piece
    capacity: int
    individuals: int
    rules: Rules


class Island(NamedTuple):
    rng: Ints
    allowance: int  # the evaluations that it may still make
    population: Population | None = None
    log: tuple[tuple[int, float], ...] = ()  # best and mean bins after each generation of the epoch


def evolve(
    job: Job,
    island: Island,
    migrant: Population | None,
    generations: int,
    seconds: float,
    interrupt: threading.Event | None,
) -> Island:
    """The island after an epoch. The argument stays as it is, so a lost task can run again."""
    stop = Stop(perf_counter() + seconds, interrupt=interrupt or threading.Event())
    bench = make_bench(job.sizes[job.kinds], job.capacity, island.rng.copy())
    tools, log = make_tools(job.sizes, job.kinds, job.individuals), []

    def allowance() -> int:
        return island.allowance - int(bench.counters[RATED])

    if island.population is None:
        population = make_population(job.individuals + 1, len(job.kinds))
        candidates = min(2 * job.individuals, allowance())
        in_slices(stop, Pacer(16), candidates, partial(populate, bench, population, job.rules))
        log.append(_best_and_mean(population))
    else:
        population = Population._make(np.array(column) for column in island.population)
    if migrant is not None:
        worst = extreme(population, False, job.rules.plain_sum)
        columns: Iterable[tuple[Any, Any]] = zip(population, migrant)
        for column, value in columns:
            column[worst] = value[0]
    pacer, work = Pacer(), partial(breed, bench, tools, population, job.rules)
    for _ in range(generations):
        if stop.due() or not allowance() or (log and log[-1][0] <= job.rules.goal):
            break
        in_slices(stop, pacer, min(job.individuals // 2, allowance()), work)
        log.append(_best_and_mean(population))
    return Island(bench.rng, allowance(), population, tuple(log))


def champion(islands: list[Island], plain_sum: bool) -> Population:
    """The best individual of all islands, alone: by the plain sum, or by fewest bins first."""
    best = []
    for island in islands:
        assert island.population is not None
        row = extreme(island.population, True, plain_sum)
        best.append(Population._make(column[row : row + 1] for column in island.population))
    if plain_sum:
        return max(best, key=lambda one: one.bins[0] * one.fitness[0])
    return min(best, key=lambda one: (one.bins[0], -one.fitness[0]))


def _best_and_mean(population: Population) -> tuple[int, float]:
    bins = [count for count in population.bins[:-1].tolist() if count]
    return min(bins), sum(bins) / len(bins)
