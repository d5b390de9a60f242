"""The pool-based evolutionary algorithm (Yildiz and Boz; Yildiz 2019)."""

from functools import partial

import numpy as np

from bppkit.base.arrays import ints
from bppkit.kernels.jit import kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.published.generations import evaluate_in_slices, generation_limit, pieces_for_population
from bppkit.published.grouped_population import (
    BINS,
    MOST_PIECES,
    Bench,
    Population,
    make_bench,
    make_population,
    pack_all,
    plan_of,
    save,
)
from bppkit.published.pbea.operators import VARIANTS, Parents, Rules, combine_and_remap, cross
from bppkit.published.pbea.settings import Pbea
from bppkit.search.state import Search
from bppkit.search.stop import Pacer


def run(search: Search, settings: Pbea) -> None:
    problem, size = search.problem, settings.population
    kinds = pieces_for_population(problem, size, MOST_PIECES)
    count = len(kinds)
    # The last row is the offspring's.
    population = make_population(size + 1, count)
    bench = make_bench(problem.measure[kinds], int(problem.room[0]), random_stream(search.seed))
    parents = Parents(ints(2, count), ints(2), ints(count), np.zeros((2, count)))
    rules = Rules(
        VARIANTS.index(settings.crossover),
        settings.back_search == "best-fit",
        settings.emptied == "drawn",
        settings.local_search,
        settings.threshold,
    )

    def report(generation: int) -> None:
        bins = population.bins[:size]
        bins = bins[bins > 0]
        if search.best is None or bins.min() < search.plan.bins:
            search.offer(plan_of(population, int(bins.argmin()), kinds))
        search.record(generation, bins.min(), bins.sum() / len(bins))

    first = partial(_populate, bench, population, settings.initial == "best-fit")
    evaluate_in_slices(search, Pacer(), size, first)
    report(0)
    pacer, work = Pacer(), partial(breed, bench, parents, population, rules)
    offspring = size if settings.generation == "population" else 1
    for generation in range(1, generation_limit(search, settings.generations) + 1):
        if search.finished():
            break
        evaluate_in_slices(search, pacer, offspring, work)
        report(generation)


@kernel
def _populate(bench: Bench, population: Population, tightest: bool, first: int, end: int) -> None:
    for row in range(first, end):
        pack_all(bench, True, tightest)
        save(bench, population, row)


@kernel
def breed(
    bench: Bench, parents: Parents, population: Population, rules: Rules, first: int, end: int
) -> None:
    size = len(population.bins) - 1
    for _ in range(first, end):
        mother = below(bench.rng, size)
        father = (mother + 1 + below(bench.rng, size - 1)) % size
        cross(bench, parents, population, (mother, father), rules)
        if rules.local_search:
            save(bench, population, size)
            combine_and_remap(bench, population, size, rules.threshold)
        worse = mother if population.bins[mother] > population.bins[father] else father
        if bench.counters[BINS] < population.bins[worse]:
            save(bench, population, worse)
