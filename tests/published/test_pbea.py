import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import bars
from packings import contents, empty_packing, packing_of, population_of, zeros_only

import bppkit
from bppkit.instances.generators import generate
from bppkit.kernels.random_streams import below, random_stream
from bppkit.published import grouped_population as population
from bppkit.published.grouped_population import ANY_NUMBER, POOL
from bppkit.published.pbea.algorithm import breed
from bppkit.published.pbea.operators import (
    VARIANTS,
    CrossoverSpace,
    Rules,
    combine_and_remap,
    cross,
)


def space_for(count):
    return CrossoverSpace(
        *(np.zeros(n, np.int64) for n in ((2, count), 2, count)), np.zeros((2, count))
    )


def crossed(sizes, capacity, parents, variant, rng, tightest=False, emptied=False):
    building = empty_packing(sizes, capacity, rng)
    rules = Rules(VARIANTS.index(variant), tightest, emptied, False, 0.9)
    cross(building, space_for(len(sizes)), population_of(building, *parents), (0, 1), rules)
    return contents(building)


def naive_cross(sizes, capacity, parents, variant, rng, tightest=False, emptied=False):
    """Figure 3.6 of the thesis, on lists."""
    parents, pool, child = [[list(b) for b in parent] for parent in parents], [], []

    def load(pieces):
        return sum(sizes[piece] for piece in pieces)

    def rank(pieces):
        if variant == "average":
            return load(pieces) / max(len(pieces), 1)
        return max((sizes[piece] for piece in pieces), default=0)

    def place(new_bins):
        for piece in list(pool):
            fitting = [b for b in child if load(b) + sizes[piece] <= capacity]
            if not fitting and new_bins:
                fitting, new_bins = [[]], new_bins - 1
                child.append(fitting[0])
            if fitting:
                (max(fitting, key=load) if tightest else fitting[0]).append(piece)
                pool.remove(piece)

    def draw(parent):
        while parent:
            at = below(rng, len(parent))
            if variant in ("max-first", "average"):
                at = max([at, *range(len(parent))], key=lambda i: rank(parent[i]))
            parent[at], parent[-1] = parent[-1], parent[at]
            if (pieces := parent.pop()) or emptied:
                return pieces
        return []

    while any(parents):
        if variant == "discharge" and load(pool) >= capacity:
            place(1)
        for parent, other in (parents, parents[::-1]):
            pieces = draw(parent)
            pool += pieces
            other[:] = [[piece for piece in b if piece not in pieces] for b in other]
        for i in range(len(pool) - 1, 0, -1) if variant == "shuffle" else ():
            j = below(rng, i + 1)
            pool[i], pool[j] = pool[j], pool[i]
        if variant not in ("shuffle", "keep"):
            pool.sort()
        place(1)
    place(len(sizes))
    return [sorted(b) for b in child]


@pytest.mark.parametrize("variant", VARIANTS)
@given(bars(most=30), st.booleans(), st.booleans())
def test_each_crossover_matches_its_naive_version(variant, job, tightest, emptied):
    sizes, capacity = sorted(job[0], reverse=True), job[1]
    building, people = empty_packing(sizes, capacity), population.make_population(2, len(sizes))
    for row in (0, 1):
        population.pack_all(building, True, False)
        population.save(building, people, row)
    job = (sizes, capacity, [packing_of(people, row) for row in (0, 1)], variant)
    found = crossed(*job, random_stream(1), tightest, emptied)
    assert found == naive_cross(*job, random_stream(1), tightest, emptied)
    assert sorted(piece for b in found for piece in b) == list(range(len(sizes)))


@pytest.mark.parametrize(
    ("variant", "emptied", "child"),
    [
        ("shuffle", False, "532 7 9 8 6"),
        # The pools are 7 5 8 2, then 8 2 6 9 3, then 6 9 3, then 9.
        ("keep", False, "75 82 63 9"),
        ("sorted", False, "82 93 75 6"),
        # The father's 7 has left already, so the second pool has no 9.
        ("sorted", True, "82 75 63 9"),
        ("max-first", False, "92 83 75 6"),
        ("average", False, "93 82 75 6"),
        ("discharge", False, "82 75 93 6"),
    ],
)
def test_the_crossovers_differ_on_one_example(variant, emptied, child):
    """Bins hold 12. A parent gives its first bin, and then the others from the last."""
    sizes = "9876532"
    mother, father, child = (
        [[sizes.index(size) for size in b] for b in packing.split()]
        for packing in ("75 92 83 6", "82 93 65 7", child)
    )
    job = (list(map(int, sizes)), 12, [mother, father], variant)
    assert crossed(*job, zeros_only(), emptied=emptied) == child


def test_a_child_replaces_the_worse_parent_only_if_it_has_fewer_bins():
    singles, pairs = [[0], [1], [2], [3]], [[0, 3], [1, 2]]
    rules = Rules(VARIANTS.index("sorted"), False, False, True, 0.9)
    for first, second in ((singles, pairs), (pairs, singles)):
        building = empty_packing([7, 6, 4, 3], 10)
        people = population_of(building, first, second)
        breed(building, space_for(4), people, rules, 0, 1)
        assert people.bins[:2].tolist() == [2, 2]
    people = population_of(building, [[1, 2], [0, 3]], [[1, 2], [0, 3]])
    breed(building, space_for(4), people, rules, 0, 20)
    assert packing_of(people, 0) == packing_of(people, 1) == [[1, 2], [0, 3]]


def test_the_paper_makes_one_offspring_a_generation():
    job = generate("triplets", 120)
    runs = [
        bppkit.solve(job, "pbea", iterations=7, settings={"preset": preset}).run
        for preset in ("paper", "default")
    ]
    assert [run["evaluations"] for run in runs] == [100 + 7, 100 + 700]


def test_the_crossover_example_of_the_papers():
    building = empty_packing([5, 7, 3, 5, 12, 11, 10, 11, 9], 14)
    steps = [
        ([5, 1], {1}),
        ([1, 2, 7, 8], {7, 8}),
        ([4, 6, 7, 8], {6, 7, 8}),
        ([3, 6, 0, 7, 8], {0, 7, 8}),
    ]
    for pool, left in steps:
        building.pool[: len(pool)], building.counters[POOL] = pool, len(pool)
        population.place_pool(building, False, 1)
        assert set(building.pool[: building.counters[POOL]].tolist()) == left
    building.pool[:3] = 0, 8, 7
    population.place_pool(building, False, ANY_NUMBER)
    assert contents(building) == [[2, 5], [1, 3], [4], [6], [0, 8], [7]]


def test_the_local_search_example_of_the_papers():
    names = "5 7 19 40 41 47 54 55 57 70 93 96 111 121 124 129 132 134 148 158 159 160 186 190"
    weights = "35 34 33 32 31 31 30 30 30 29 28 27 26 26 26 25 25 25 24 23 23 23 21 21"
    names, weights = (list(map(int, text.split())) for text in (names, weights))
    # The first pair is the papers'; the others are any that give their other bins.
    start = [
        [5, 124, 129],
        [47, 54, 186],
        [7, 96, 132],
        [41, 111, 158],
        [19, 93, 159],
        [40, 121, 190],
        [55, 70, 160],
        [57, 134, 148],
    ]
    building = empty_packing(weights, 100)
    combine_and_remap(
        building, population_of(building, [[names.index(n) for n in b] for b in start]), 0, 0.9
    )
    found = [[names[piece] for piece in pieces] for pieces in contents(building)]
    assert len(found) == 7
    assert found[:2] == [[5, 47, 54], [7, 41, 96]]


@pytest.mark.parametrize(
    ("threshold", "loads"), [(0.9, [[50, 40], [45, 45], [10]]), (0.95, [[50, 45], [45, 40, 10]])]
)
def test_local_search_spares_the_bins_that_reach_the_threshold(threshold, loads):
    weights = [50, 45, 45, 40, 10]
    building = empty_packing(weights, 100)
    combine_and_remap(building, population_of(building, [[0, 3], [1, 2], [4]]), 0, threshold)
    assert [[weights[piece] for piece in pieces] for pieces in contents(building)] == loads
