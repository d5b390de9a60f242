"""The operators of the grouping genetic algorithms of Dokeroglu and Cosar (2014)."""

from bppkit.base.arrays import Int32s, Ints
from bppkit.greedy.fullest_subset import TOTAL, fullest, restock, take
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.published.grouped_population import (
    ANY_NUMBER,
    BINS,
    CAPACITY,
    Bench,
    Population,
    clear,
    copy_bin,
    load_of,
    members,
    open_bin,
    place_pool,
    put,
    save,
    to_pool,
)
from bppkit.published.grouping_ga.rules import Rules, Tools
from bppkit.published.grouping_ga.selection import admit, extreme, tournament


@inner
def _all_free(bench: Bench, pieces: Int32s) -> bool:
    for piece in pieces:
        if bench.bin_of[piece] >= 0:
            return False
    return True


@kernel
def exon_shuffle(
    bench: Bench, tools: Tools, population: Population, mother: int, father: int
) -> None:
    """Take the bins of both parents, the fullest first, unless one of their pieces is taken."""
    clear(bench)
    split = population.bins[mother]
    count = split + population.bins[father]
    for gene in range(count):
        row, b = (mother, gene) if gene < split else (father, gene - split)
        tools.genes[gene], tools.key[gene] = gene, load_of(bench, members(population, row, b))
    sort_down(tools.genes, count, tools.key)
    for gene in tools.genes[:count]:
        row, b = (mother, gene) if gene < split else (father, gene - split)
        if _all_free(bench, members(population, row, b)):
            copy_bin(bench, members(population, row, b))


@kernel
def inject(
    bench: Bench, population: Population, mother: int, father: int, first: int, end: int
) -> None:
    """A run of the father's bins, and the mother's that avoid its pieces."""
    clear(bench)
    for b in range(first, end):
        copy_bin(bench, members(population, father, b))
    for b in range(population.bins[mother]):
        if _all_free(bench, members(population, mother, b)):
            copy_bin(bench, members(population, mother, b))


@kernel
def falkenauer(
    bench: Bench, population: Population, mother: int, father: int, from_left: bool
) -> None:
    """Up to half of a parent's bins lead: the mother's first ones, or any run of the father's."""
    if from_left:
        mother, father = father, mother
    bins = population.bins[father]
    length = max(1, int(bins * (0.1 + 0.4 * uniform(bench.rng))))
    site = 0 if from_left else below(bench.rng, bins - length + 1)
    inject(bench, population, mother, father, site, site + length)


@kernel
def reinsert(bench: Bench, tools: Tools, rules: Rules) -> None:
    """Pack the pieces that have no bin into new bins."""
    shelf = tools.shelf
    if rules.slack:
        shelf.left[:] = loose = 0
        for piece in range(len(bench.size) - 1, -1, -1):
            if bench.bin_of[piece] < 0:
                shelf.left[tools.kind[piece]] += 1
                tools.cursor[tools.kind[piece]] = piece
                loose += 1
        restock(shelf)
        searches = not rules.counted or 2.0**loose < rules.threshold
        while searches and shelf.counters[TOTAL]:
            _, length, within = fullest(shelf, bench.counters[CAPACITY], False, 0, rules.threshold)
            if not within:
                break
            b = open_bin(bench)
            for d in range(length):
                kind, copies = shelf.best[d, 0], shelf.best[d, 1]
                take(shelf, kind, copies)
                while copies:
                    if bench.bin_of[tools.cursor[kind]] < 0:
                        put(bench, tools.cursor[kind], b)
                        copies -= 1
                    tools.cursor[kind] += 1
    for piece in range(len(bench.size)):
        if bench.bin_of[piece] < 0:
            to_pool(bench, piece)
    place_pool(bench, rules.tightest, ANY_NUMBER)


@inner
def _mark_emptiest(bench: Bench, marked: Ints) -> None:
    first = second = 0
    for b in range(1, bench.counters[BINS]):
        if bench.load[b] < bench.load[first]:
            first, second = b, first
        elif second == first or bench.load[b] < bench.load[second]:
            second = b
    marked[first] = marked[second] = 1


@kernel
def mutate(bench: Bench, tools: Tools, population: Population, rules: Rules) -> None:
    """Each gene may mutate: two random bins that have slack are then broken up.

    With `any_bin` they may be full, and the two emptiest are broken up too.
    """
    bins, spare = bench.counters[BINS], len(population.bins) - 1
    slack = broken = 0
    for b in range(bins):
        broken += 2 * (uniform(bench.rng) < rules.mutation)
        tools.key[b] = 0
        if rules.any_bin or bench.load[b] < bench.counters[CAPACITY]:
            tools.genes[slack] = b
            slack += 1
    if not (broken and slack):
        return
    for i in range(min(broken, slack)):
        j = i + below(bench.rng, slack - i)
        tools.key[tools.genes[j]], tools.genes[j] = 1, tools.genes[i]
    if rules.any_bin:
        _mark_emptiest(bench, tools.key)
    save(bench, population, spare)
    clear(bench)
    for b in range(bins):
        if not tools.key[b]:
            copy_bin(bench, members(population, spare, b))
    reinsert(bench, tools, rules)


@kernel
def invert(bench: Bench, tools: Tools, chance: float) -> None:
    """Each gene may change places with another; the packing stays the same."""
    bins, place, load = bench.counters[BINS], tools.genes, tools.key
    for b in range(bins):
        place[b], load[b] = b, bench.load[b]
    for b in range(bins):
        if uniform(bench.rng) < chance:
            other = below(bench.rng, bins)
            place[b], place[other] = place[other], place[b]
    for b in range(bins):
        bench.load[place[b]] = load[b]
    for piece in range(len(bench.size)):
        bench.bin_of[piece] = place[bench.bin_of[piece]]


@kernel
def breed(
    bench: Bench, tools: Tools, population: Population, rules: Rules, first: int, end: int
) -> None:
    for _ in range(first, end):
        if population.bins[extreme(population, True, False)] <= rules.goal:
            return
        mother, father = tournament(bench, tools, population, rules)
        if rules.exon:
            exon_shuffle(bench, tools, population, mother, father)
        else:
            falkenauer(bench, population, mother, father, rules.from_left)
        reinsert(bench, tools, rules)
        mutate(bench, tools, population, rules)
        invert(bench, tools, rules.inversion)
        admit(bench, population, rules, True)
