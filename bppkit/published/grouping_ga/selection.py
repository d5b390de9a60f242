"""Who mates and who stays in a grouping GA, and its first population."""

from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle
from bppkit.published.grouped_population import (
    CAPACITY,
    RATED,
    Bench,
    Population,
    clear,
    open_bin,
    pack_all,
    put,
    save,
)
from bppkit.published.grouping_ga.rules import Rules, Tools

_SHARE_OF_EACH_HEURISTIC = 20  # one in so many: 5% BFD and 5% FFD


@inner
def _better(population: Population, a: int, b: int, plain_sum: bool) -> bool:
    bins, fitness = population.bins, population.fitness
    if plain_sum:
        return fitness[a] * bins[a] > fitness[b] * bins[b]
    if bins[a] != bins[b]:
        return bins[b] == 0 or 0 < bins[a] < bins[b]
    return fitness[a] > fitness[b]


@kernel
def extreme(population: Population, best: bool, plain_sum: bool) -> int:
    """The best or the worst individual. The last row is working space, and no individual."""
    found = 0
    for row in range(1, len(population.bins) - 1):
        a, b = (row, found) if best else (found, row)
        if _better(population, a, b, plain_sum):
            found = row
    return found


@inner
def admit(bench: Bench, population: Population, rules: Rules, always: bool) -> None:
    """The bench's packing takes the place of the worst individual."""
    spare, worst = len(population.bins) - 1, extreme(population, False, rules.plain_sum)
    save(bench, population, spare)
    bench.counters[RATED] += 1
    if always or _better(population, spare, worst, rules.plain_sum):
        save(bench, population, worst)


@inner
def _shuffled_next_fit(bench: Bench) -> None:
    clear(bench)
    for piece in range(len(bench.size)):
        bench.pool[piece] = piece
    shuffle(bench.rng, bench.pool, len(bench.size))
    b = open_bin(bench)
    for piece in bench.pool:
        if bench.load[b] + bench.size[piece] > bench.counters[CAPACITY]:
            b = open_bin(bench)
        put(bench, piece, b)


@kernel
def populate(bench: Bench, population: Population, rules: Rules, first: int, end: int) -> None:
    """Make candidates, of which the best stay. The caller makes twice as many as can."""
    seeded = max(1, (len(population.bins) - 1) // _SHARE_OF_EACH_HEURISTIC)
    for candidate in range(first, end):
        if rules.next_fit and candidate >= 2 * seeded:
            _shuffled_next_fit(bench)
        else:
            pack_all(bench, candidate >= 2 * seeded, candidate < seeded)
        admit(bench, population, rules, False)


@kernel
def tournament(bench: Bench, tools: Tools, population: Population, rules: Rules) -> tuple[int, int]:
    """The best two of some distinct individuals."""
    size, order = len(population.bins) - 1, tools.genes
    for row in range(size):
        order[row] = row
    first = second = -1
    for i in range(min(rules.tournament, size)):
        j = i + below(bench.rng, size - i)
        row, order[j] = order[j], order[i]
        if first < 0 or _better(population, row, first, rules.plain_sum):
            first, second = row, first
        elif second < 0 or _better(population, row, second, rules.plain_sum):
            second = row
    return first, second
