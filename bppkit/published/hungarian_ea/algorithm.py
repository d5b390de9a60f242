"""The evolutionary algorithm of Cruz: a bin label for each item, and label-aligned crossover.

Parents come from binary tournaments. The Hungarian method renames one parent's bins after the
other's, and the child takes each item's label from either. A mutation swaps two items or moves one.
The fittest survive, of the children alone or of parents and children.
"""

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
    """The operators of one run. A population is an array of bin labels, individuals by items."""

    def __init__(self, search: Search, settings: HungarianEa) -> None:
        self.search, self.settings = search, settings
        self.kinds = pieces_for_population(search.problem, 2 * settings.population, _MOST_PIECES)
        self.sizes = search.problem.measure[self.kinds]
        self.capacity = int(search.problem.room[0])
        self.random = np.random.default_rng(search.seed)
        self.rng = random_stream(search.seed)  # for the kernels
        self.scratch = ints(len(self.kinds) + 1)

    def shuffled_next_fit(self) -> Ints:
        """Return the labels of a next fit packing of the items in random order."""
        order = self.random.permutation(len(self.sizes))
        placed, labels = np.empty_like(order), np.empty_like(order)
        next_fit(self.sizes[order], self.capacity, placed)
        labels[order] = placed
        return labels

    def offspring(self, labels: Ints, fitness: Floats) -> Ints:
        """Return as many children as there are parents, or as the limits allow."""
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
                    # Out of time: the children so far stay copies of their mothers.
                    children = others = children[: row + 1]
                    break
                others[row] = matched_labels(
                    children[row], others[row], settings.matching == "inverse"
                )
        if settings.crossover != "none":
            children = np.where(self.random.random(children.shape) < 0.5, children, others)
        _mutate_all(children, settings.mutation, self.scratch, self.rng)
        return children

    def rate(self, labels: Ints) -> Floats:
        """Return the fitness of each packing, and offer the feasible one with the fewest bins."""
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
    """Evolve a population until its generations are over or the search is finished."""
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
    """Close the gaps that empty bins leave in the labels, and return the number of bins."""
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
    """Swap two items of different bins, or move one to another bin.

    Each such neighbour of the packing is as likely as any other.
    """
    count, bins = len(labels), renumber(labels, scratch)
    if bins < 2:
        return
    scratch[:] = 0
    swaps = count * (count - 1) // 2  # all pairs, less those that share a bin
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
    """Mutate each individual by this chance, and renumber its bins."""
    for row in range(len(population)):
        if uniform(rng) < chance:
            mutate(population[row], scratch, rng)
        renumber(population[row], scratch)


@kernel
def _rate(
    population: Ints2D, sizes: Ints, capacity: int, mean: bool, load: Ints, fitness: Floats
) -> None:
    """Write each individual's fitness: the sum or the `mean` of its bins' squared fills.

    An infeasible one gets minus its number of overfull bins.
    """
    for row in range(len(population)):
        load[:] = 0
        for item in range(len(sizes)):
            load[population[row, item]] += sizes[item]
        total, bins, overfull = 0.0, 0, 0
        while load[bins]:
            total += (load[bins] / capacity) ** 2
            if load[bins] > capacity:
                overfull += 1
            bins += 1
        if overfull:
            fitness[row] = -overfull
        else:
            fitness[row] = total / bins if mean else total
