"""The operators of the grouping genetic algorithms of Dokeroglu and Cosar (2014).

A gene is a bin. A crossover copies whole bins from two parents, and the pieces that it leaves out
are packed into new bins. Mutation breaks up bins, and inversion changes their order.
"""

from bppkit.base.arrays import Int32s, Ints
from bppkit.greedy.fullest_subset import TOTAL, fullest, restock, take
from bppkit.kernels.array_tools import sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.published.grouped_population import (
    ANY_NUMBER,
    BINS,
    Packing,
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
from bppkit.published.grouping_ga.rules import Rules, Workspace
from bppkit.published.grouping_ga.selection import best_or_worst, replace_worst, tournament


@inner
def _all_free(packing: Packing, pieces: Int32s) -> bool:
    """Return whether none of the pieces is in a bin yet."""
    for piece in pieces:
        if packing.bin_of[piece] >= 0:
            return False
    return True


@kernel
def exon_shuffle(
    packing: Packing, work: Workspace, population: Population, mother: int, father: int
) -> None:
    """Copy the bins of both parents, the fullest first, unless one of their pieces is taken."""
    clear(packing)
    split = population.bins[mother]
    count = split + population.bins[father]
    for gene in range(count):
        row, b = (mother, gene) if gene < split else (father, gene - split)
        work.genes[gene], work.key[gene] = gene, load_of(packing, members(population, row, b))
    sort_down(work.genes, count, work.key)
    for gene in work.genes[:count]:
        row, b = (mother, gene) if gene < split else (father, gene - split)
        if _all_free(packing, members(population, row, b)):
            copy_bin(packing, members(population, row, b))


@kernel
def inject(
    packing: Packing, population: Population, mother: int, father: int, first: int, end: int
) -> None:
    """Copy the father's bins from `first` to `end`, then the mother's that avoid their pieces."""
    clear(packing)
    for b in range(first, end):
        copy_bin(packing, members(population, father, b))
    for b in range(population.bins[mother]):
        if _all_free(packing, members(population, mother, b)):
            copy_bin(packing, members(population, mother, b))


@kernel
def falkenauer(
    packing: Packing, population: Population, mother: int, father: int, rules: Rules
) -> None:
    """Cross two parents by Falkenauer's rule: inject a random share of one's bins into the other.

    The injected bins are any run of the father's, or with `from_left` the mother's first ones.
    """
    if rules.from_left:
        mother, father = father, mother
    bins = population.bins[father]
    spread = rules.max_transfer - rules.min_transfer
    length = max(1, int(bins * (rules.min_transfer + spread * uniform(packing.rng))))
    site = 0 if rules.from_left else below(packing.rng, bins - length + 1)
    inject(packing, population, mother, father, site, site + length)


@kernel
def reinsert(packing: Packing, work: Workspace, rules: Rules) -> None:
    """Pack the pieces that have no bin into new bins.

    Minimum bin slack comes first, if the rules ask for it. First or best fit decreasing takes
    what remains.
    """
    if rules.minimum_slack:
        _fill_by_minimum_slack(packing, work, rules)
    for piece in range(len(packing.size)):
        if packing.bin_of[piece] < 0:
            to_pool(packing, piece)
    place_pool(packing, rules.best_fit, ANY_NUMBER)


@inner
def _fill_by_minimum_slack(packing: Packing, work: Workspace, rules: Rules) -> None:
    """Fill new bins with the fullest subsets of the loose pieces, until a search is too long."""
    shelf = work.shelf
    shelf.left[:] = 0
    loose = 0
    for piece in range(len(packing.size) - 1, -1, -1):
        if packing.bin_of[piece] < 0:
            shelf.left[work.kind[piece]] += 1
            work.cursor[work.kind[piece]] = piece
            loose += 1
    restock(shelf)
    if rules.counted and 2.0**loose >= rules.threshold:
        return
    while shelf.counters[TOTAL]:
        _, kinds, finished = fullest(shelf, packing.capacity, False, 0, rules.threshold)
        if not finished:
            return
        b = open_bin(packing)
        for row in range(kinds):
            kind, copies = shelf.best[row, 0], shelf.best[row, 1]
            take(shelf, kind, copies)
            while copies:
                if packing.bin_of[work.cursor[kind]] < 0:
                    put(packing, work.cursor[kind], b)
                    copies -= 1
                work.cursor[kind] += 1


@inner
def _mark_emptiest(packing: Packing, marked: Ints) -> None:
    """Set `marked` to 1 for the two emptiest bins."""
    first = second = 0
    for b in range(1, packing.counters[BINS]):
        if packing.load[b] < packing.load[first]:
            first, second = b, first
        elif second == first or packing.load[b] < packing.load[second]:
            second = b
    marked[first] = marked[second] = 1


@kernel
def mutate(packing: Packing, work: Workspace, population: Population, rules: Rules) -> None:
    """Break up two random bins with slack for each gene that mutates, and reinsert their pieces.

    With `any_bin` they may be full, and the two emptiest are broken up too.
    """
    bins = packing.counters[BINS]
    spare_row = len(population.bins) - 1
    candidates, broken = work.genes, work.key
    candidate_count = to_break = 0
    for b in range(bins):
        if uniform(packing.rng) < rules.mutation:
            to_break += 2
        broken[b] = 0
        if rules.any_bin or packing.load[b] < packing.capacity:
            candidates[candidate_count] = b
            candidate_count += 1
    if not (to_break and candidate_count):
        return
    for i in range(min(to_break, candidate_count)):
        j = i + below(packing.rng, candidate_count - i)
        broken[candidates[j]] = 1
        candidates[j] = candidates[i]  # so that no bin is drawn twice
    if rules.any_bin:
        _mark_emptiest(packing, broken)
    save(packing, population, spare_row)
    clear(packing)
    for b in range(bins):
        if not broken[b]:
            copy_bin(packing, members(population, spare_row, b))
    reinsert(packing, work, rules)


@kernel
def invert(packing: Packing, work: Workspace, chance: float) -> None:
    """Swap each bin, by this chance, with a random one. Their contents stay the same."""
    bins, place, load = packing.counters[BINS], work.genes, work.key
    for b in range(bins):
        place[b], load[b] = b, packing.load[b]
    for b in range(bins):
        if uniform(packing.rng) < chance:
            other = below(packing.rng, bins)
            place[b], place[other] = place[other], place[b]
    for b in range(bins):
        packing.load[place[b]] = load[b]
    for piece in range(len(packing.size)):
        packing.bin_of[piece] = place[packing.bin_of[piece]]


@kernel
def breed(
    packing: Packing, work: Workspace, population: Population, rules: Rules, first: int, end: int
) -> None:
    """Make `end - first` offspring, each in place of the worst individual. Stop at the goal."""
    for _ in range(first, end):
        if population.bins[best_or_worst(population, True, False)] <= rules.goal:
            return
        mother, father = tournament(packing, work, population, rules)
        if rules.exon:
            exon_shuffle(packing, work, population, mother, father)
        else:
            falkenauer(packing, population, mother, father, rules)
        reinsert(packing, work, rules)
        mutate(packing, work, population, rules)
        invert(packing, work, rules.inversion)
        replace_worst(packing, population, rules, True)
