from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from packings import contents, empty_packing, lay_out, packing_of, population_of, zeros_only

import bppkit
from bppkit.instances.generators import generate
from bppkit.kernels.random_streams import random_stream
from bppkit.published.grouped_population import BINS, make_population
from bppkit.published.grouping_ga import epoch, operators, selection
from bppkit.published.grouping_ga.rules import make_workspace, rules_of
from bppkit.published.grouping_ga.settings import Gga

SIZES = [7, 6, 5, 4, 3, 2]
MOTHER, FATHER = [[0, 4], [1, 5], [2, 3]], [[0, 5], [1, 3], [2, 4]]
SINGLES = [[piece] for piece in range(6)]


def rules(**settings):
    return rules_of(Gga(**settings), 0)


def workspace(sizes=SIZES, capacity=10, rng=None):
    return empty_packing(sizes, capacity, rng), make_workspace(
        np.array(sizes), np.arange(len(sizes)), 40
    )


def test_exon_shuffling_takes_the_fullest_disjoint_bins():
    building, tools = workspace()
    operators.exon_shuffle(building, tools, population_of(building, MOTHER, FATHER), 0, 1)
    assert contents(building) == [[0, 4], [1, 3]]


def test_falkenauers_crossover_drops_the_bins_that_clash():
    building, _ = workspace()
    operators.inject(building, population_of(building, MOTHER, FATHER), 0, 1, 1, 2)
    assert contents(building) == [[1, 3], [0, 4]]


@pytest.mark.parametrize("from_left", [True, False])
@pytest.mark.parametrize(
    ("shares", "lengths"),
    [
        ({}, range(4, 20)),
        ({"min_transfer": 0.6, "max_transfer": 0.8}, range(24, 32)),
        ({"min_transfer": 0.25, "max_transfer": 0.25}, [10]),
        ({"min_transfer": 0.0, "max_transfer": 0.0}, [1]),
    ],
)
def test_the_segment_is_a_share_of_a_parent(from_left, shares, lengths):
    chosen = rules(segment="left" if from_left else "anywhere", **shares)
    building, _ = workspace([1] * 40, 40)
    singles, whole = [[piece] for piece in range(40)], [list(range(40))]
    people = population_of(building, *((singles, whole) if from_left else (whole, singles)))
    segments = set()
    for _ in range(400):
        operators.falkenauer(building, people, 0, 1, chosen)
        first, length = contents(building)[0][0], building.counters[BINS]
        assert contents(building) == singles[first : first + length]
        segments.add((first, length))
    assert {length for _, length in segments} == set(lengths)
    assert (max(segments)[0] == 0) == from_left


@pytest.mark.parametrize("method", ["gga", "island-gga"])
def test_the_shares_to_transfer_are_settings(method):
    def solved(**shares):
        settings = {"crossover": "falkenauer", "reinsert": "ffd", "population": 10} | shares
        return bppkit.solve(generate("triplets", 60), method, iterations=3, settings=settings)

    def means(**shares):
        return [row[3] for row in solved(**shares).history]

    assert means() == means(min_transfer=0.1, max_transfer=0.5)
    assert means() != means(min_transfer=1, max_transfer=1)
    with pytest.raises(bppkit.InputError, match=r"min_transfer=0\.6 is above max_transfer=0\.5"):
        solved(min_transfer=0.6)


@pytest.mark.parametrize(
    ("settings", "bins"),
    [
        ({}, 2),
        ({"threshold": 1}, 3),
        ({"reinsert": "bfd"}, 3),
        # Six loose pieces have 64 subsets, of which a search needs few.
        ({"threshold": 64}, 2),
        ({"threshold": 64, "subsets": "counted"}, 3),
        ({"threshold": 65, "subsets": "counted"}, 2),
    ],
)
def test_reinsertion_falls_back_to_the_heuristic_past_the_threshold(settings, bins):
    sizes = [50, 45, 35, 29, 21, 20]
    building, tools = workspace(sizes, 100)
    operators.reinsert(building, tools, rules(**settings))
    assert building.counters[BINS] == bins
    if "reinsert" not in settings and settings.get("threshold") != 1:
        assert bppkit.pack(sizes, 100, method="mbs", settings=settings).bins == bins


@pytest.mark.parametrize(("rule", "last_bin"), [("mbs-ffd", 0), ("mbs-bfd", 1)])
def test_the_fall_back_is_the_named_heuristic(rule, last_bin):
    building, tools = workspace([7, 5, 4, 1])
    operators.reinsert(building, tools, rules(reinsert=rule, subsets="counted", threshold=2))
    assert building.bin_of.tolist() == [0, 1, 1, last_bin]


def mutated(packing, sizes, rng, **settings):
    building, tools = workspace(sizes, 10, rng)
    people = population_of(building, packing)
    lay_out(building, packing)
    operators.mutate(building, tools, people, rules(**settings))
    return contents(building)


def test_mutation_repacks_bins_with_slack_and_spares_full_ones():
    sizes, packing = [7, 6, 5, 4, 3, 2], [[2], [1, 3], [0], [4, 5]]
    assert mutated(packing, sizes, zeros_only(), mutation=0) == packing
    assert mutated(packing, sizes, zeros_only(), mutation=1) == [[1, 3], [0, 4], [2, 5]]


def test_a_mutating_gene_breaks_up_two_bins_and_the_named_setting_the_emptiest_too():
    # No two of these share a bin, so a bin that is broken up moves to the end.
    sizes, packing = [10, 10, 9, 9, 8, 8, 7, 6], [[6], [7], [5], [4], [3], [2], [1], [0]]

    def broken(seed, **settings):
        rng = random_stream(seed)
        return mutated(packing, sizes, rng, mutation=0.02, reinsert="ffd", **settings)

    plain = [broken(seed) for seed in range(300)]
    assert 0.75 < np.mean([after == packing for after in plain]) < 0.95  # 0.98 ** 8 = 0.85
    changed = [after for after in plain if after != packing]
    assert all(after.index([0]) == after.index([1]) + 1 for after in changed)
    assert np.median([7 - after.index([0]) for after in changed]) == 2
    named = [broken(seed, mutate="any-and-emptiest") for seed in range(300)]
    changed = [after for after in named if after != packing]
    assert all(after[-2:] == [[6], [7]] for after in changed)
    assert any(after.index([0]) < after.index([1]) for after in changed)


def test_inversion_changes_the_order_of_the_bins_alone():
    building, tools = workspace(rng=zeros_only())
    lay_out(building, MOTHER)
    operators.invert(building, tools, 0.0)
    assert contents(building) == MOTHER
    # Each gene in turn changes places with the first.
    operators.invert(building, tools, 1.0)
    assert contents(building) == [[1, 5], [2, 3], [0, 4]]
    assert building.load[:3].tolist() == [8, 9, 10]


def test_a_tournament_gives_the_best_two_of_its_entrants():
    building, tools = workspace(rng=zeros_only())
    four = [[0], [1, 5], [2, 3], [4]]
    people = population_of(building, SINGLES, MOTHER, four, [[0, 4], [1, 3], [2, 5]])
    winners = [
        selection.tournament(building, tools, people, rules(tournament=n)) for n in (2, 3, 9)
    ]
    assert winners == [(1, 0), (1, 2), (3, 1)]


def test_the_papers_fitness_is_the_plain_sum_of_fourth_powers():
    building, _ = workspace([6, 6, 6, 2, 2, 1, 1], 10)
    # 3 bins: 3 x 0.8 ** 4 = 1.23. 4 bins: 1 + 0.13 + 0.13 + 0.002 = 1.26.
    people = population_of(building, [[0, 3], [1, 4], [2, 5, 6]], [[0, 3, 4], [1], [2], [5, 6]])
    assert (people.fitness * people.bins)[:2] == pytest.approx([1.2288, 1.2608])
    assert [selection.best_or_worst(people, True, plain) for plain in (False, True)] == [0, 1]
    assert [selection.best_or_worst(people, False, plain) for plain in (False, True)] == [1, 0]


@pytest.mark.parametrize("initial", ["first-fit", "next-fit"])
def test_the_first_population_has_both_heuristics_and_random_packings(initial):
    sizes = sorted(generate("uniform", 60).items.sizes[:, 0].tolist(), reverse=True)
    building, people = empty_packing(sizes, 150), make_population(41, 60)
    selection.populate(building, people, rules(initial=initial), 0, 40)
    packings = [sorted(map(tuple, packing_of(people, row))) for row in range(40)]
    assert len({tuple(packing) for packing in packings}) >= 37
    heuristics = [bppkit.pack(sizes, 150, method=name).bins for name in ("bfd", "ffd")]
    assert people.bins[:4].tolist() == np.repeat(heuristics, 2).tolist()
    # First fit leaves at most one bin half empty.
    light = max(sum(sum(sizes[p] for p in b) <= 75 for b in packing) for packing in packings)
    assert (light > 1) == (initial == "next-fit")
    before = people.bins[:40].sum()
    selection.populate(building, people, rules(initial=initial), 40, 80)
    assert people.bins[:40].sum() < before


def test_a_migrant_replaces_the_worst_individual():
    building, _ = workspace()
    job = epoch.Job(np.array(SIZES), np.arange(6), 10, 3, rules())
    home = epoch.Island(random_stream(0), 9, population_of(building, MOTHER, SINGLES, MOTHER))
    abroad = epoch.Island(random_stream(1), 9, population_of(building, SINGLES, FATHER, SINGLES))
    after = epoch.evolve(job, home, epoch.best_of_islands([abroad], False), 0, 9.0, None).population
    assert [packing_of(after, row) for row in range(3)] == [MOTHER, FATHER, MOTHER]
    assert packing_of(home.population, 1) == SINGLES


def test_the_best_of_all_islands_migrates_after_each_of_the_first_generations():
    class Recorder(ThreadPoolExecutor):
        def submit(self, task, job, island, migrant, generations, *rest):
            tasks.append((island, migrant, generations))
            return super().submit(task, job, island, migrant, generations, *rest)

    tasks, settings = [], {"islands": 4, "generations": 15, "reinsert": "bfd"}
    with Recorder(1) as pool:
        bppkit.solve(generate("triplets", 120), "island-gga", settings=settings, executor=pool)
    epochs = [tasks[first : first + 4] for first in range(0, len(tasks), 4)]
    assert [(tasks[0][2], tasks[0][1] is not None) for tasks in epochs] == [
        (1, False),
        (1, True),
        (1, True),
        (10, True),
        (2, False),
    ]
    for tasks in epochs[1:4]:
        everyone = [
            (bins, -fitness)
            for island, *_ in tasks
            for bins, fitness in zip(island.population.bins[:-1], island.population.fitness)
        ]
        assert {(migrant.bins[0], -migrant.fitness[0]) for _, migrant, _ in tasks} == {
            min(everyone)
        }


def test_the_named_mutation_finds_optima_that_the_papers_misses():
    jobs = [generate("uniform", 250, seed) for seed in range(8)]
    plain, named = (
        sum(bppkit.solve(job, "gga", settings={"mutate": name}).bins for job in jobs)
        for name in ("slack", "any-and-emptiest")
    )
    assert named < plain
