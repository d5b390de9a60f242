"""The pool-based evolutionary algorithm (Yildiz and Boz; Yildiz 2019).

The first population packs the pieces in random orders. Each step crosses two random parents through
a pool of pieces, and improves the offspring by a local search. The offspring replaces the worse
parent if it has fewer bins.
"""

from functools import partial

import numpy as np

from bppkit.base.arrays import ints
from bppkit.kernels.jit import kernel
from bppkit.kernels.random_streams import below, random_stream
from bppkit.published.generations import evaluate_in_slices, generation_limit, pieces_for_population
from bppkit.published.grouped_population import (
    BINS,
    MOST_PIECES,
    Packing,
    Population,
    make_packing,
    make_population,
    pack_all,
    plan_of,
    save,
)
from bppkit.published.pbea.operators import (
    VARIANTS,
    CrossoverSpace,
    Rules,
    combine_and_remap,
    cross,
)
from bppkit.published.pbea.settings import Pbea
from bppkit.search.state import Search
from bppkit.search.stop import Pacer


def run(search: Search, settings: Pbea) -> None:
    """Evolve a population, and offer each packing that has fewer bins than any before it."""
    problem, size = search.problem, settings.population
    kinds = pieces_for_population(problem, size, MOST_PIECES)
    count = len(kinds)
    # The last row is the offspring's.
    population = make_population(size + 1, count)
    packing = make_packing(problem.measure[kinds], int(problem.room[0]), random_stream(search.seed))
    space = CrossoverSpace(
        unselected=ints(2, count), left=ints(2), taken=ints(count), rank=np.zeros((2, count))
    )
    rules = Rules(
        variant=VARIANTS.index(settings.crossover),
        best_fit=settings.back_search == "best-fit",
        draws_emptied=settings.emptied == "drawn",
        local_search=settings.local_search,
        threshold=settings.threshold,
    )

    def report(generation: int) -> None:
        """Offer the best individual if it beats the plan, and add a row to the history."""
        bins = population.bins[:size]
        bins = bins[bins > 0]
        if search.best is None or bins.min() < search.plan.bins:
            search.offer(plan_of(population, int(bins.argmin()), kinds))
        search.record(generation, bins.min(), bins.sum() / len(bins))

    populate = partial(_populate, packing, population, settings.initial == "best-fit")
    evaluate_in_slices(search, Pacer(), size, populate)
    report(0)
    pacer, work = Pacer(), partial(breed, packing, space, population, rules)
    offspring = size if settings.generation == "population" else 1
    for generation in range(1, generation_limit(search, settings.generations) + 1):
        if search.finished():
            break
        evaluate_in_slices(search, pacer, offspring, work)
        report(generation)


@kernel
def _populate(
    packing: Packing, population: Population, best_fit: bool, first: int, end: int
) -> None:
    """Fill the rows from `first` to `end` with packings of the pieces in random order."""
    for row in range(first, end):
        pack_all(packing, True, best_fit)
        save(packing, population, row)


@kernel
def breed(
    packing: Packing,
    space: CrossoverSpace,
    population: Population,
    rules: Rules,
    first: int,
    end: int,
) -> None:
    """Make `end - first` offspring. Each replaces its worse parent if it has fewer bins."""
    size = len(population.bins) - 1
    for _ in range(first, end):
        mother = below(packing.rng, size)
        father = (mother + 1 + below(packing.rng, size - 1)) % size
        cross(packing, space, population, (mother, father), rules)
        if rules.local_search:
            save(packing, population, size)
            combine_and_remap(packing, population, size, rules.threshold)
        worse = mother if population.bins[mother] > population.bins[father] else father
        if packing.counters[BINS] < population.bins[worse]:
            save(packing, population, worse)
