from collections import Counter

import numpy as np
import pytest
from jobs import problem_of

import bppkit
from bppkit.instances.generators import generate
from bppkit.kernels.random_streams import random_stream
from bppkit.published.hungarian_ea.algorithm import Evolution, mutate
from bppkit.published.hungarian_ea.settings import HungarianEa
from bppkit.search.state import Search
from bppkit.search.stop import Stop

# The paper's two names for one packing.
FIRST, SECOND = [0, 0, 1, 1, 2, 1, 0, 3], [1, 1, 0, 0, 2, 0, 1, 3]


def evolution(sizes, capacity, **settings):
    return Evolution(Search(problem_of(sizes, capacity), Stop()), HungarianEa(**settings))


def children(fitness=(1, 1), **settings):
    parents = np.array([FIRST, SECOND] * 500)
    found = evolution([1] * 8, 8, mutation=0, **settings).offspring(parents, np.tile(fitness, 500))
    return Counter(map(tuple, found.tolist()))


def test_every_swap_and_insertion_is_as_likely():
    rng, found = random_stream(0), Counter()
    for _ in range(8000):
        labels = np.array([0, 0, 1, 1])
        mutate(labels, np.zeros(5, np.int64), rng)
        found["".join(map(str, labels))] += 1
    swaps, insertions = {"1001", "1010", "0101", "0110"}, {"1011", "0111", "0001", "0010"}
    assert set(found) == swaps | insertions
    assert 880 < min(found.values()) <= max(found.values()) < 1120


def test_aligned_crossover_of_one_packing_under_two_names_changes_nothing():
    assert set(children(crossover="aligned")) == {tuple(FIRST), tuple(SECOND)}


@pytest.mark.parametrize("chance", [0, 0.3, 1])
def test_the_recombination_probability_is_the_share_of_crossed_children(chance):
    found = children(crossover="unaligned", recombination=chance)
    mixed = 1 - (found[tuple(FIRST)] + found[tuple(SECOND)]) / 1000
    # Half of the couples differ, in six items.
    assert mixed == pytest.approx(chance / 2 * 62 / 64, abs=0.05)


def test_the_fitter_of_two_becomes_a_parent():
    assert children((2, 1), crossover="none")[tuple(FIRST)] == pytest.approx(750, abs=50)


@pytest.mark.parametrize(("fitness", "value"), [("printed", 1.25), ("falkenauer", 0.625)])
def test_fitness_is_of_squared_fills_or_minus_the_overfull_bins(fitness, value):
    packings = np.array([[0, 1, 0], [0, 0, 1]])
    assert evolution([6, 5, 4], 10, fitness=fitness).rate(packings).tolist() == [value, -1]


def test_alg2_never_loses_its_best_packing_and_alg1_does():
    def best(survival):
        settings = {"survival": survival, "population": 10, "recombination": 0.1}
        job = generate("triplets", 60)
        runs = (
            bppkit.solve(job, "hungarian-ea", iterations=n, settings=settings) for n in range(25)
        )
        return np.diff([solution.run["fitness"] for solution in runs])

    assert best("alg1").min() < 0 <= best("alg2").min() < best("alg2").max()
