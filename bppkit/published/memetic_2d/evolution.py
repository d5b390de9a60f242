"""SOMA and MOGA (Beyaz 2015): evolution over orders and heuristics, for bins and for balance.

In each generation the better half of the population survives, and has a whole population of mutated
children. The best of both go on. SOMA ranks by bins, and ends with local searches on its best
chromosome. MOGA ranks by bins and imbalance, and keeps the non-dominated plans.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Floats, Ints
from bppkit.kernels.random_streams import below, random_stream
from bppkit.model.plan import Plan
from bppkit.published.generations import evaluate_in_slices, generation_limit, pieces_for_population
from bppkit.published.memetic_2d import tabu_search
from bppkit.published.memetic_2d.chromosomes import (
    ROTATE,
    SWAP,
    SWAP_AND_ROTATE,
    Chromosomes,
    breed,
    decode,
    evaluate,
    make_chromosomes,
    mutate,
)
from bppkit.published.memetic_2d.heuristics import pack
from bppkit.published.memetic_2d.piece_table import (
    BFDH,
    FFF,
    FNF,
    LGFI,
    LGFOF,
    TURNED,
    UTS,
    make_table,
    plan_of_spots,
    sort_for,
)
from bppkit.published.memetic_2d.settings import Memetic, Uts
from bppkit.published.memetic_2d.tabu_moves import make_tabu
from bppkit.search.state import Search
from bppkit.search.stop import Pacer, Stop

_FIRST_MUTATIONS = 10  # of each chromosome of the first population
_MOST_PIECES = 1000
_EVOLUTION_SHARE = 0.9  # of SOMA's time and evaluations; the local search gets the rest


class Evolution:
    """The loop over generations that SOMA and MOGA share."""

    def __init__(self, search: Search, settings: Memetic) -> None:
        self.search, self.settings = search, settings
        self.kinds = pieces_for_population(search.problem, 2 * settings.population, _MOST_PIECES)
        self.weight = search.problem.weights[self.kinds]
        # One for each thread that evaluates chromosomes.
        self.workspaces = [
            (
                make_table(search.problem, self.kinds, settings),
                make_tabu(len(self.kinds), 1, Uts().tenure),
            )
            for _ in range(min(search.workers, settings.population))
        ]
        self.table = self.workspaces[0][0]
        self.rng = random_stream(search.seed)
        self.pacer = Pacer(len(self.workspaces))
        self.rotating = bool(self.table.may_turn.any())
        if self.rotating:
            self.mutation = ROTATE if settings.mutation == "r" else SWAP_AND_ROTATE
        else:
            self.mutation = SWAP

    def first_population(self, heuristics: list[int]) -> Chromosomes:
        """Return chromosomes that each have one of the heuristics, and a mutated order.

        The order starts as the heuristic's own, or as that of the list if the heuristics always
        sort.
        """
        genes = make_chromosomes(self.settings.population, len(self.kinds))
        given = self.table.spot[:, TURNED].copy()
        for row in range(self.settings.population):
            heuristic = genes.heuristics[row] = heuristics[below(self.rng, len(heuristics))]
            genes.order[row] = np.arange(len(given))
            self.table.spot[:, TURNED] = given
            if not self.table.always_sorts:
                sort_for(self.table, heuristic, genes.order[row])
            genes.turned[row] = self.table.spot[:, TURNED]
            for _ in range(_FIRST_MUTATIONS):
                mutate(genes, row, self.table.may_turn, self.mutation, self.rng)
        return genes

    def evaluated(self, pool: Executor, genes: Chromosomes, first: int) -> Chromosomes:
        """Evaluate the chromosomes from row `first` on, and return the population.

        Those that the limits leave unevaluated are dropped.
        """
        genes.bins[first:] = 0

        def work(low: int, high: int) -> None:
            """Evaluate a slice of the rows, shared among the threads."""
            rows, threads = np.arange(first + low, first + high), len(self.workspaces)
            shares = [
                (*workspace, genes, self.weight, rows[i::threads].copy())
                for i, workspace in enumerate(self.workspaces)
            ]
            others = [pool.submit(evaluate, *share) for share in shares[1:]]
            evaluate(*shares[0])
            for other in others:
                other.result()

        evaluate_in_slices(self.search, self.pacer, len(genes.bins) - first, work)
        return genes.take(np.flatnonzero(genes.bins))

    def run(
        self,
        heuristics: list[int],
        rate: Callable[[Chromosomes], Floats | Ints],
        ended: Callable[[], bool],
    ) -> Chromosomes:
        """Evolve a population, and return the last one with its best chromosome first.

        `rate` sees every generation, and gives the better chromosomes the lower values.
        """
        size = self.settings.population
        last = generation_limit(self.search, self.settings.generations)
        with ThreadPoolExecutor(len(self.workspaces)) as pool:
            genes = self.evaluated(pool, self.first_population(heuristics), 0)
            for generation in range(last + 1):
                parents = 0
                if generation:
                    parents = min(size // 2, len(genes.bins))
                    # The parents come first, then rows for `breed` to overwrite.
                    genes = genes.take(np.arange(parents + size) % parents)
                    breed(genes, parents, self.table.may_turn, self.mutation, self.rng)
                    genes = self.evaluated(pool, genes, parents)
                fitness = rate(genes)
                # Where children win ties, the population can drift across a plateau.
                yields = (np.arange(len(fitness)) < parents) & self.settings.replace_equals
                genes = genes.take(np.lexsort((yields, fitness))[:size])
                self.search.record(generation, genes.bins.min(), genes.bins.mean())
                self.search.note_bins(int(genes.bins.min()))
                if ended():
                    break
        return genes

    def plan(self, genes: Chromosomes, row: int) -> Plan:
        """Return the plan that a chromosome decodes to."""
        decode(*self.workspaces[0], genes, row)
        return plan_of_spots(self.table.spot, self.kinds)


def run_soma(search: Search, settings: Memetic) -> None:
    """Evolve toward the fewest bins, then run LGFI and the tabu search on the best chromosome."""
    evolution = Evolution(search, settings)

    def rate(genes: Chromosomes) -> Ints:
        """Offer a plan with fewer bins if there is one, and return each chromosome's bins."""
        if search.best is None or genes.bins.min() < search.plan.bins:
            search.offer(evolution.plan(genes, int(genes.bins.argmin())))
        return genes.bins

    stop = search.stop
    search.stop = _before_local_search(stop)
    best = evolution.run([FNF, FFF, BFDH, LGFOF], rate, search.finished)
    search.stop = stop
    # The local searches sort for themselves, so the best chromosome decides their ties and turns.
    # With `sort=printed` it also gives the order of the tabu search's first bins.
    kinds = evolution.kinds[best.order[0]]
    table, order = make_table(search.problem, kinds, settings), np.arange(len(kinds))
    if evolution.rotating and search.allowance(1):
        search.evaluations += 1
        sort_for(table, LGFI, order)
        pack(table, LGFI, order, 0)
        search.offer(plan_of_spots(table.spot, kinds))
    table.spot[:, TURNED] = best.turned[0, best.order[0]]
    moves = generation_limit(search, 0) if stop.open_ended else Uts().moves
    if search.allowance(1):
        for _ in tabu_search.improve(search, table, kinds, Uts(), moves):
            pass
    # The local searches count as one more generation.
    generation, mean_bins = search.history[-1][1], search.history[-1][3]
    search.record(generation + 1, search.plan.bins, mean_bins)


def _before_local_search(stop: Stop) -> Stop:
    """Return the stop for SOMA's evolution.

    Without a number of generations it gets only a share of the limits, since it would otherwise
    leave the local search nothing.
    """
    if not stop.open_ended:
        return stop
    evaluations = stop.evaluations and math.ceil(stop.evaluations * _EVOLUTION_SHARE)
    return replace(stop.share(_EVOLUTION_SHARE), evaluations=evaluations)


def run_moga(search: Search, settings: Memetic) -> None:
    """Evolve toward few bins and little imbalance, and keep the non-dominated plans."""
    evolution = Evolution(search, settings)
    best_balanced: dict[int, Chromosomes] = {}  # for each number of bins

    def rate(genes: Chromosomes) -> Floats:
        """Note the best balanced chromosome for each number of bins, and return the fitness."""
        for bins in set(genes.bins.tolist()):
            row = np.where(genes.bins == bins, genes.imbalance, np.inf).argmin()
            if bins not in best_balanced or genes.imbalance[row] < best_balanced[bins].imbalance[0]:
                best_balanced[bins] = genes.take(np.array([row]))
        return moga_fitness(genes)

    heuristics = [FNF, FFF, BFDH, LGFOF, UTS]
    if evolution.rotating:
        heuristics.append(LGFI)
    last = evolution.run(heuristics, rate, lambda: search.stop.due() or not search.allowance(1))
    front: list[Chromosomes] = []
    for _, genes in sorted(best_balanced.items()):
        if not front or genes.imbalance[0] < front[-1].imbalance[0]:
            front.append(genes)
    search.front = [evolution.plan(genes, 0) for genes in front]
    search.impose(search.front[0] if search.balance else evolution.plan(last, 0))


def moga_fitness(genes: Chromosomes) -> Floats:
    """Return half the normalised bins plus half the normalised imbalance. Less is better."""
    return 0.5 * _normalised(genes.bins) + 0.5 * _normalised(genes.imbalance)


def _normalised(values: Floats | Ints) -> Floats:
    """Scale the values to run from 0 to 1. Equal values all become 0."""
    return (values - values.min()).astype(float) / float(np.ptp(values) or 1)
