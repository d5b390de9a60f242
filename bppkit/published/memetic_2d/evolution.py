"""SOMA and MOGA (Beyaz 2015): evolution over orders and heuristics, for bins and for balance."""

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

_FIRST_MUTATIONS = 10
_MOST_PIECES = 1000
_EVOLUTION_SHARE = 0.9


class Evolution:
    """The better half of a population stays and mates; a whole population of children joins it."""

    def __init__(self, search: Search, settings: Memetic) -> None:
        self.search, self.settings = search, settings
        self.kinds = pieces_for_population(search.problem, 2 * settings.population, _MOST_PIECES)
        self.weight = search.problem.weights[self.kinds]
        self.desks = [
            (
                make_table(search.problem, self.kinds, settings),
                make_tabu(len(self.kinds), 1, Uts().tenure),
            )
            for _ in range(min(search.workers, settings.population))
        ]
        self.table, self.rng, self.pacer = (
            self.desks[0][0],
            random_stream(search.seed),
            Pacer(len(self.desks)),
        )
        self.rotating = bool(self.table.may_turn.any())
        self.mutation = (
            SWAP if not self.rotating else ROTATE if settings.mutation == "r" else SWAP_AND_ROTATE
        )

    def first_population(self, heuristics: list[int]) -> Chromosomes:
        """Each chromosome starts from its heuristic's own order, or else the list's, mutated."""
        genes = make_chromosomes(self.settings.population, len(self.kinds))
        given = self.table.spot[:, TURNED].copy()
        for row in range(self.settings.population):
            heuristic = genes.heuristics[row] = heuristics[below(self.rng, len(heuristics))]
            genes.order[row], self.table.spot[:, TURNED] = np.arange(len(given)), given
            if not self.table.always_sorts:
                sort_for(self.table, heuristic, genes.order[row])
            genes.turned[row] = self.table.spot[:, TURNED]
            for _ in range(_FIRST_MUTATIONS):
                mutate(genes, row, self.table.may_turn, self.mutation, self.rng)
        return genes

    def evaluated(self, pool: Executor, genes: Chromosomes, first: int) -> Chromosomes:
        """The chromosomes with their rows from `first` on rated.

        Those left at the limit are dropped.
        """
        genes.bins[first:] = 0

        def work(low: int, high: int) -> None:
            rows, lanes = np.arange(first + low, first + high), len(self.desks)
            shares = [
                (*desk, genes, self.weight, rows[i::lanes].copy())
                for i, desk in enumerate(self.desks)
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
        """The last population, the best first. `rate` sees every generation; less is better."""
        size, last = (
            self.settings.population,
            generation_limit(self.search, self.settings.generations),
        )
        with ThreadPoolExecutor(len(self.desks)) as pool:
            genes = self.evaluated(pool, self.first_population(heuristics), 0)
            for generation in range(last + 1):
                if generation:
                    parents = min(size // 2, len(genes.bins))
                    genes = genes.take(np.arange(parents + size) % parents)
                    breed(genes, parents, self.table.may_turn, self.mutation, self.rng)
                    genes = self.evaluated(pool, genes, parents)
                genes = genes.take(np.argsort(rate(genes), kind="stable")[:size])
                self.search.record(generation, genes.bins.min(), genes.bins.mean())
                if ended():
                    break
        return genes

    def plan(self, genes: Chromosomes, row: int) -> Plan:
        decode(*self.desks[0], genes, row)
        return plan_of_spots(self.table.spot, self.kinds)


def run_soma(search: Search, settings: Memetic) -> None:
    evolution = Evolution(search, settings)

    def rate(genes: Chromosomes) -> Ints:
        if search.best is None or genes.bins.min() < search.plan.bins:
            search.offer(evolution.plan(genes, int(genes.bins.argmin())))
        return genes.bins

    stop = search.stop
    search.stop = _before_local_search(stop)
    best = evolution.run([FNF, FFF, BFDH, LGFOF], rate, search.finished)
    search.stop = stop
    # The local searches sort for themselves, so the best chromosome decides their ties and turns.
    kinds = evolution.kinds[best.order[0]]
    table, order = make_table(search.problem, kinds, settings), np.arange(len(kinds))
    if evolution.rotating and search.allowance(1):
        search.evaluations += 1
        sort_for(table, LGFI, order)
        pack(table, LGFI, order, 0)
        search.offer(plan_of_spots(table.spot, kinds))
    table.spot[:, TURNED] = best.turned[0, best.order[0]]
    moves = generation_limit(search, 0) if stop.open_ended else Uts().moves
    for _ in tabu_search.improve(search, table, kinds, Uts(), moves) if search.allowance(1) else ():
        pass
    search.record(search.history[-1][1] + 1, search.plan.bins, search.history[-1][3])


def _before_local_search(stop: Stop) -> Stop:
    """Without a number of generations, the evolution would leave the local search nothing."""
    if not stop.open_ended:
        return stop
    evaluations = stop.evaluations and math.ceil(stop.evaluations * _EVOLUTION_SHARE)
    return replace(stop.share(_EVOLUTION_SHARE), evaluations=evaluations)


def run_moga(search: Search, settings: Memetic) -> None:
    evolution = Evolution(search, settings)
    least: dict[int, Chromosomes] = {}  # for each number of bins, the best balanced so far

    def rate(genes: Chromosomes) -> Floats:
        for bins in set(genes.bins.tolist()):
            row = np.where(genes.bins == bins, genes.imbalance, np.inf).argmin()
            if bins not in least or genes.imbalance[row] < least[bins].imbalance[0]:
                least[bins] = genes.take(np.array([row]))
        return moga_fitness(genes)

    heuristics = [FNF, FFF, BFDH, LGFOF, UTS] + [LGFI] * evolution.rotating
    last = evolution.run(heuristics, rate, lambda: search.stop.due() or not search.allowance(1))
    front: list[Chromosomes] = []
    for _, genes in sorted(least.items()):
        if not front or genes.imbalance[0] < front[-1].imbalance[0]:
            front.append(genes)
    search.front = [evolution.plan(genes, 0) for genes in front]
    search.impose(search.front[0] if search.balance else evolution.plan(last, 0))


def moga_fitness(genes: Chromosomes) -> Floats:
    return 0.5 * _normalised(genes.bins) + 0.5 * _normalised(genes.imbalance)


def _normalised(values: Floats | Ints) -> Floats:
    return (values - values.min()).astype(float) / float(np.ptp(values) or 1)
