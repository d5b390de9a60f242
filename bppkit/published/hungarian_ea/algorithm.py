"""The evolutionary algorithm of Cruz: a bin label for each item, and label-aligned crossover."""

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, uniform
from bppkit.model.plan import plan_of_pieces
from bppkit.published.classic.fits import next_fit
from bppkit.published.generations import generation_limit, pieces_for_population
from bppkit.published.hungarian_ea.label_matching import matched_labels
from bppkit.published.hungarian_ea.settings import HungarianEa
from bppkit.search.state import Search

_MOST_PIECES = 3000


class Evolution:
    def __init__(self, search: Search, settings: HungarianEa) -> None:
        self.search, self.settings = search, settings
        self.kinds = pieces_for_population(search.problem, 2 * settings.population, _MOST_PIECES)
        self.sizes, self.capacity = search.problem.measure[self.kinds], int(search.problem.room[0])
        self.random, self.rng = np.random.default_rng(search.seed), random_stream(search.seed)
        self.scratch = ints(len(self.kinds) + 1)

    def shuffled_next_fit(self) -> Ints:
        order = self.random.permutation(len(self.sizes))
        placed, labels = np.empty_like(order), np.empty_like(order)
        next_fit(self.sizes[order], self.capacity, placed)
        labels[order] = placed
        return labels

    def offspring(self, labels: Ints, fitness: Floats) -> Ints:
        """As many children as parents, or as the limits allow, from binary tournaments."""
        settings = self.settings
        entrants = self.random.integers(
            len(labels), size=(2, 2, self.search.allowance(len(labels)))
        )
        mothers, fathers = np.where(fitness[entrants[0]] >= fitness[entrants[1]], *entrants)
        if settings.recombination < 1:
            crossed = self.random.random(len(mothers)) < settings.recombination
            fathers = np.where(crossed, fathers, mothers)
        children, others = labels[mothers], labels[fathers]
        if settings.crossover == "aligned":
            for row in np.flatnonzero((children != others).any(axis=1)).tolist():
                if self.search.stop.due():
                    children, others = children[: row + 1], children[: row + 1]
                    break
                others[row] = matched_labels(
                    children[row], others[row], settings.matching == "inverse"
                )
        if settings.crossover != "none":
            children = np.where(self.random.random(children.shape) < 0.5, children, others)
        _mutate_all(children, settings.mutation, self.scratch, self.rng)
        return children

    def rate(self, labels: Ints) -> Floats:
        """The fitness of each packing. The best feasible one goes to the search."""
        fitness = np.zeros(len(labels))
        self.search.evaluations += len(labels)
        _rate(
            labels,
            self.sizes,
            self.capacity,
            self.settings.fitness == "falkenauer",
            self.scratch,
            fitness,
        )
        bins = np.where(fitness > 0, labels.max(axis=1) + 1, len(self.sizes) + 1)
        if bins.min() < (self.search.best.bins if self.search.best else len(self.sizes) + 1):
            self.search.offer(plan_of_pieces(self.kinds, labels[bins.argmin()]))
        return fitness


def run(search: Search, settings: HungarianEa) -> None:
    evolution = Evolution(search, settings)
    size = search.allowance(settings.population)
    labels = np.array([evolution.shuffled_next_fit() for _ in range(size)])
    fitness = evolution.rate(labels)
    for generation in range(generation_limit(search, settings.generations) + 1):
        if generation:
            children = evolution.offspring(labels, fitness)
            ratings = evolution.rate(children)
            if settings.survival == "alg2":
                children, ratings = np.vstack([children, labels]), np.append(ratings, fitness)
            survivors = np.argsort(-ratings, kind="stable")[: settings.population]
            labels, fitness = children[survivors], ratings[survivors]
        search.record(generation, search.plan.bins, labels.max(axis=1).mean() + 1)
        if search.finished():
            break
    search.details["fitness"] = float(fitness.max())


@inner
def renumber(labels: Ints, names: Ints) -> int:
    """Close the gaps that empty bins leave, keeping the order of labels. Returns the bins."""
    names[:] = 0
    for label in labels:
        names[label] = 1
    bins = 0
    for label in range(len(names)):
        names[label], bins = bins, bins + names[label]
    for item in range(len(labels)):
        labels[item] = names[labels[item]]
    return bins


@kernel
def mutate(labels: Ints, scratch: Ints, rng: Ints) -> None:
    """One swap or insertion, each neighbour as likely as any other."""
    count, bins = len(labels), renumber(labels, scratch)
    if bins < 2:
        return
    scratch[:] = 0
    swaps = count * (count - 1) // 2
    for label in labels:
        swaps -= scratch[label]
        scratch[label] += 1
    if uniform(rng) * (swaps + count * (bins - 1)) < swaps:
        a = b = 0
        while labels[a] == labels[b]:
            a, b = below(rng, count), below(rng, count)
        labels[a], labels[b] = labels[b], labels[a]
    else:
        item = below(rng, count)
        labels[item] = (labels[item] + 1 + below(rng, bins - 1)) % bins


@kernel
def _mutate_all(population: Ints2D, chance: float, scratch: Ints, rng: Ints) -> None:
    for row in range(len(population)):
        if uniform(rng) < chance:
            mutate(population[row], scratch, rng)
        renumber(population[row], scratch)


@kernel
def _rate(
    population: Ints2D, sizes: Ints, capacity: int, mean: bool, load: Ints, fitness: Floats
) -> None:
    """The squared fills, summed or averaged; or minus the number of overfull bins."""
    for row in range(len(population)):
        load[:] = 0
        for item in range(len(sizes)):
            load[population[row, item]] += sizes[item]
        total, bins, overfull = 0.0, 0, 0
        while load[bins]:
            total += (load[bins] / capacity) ** 2
            overfull, bins = overfull + (load[bins] > capacity), bins + 1
        fitness[row] = -overfull if overfull else total / bins if mean else total
