"""The first population of a grouping GA, the choice of parents, and replacement."""

from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle
from bppkit.published.grouped_population import (
    EVALUATIONS,
    Packing,
    Population,
    clear,
    open_bin,
    pack_all,
    put,
    save,
)
from bppkit.published.grouping_ga.rules import Rules, Workspace

_SHARE_OF_EACH_HEURISTIC = 20  # one in so many: 5% BFD and 5% FFD


@inner
def _better(population: Population, a: int, b: int, by_sum: bool) -> bool:
    """Return whether individual a is better than b. An empty row is the worst of all."""
    bins, fitness = population.bins, population.fitness
    if by_sum:
        return fitness[a] * bins[a] > fitness[b] * bins[b]
    if bins[a] != bins[b]:
        return bins[b] == 0 or 0 < bins[a] < bins[b]
    return fitness[a] > fitness[b]


@kernel
def best_or_worst(population: Population, best: bool, by_sum: bool) -> int:
    """Return the row of the best individual, or of the worst. The spare last row is left out."""
    found = 0
    for row in range(1, len(population.bins) - 1):
        a, b = (row, found) if best else (found, row)
        if _better(population, a, b, by_sum):
            found = row
    return found


@inner
def replace_worst(packing: Packing, population: Population, rules: Rules, always: bool) -> None:
    """Rate the packing, and let it replace the worst individual if it is better, or `always`."""
    spare, worst = len(population.bins) - 1, best_or_worst(population, False, rules.by_sum)
    save(packing, population, spare)
    packing.counters[EVALUATIONS] += 1
    if always or _better(population, spare, worst, rules.by_sum):
        save(packing, population, worst)


@inner
def _shuffled_next_fit(packing: Packing) -> None:
    """Pack all pieces in random order by next fit."""
    clear(packing)
    for piece in range(len(packing.size)):
        packing.pool[piece] = piece
    shuffle(packing.rng, packing.pool, len(packing.size))
    b = open_bin(packing)
    for piece in packing.pool:
        if packing.load[b] + packing.size[piece] > packing.capacity:
            b = open_bin(packing)
        put(packing, piece, b)


@kernel
def populate(packing: Packing, population: Population, rules: Rules, first: int, end: int) -> None:
    """Make the candidates from `first` to `end` for the first population, and keep the best.

    The first ones come from best fit decreasing, the next from first fit decreasing, and the rest
    from random orders. The caller asks for twice as many as the population holds.
    """
    seeded = max(1, (len(population.bins) - 1) // _SHARE_OF_EACH_HEURISTIC)
    for candidate in range(first, end):
        shuffled = candidate >= 2 * seeded
        if rules.next_fit and shuffled:
            _shuffled_next_fit(packing)
        else:
            pack_all(packing, shuffled, candidate < seeded)
        replace_worst(packing, population, rules, False)


@kernel
def tournament(
    packing: Packing, work: Workspace, population: Population, rules: Rules
) -> tuple[int, int]:
    """Draw distinct individuals at random, and return the rows of the best two."""
    size, order = len(population.bins) - 1, work.genes
    for row in range(size):
        order[row] = row
    first = second = -1
    for i in range(min(rules.tournament, size)):
        j = i + below(packing.rng, size - i)
        row, order[j] = order[j], order[i]
        if first < 0 or _better(population, row, first, rules.by_sum):
            first, second = row, first
        elif second < 0 or _better(population, row, second, rules.by_sum):
            second = row
    return first, second
