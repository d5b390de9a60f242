import itertools

import naive
import numpy as np
import pytest
from hypothesis import given
from jobs import boxes_of, sheets

import bppkit
from bppkit.engine.material_groups import split_by_material
from bppkit.instances.generators import generate
from bppkit.kernels.random_streams import random_stream
from bppkit.published.memetic_2d import chromosomes, evolution, tabu_search
from bppkit.published.memetic_2d.chromosomes import cross, make_chromosomes
from bppkit.published.memetic_2d.piece_table import BFDH, BIN, FNF, LGFOF, UTS, make_table
from bppkit.published.memetic_2d.settings import Memetic
from bppkit.published.memetic_2d.tabu_moves import make_tabu
from bppkit.search.state import Search
from bppkit.search.stop import Stop

# Table 3.1 of the thesis, on sheets of 20 by 20.
EXAMPLE = list(zip([10, 8, 6, 10, 2, 6, 4, 3, 6, 12], [9, 3, 5, 3, 15, 10, 15, 8, 4, 2]))


def corners(method, sizes=EXAMPLE, sheet=(20, 20), **settings):
    solution = bppkit.pack(sizes, sheet, method=method, settings=settings)
    return {
        entry["item"]: (b, *entry["at"])
        for b, layout in enumerate(solution.layouts)
        for entry in layout["items"]
    }


def naive_levels(sizes, sheet, rule):
    levels, tops, found = [], [], {}
    for item in sorted(range(len(sizes)), key=lambda i: -sizes[i][1]):
        w, h = sizes[item]
        open_levels = [
            level
            for level in (levels[-1:] if rule == "fnf" else levels)
            if level[1] + w <= sheet[0]
        ]
        if not open_levels:
            open_bins = [
                b for b in range(len(tops))[-1 if rule == "fnf" else 0 :] if tops[b] + h <= sheet[1]
            ]
            if not open_bins:
                open_bins, tops = [len(tops)], [*tops, 0]
            b = max(open_bins, key=tops.__getitem__) if rule == "bfdh" else open_bins[0]
            levels.append([b, 0, tops[b]])
            open_levels, tops[b] = levels[-1:], tops[b] + h
        level = max(open_levels, key=lambda level: level[1]) if rule == "bfdh" else open_levels[0]
        found[item] = tuple(level)
        level[1] += w
    return found


def naive_gaps(sizes, sheet):
    waiting, found, b, sky = (
        sorted(range(len(sizes)), key=lambda i: -sizes[i][0] * sizes[i][1]),
        {},
        0,
        [0] * sheet[0],
    )
    while waiting:
        if min(sky) == sheet[1]:
            b, sky = b + 1, [0] * sheet[0]
        y = min(sky)
        x = end = sky.index(y)
        while end < sheet[0] and sky[end] == y:
            end += 1
        gap = (end - x, sheet[1] - y)
        fitting = [i for i in waiting if sizes[i][0] <= gap[0] and sizes[i][1] <= gap[1]]
        if not fitting:
            sky[x:end] = [min([sheet[1], *sky[max(x - 1, 0) : x], *sky[end : end + 1]])] * gap[0]
            continue
        side = int(gap[0] > gap[1])
        item = next((i for i in fitting if sizes[i][side] == gap[side]), fitting[0])
        found[item], sky[x : x + sizes[item][0]] = (b, x, y), [y + sizes[item][1]] * sizes[item][0]
        waiting.remove(item)
    return found


@pytest.mark.parametrize("method", ["fnf", "fff", "bfdh"])
@given(sheets(most=30, longest=12))
def test_level_heuristics_match_their_naive_versions(method, job):
    assert corners(method, *job) == naive_levels(*job, method)


@given(sheets(most=30, longest=12))
def test_gap_filling_matches_its_naive_version(job):
    assert corners("lgfof", *job) == naive_gaps(*job)


def test_the_example_of_the_thesis():
    first_level = {4: (0, 0, 0), 6: (0, 2, 0), 5: (0, 6, 0)}
    assert (
        corners("fnf").items()
        >= (first_level | {0: (1, 0, 0), 7: (1, 10, 0), 2: (1, 13, 0), 8: (1, 0, 9)}).items()
    )
    assert (
        corners("fff").items()
        >= (first_level | {0: (1, 0, 0), 7: (0, 12, 0), 2: (1, 10, 0), 8: (0, 0, 15)}).items()
    )
    assert corners("bfdh")[7] == (0, 12, 0)
    assert corners("lgfof")[0] == (0, 0, 0)
    for method in ("lgfof", "lgfi", "uts"):
        assert bppkit.pack(EXAMPLE, (20, 20), method=method).bins == 2


def test_lgfi_turns_items_to_lie_flat_unless_they_are_locked():
    assert boxes_of(bppkit.pack([(2, 5)], (9, 9), method="lgfi")) == [[(0, 0, 5, 2)]]
    assert boxes_of(bppkit.pack([(2, 5)], (9, 9), method="lgfi", rotate=False)) == [[(0, 0, 2, 5)]]


def test_the_tabu_search_improves_on_its_inner_heuristic():
    jobs = [generate("class5", 40, seed) for seed in range(6)]
    inner, searched = (
        sum(bppkit.solve(job, method).bins for job in jobs) for method in ("bfdh", "uts")
    )
    assert searched < inner


def test_crossover_takes_a_half_and_a_heuristic_from_each_parent():
    genes = make_chromosomes(3, 4)
    genes.order[:2], genes.turned[1], genes.heuristics[1] = [[2, 0, 1, 3], [3, 2, 1, 0]], 1, 3
    cross(genes, 0, 1, 2)
    assert (genes.order[2].tolist(), genes.turned[2].tolist(), genes.heuristics[2].tolist()) == (
        [2, 0, 3, 1],
        [0, 1, 0, 1],
        [0, 3],
    )


def test_moga_gives_a_front_of_real_plans():
    solution = bppkit.solve(generate("class3", 40), "moga", balance=True)
    front = [(point["bins"], point["imbalance"]) for point in solution.run["front"]]
    assert front[0] == (solution.bins, solution.imbalance)
    assert (np.diff(front, axis=0) * [1, -1] > 0).all()
    assert solution.imbalance == pytest.approx(
        sum(naive.imbalance(boxes, (40, 40)) for boxes in boxes_of(solution))
    )
    assert solution.imbalance < bppkit.solve(generate("class3", 40), "lgfi").imbalance / 2
    assert all(len(point["layouts"]) == point["bins"] for point in solution.run["front"])


@pytest.mark.parametrize("method", ["fnf", "bfdh", "lgfof"])
@given(sheets(most=30, longest=12))
def test_the_last_of_equals_leads_as_if_the_list_were_reversed(method, job):
    sizes, sheet = job
    backwards = corners(method, sizes[::-1], sheet)
    expected = {len(sizes) - 1 - item: corner for item, corner in backwards.items()}
    assert corners(method, *job, ties="last") == expected


@given(sheets(most=30, longest=12))
def test_first_fit_by_bins_matches_its_naive_version(job):
    (sizes, (width, height)), bins, found = job, [], {}
    for item in sorted(range(len(sizes)), key=lambda i: -sizes[i][1]):
        w, h = sizes[item]
        bins.append([])
        for b, levels in enumerate(bins):
            top = sum(level[2] for level in levels)
            options = [level for level in levels if level[0] + w <= width]
            if not options and top + h <= height:
                levels.append([0, top, h])
                options = levels[-1:]
            if options:
                found[item] = (b, *options[0][:2])
                options[0][0] += w
                break
    assert corners("fff", *job, scan="bins") == found


def test_either_side_of_an_item_may_match_the_gap():
    # Beside the first item, the gap is 4 wide. The third item is 4 high.
    sizes = [(6, 10), (3, 6), (2, 4)]
    assert corners("lgfof", sizes, (10, 10))[1] == (0, 6, 0)
    assert corners("lgfof", sizes, (10, 10), match="either")[2] == (0, 6, 0)


def test_table_4_32_of_the_thesis():
    widths = [30, 13, 7, 29, 7, 19, 13, 21, 16, 17, 19, 32, 5, 2, 33, 12, 5, 19, 4, 27]
    heights = [15, 3, 27, 12, 2, 14, 12, 2, 4, 14, 4, 30, 17, 8, 23, 23, 15, 19, 31, 23]
    job = bppkit.read(list(zip(widths, heights)), stock=(40, 40), rotate=False)
    found = [
        bppkit.solve(job, m, settings={"preset": "paper"}).bins for m in ("fnf", "fff", "soma")
    ]
    assert found == [7, 5, 4]


@pytest.mark.parametrize(
    ("mutation", "swaps", "turns"),
    [(chromosomes.SWAP, 2, 0), (chromosomes.ROTATE, 0, 1), (chromosomes.SWAP_AND_ROTATE, 2, 2)],
)
def test_a_mutation_swaps_or_turns_and_never_turns_a_locked_item(mutation, swaps, turns):
    for may_turn in (1, 0):
        genes = make_chromosomes(1, 50)
        genes.order[0] = np.arange(50)
        chromosomes.mutate(genes, 0, np.full(50, may_turn), mutation, random_stream(0))
        moved, turned = (
            np.flatnonzero(genes.order[0] != np.arange(50)),
            np.flatnonzero(genes.turned),
        )
        assert (len(moved), len(turned)) == (swaps, turns * may_turn)
        assert sorted(genes.order[0]) == list(range(50))
        assert not (len(moved) and len(turned)) or (moved == turned).all()


def rows_for(sizes, sheet, **rules):
    return split_by_material(bppkit.read(sizes, stock=sheet, **rules))[0].rows


def decoded(sizes, heuristics, turned=0, **settings):
    table = make_table(rows_for(sizes, (7, 7)), np.arange(len(sizes)), Memetic(**settings))
    genes = make_chromosomes(1, len(sizes))
    genes.order[0], genes.heuristics[0], genes.turned[0] = np.arange(len(sizes)), heuristics, turned
    chromosomes.decode(table, make_tabu(len(sizes), 1, 3), genes, 0)
    assert genes.order[0].tolist() == list(range(len(sizes)))
    return table.spot[:, [BIN, 0, 1]].tolist()


def test_two_heuristics_each_pack_a_half_into_bins_of_their_own():
    assert decoded([(2, 2)] * 4, [FNF, FNF]) == [[0, 0, 0], [0, 2, 0], [0, 4, 0], [0, 0, 2]]
    assert decoded([(2, 2)] * 4, [FNF, LGFOF]) == [[0, 0, 0], [0, 2, 0], [1, 0, 0], [1, 2, 0]]


def test_a_turn_moves_an_item_only_where_the_heuristic_sorts():
    sizes = [(2, 3), (4, 1)]
    assert decoded(sizes, BFDH, [0, 1]) == [[0, 0, 0], [0, 0, 3]]
    assert decoded(sizes, BFDH, [0, 1], sort="always") == [[0, 1, 0], [0, 0, 0]]
    assert decoded(sizes, BFDH, [0, 0], sort="always") == [[0, 0, 0], [0, 2, 0]]


def test_as_printed_the_tabu_search_starts_from_the_chromosomes_order():
    def packings(sort):
        found = set()
        for sizes in itertools.permutations([(1, 1), (2, 2), (4, 4), (5, 5), (4, 6)]):
            bins = [b for b, _, _ in decoded(sizes, UTS, sort=sort)]
            found.add(
                frozenset(frozenset(itertools.compress(sizes, np.equal(bins, b))) for b in bins)
            )
        return found

    assert len(packings("always")) == 1 < len(packings("printed"))
    # What it repacks is still sorted, so the highest piece opens the level.
    assert decoded([(2, 1), (2, 3)], UTS, sort="printed") == [[0, 2, 0], [0, 0, 0]]


@pytest.mark.parametrize("replace_equals", [False, True])
def test_a_child_replaces_an_equal_parent_only_if_asked(replace_equals):
    problem = split_by_material(generate("class5", 40))[0].rows
    settings = Memetic(population=10, generations=1, replace_equals=replace_equals)
    seen = []

    def rate(genes):
        seen.append(genes.order.tolist())
        return np.zeros(len(genes.bins))

    last = evolution.Evolution(Search(problem, Stop()), settings).run([FNF], rate, lambda: False)
    assert last.order.tolist() == (seen[1][5:] if replace_equals else seen[1][:10])


def test_the_better_half_survives_and_has_a_population_of_children():
    problem = split_by_material(generate("class5", 40))[0].rows
    process = evolution.Evolution(Search(problem, Stop()), Memetic(population=10, generations=6))
    seen = []

    def rate(genes):
        seen.append(genes.imbalance.copy())
        return genes.imbalance

    process.run([FNF, BFDH], rate, lambda: False)
    assert list(map(len, seen)) == [10] + [15] * 6
    for before, after in itertools.pairwise(seen):
        assert after[:5].tolist() == sorted(before)[:5]
    assert seen[-1].min() < seen[0].min()


def test_soma_ends_with_local_searches_that_its_evolution_cannot_match(monkeypatch):
    def bins(rotate):
        jobs = [bppkit.read(generate("class5", 40, n).to_dict(), rotate=rotate) for n in range(6)]
        runs = [bppkit.solve(job, "soma", iterations=0, settings={"population": 2}) for job in jobs]
        rivals = [bppkit.solve(job, "lgfi" if rotate else "bfdh") for job in jobs]
        return np.array([(r.bins, r.history[0][2], o.bins) for r, o in zip(runs, rivals)]).T

    final, evolved, level_by_level = bins(rotate=False)
    assert final.sum() < min(evolved.sum(), level_by_level.sum())
    monkeypatch.setattr(tabu_search, "improve", lambda *_: iter(()))
    final, evolved, lgfi = bins(rotate=True)
    assert final.tolist() == np.minimum(evolved, lgfi).tolist() != evolved.tolist()


def test_soma_keeps_the_chromosomes_with_the_fewest_bins():
    rows = bppkit.solve(generate("class7", 60), "soma", iterations=8).history[:-1]
    best, mean = ([row[column] for row in rows] for column in (2, 3))
    assert best == sorted(best, reverse=True)
    assert mean[-1] < mean[0]


def test_moga_weighs_normalised_bins_and_imbalance_alike():
    genes = make_chromosomes(3, 1)
    genes.bins[:], genes.imbalance[:] = [10, 11, 14], [300, 100, 200]
    assert evolution.moga_fitness(genes).tolist() == [0.5, 0.125, 0.75]
