"""The rules between items on sheets and in containers. Every solve verifies its own plan."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest
from rules import brute_force

import bppkit
from bppkit.auto.boxes.exact_load import exact_load
from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.block_search import Assembler
from bppkit.engine.material_groups import split_by_material
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.whole_sets import by_falling_fill
from bppkit.kernels.random_streams import random_stream
from bppkit.model.assignment import bare_solution
from bppkit.model.plan import empty_plan
from bppkit.rules.admission import cut_to_rules, obeying_layouts
from bppkit.verifier.feasibility import find_faults

PINWHEEL = [{"size": [6, 4], "quantity": 4, "together": "a"}, {"size": [2, 2], "together": "a"}]


def solve(job, iterations=6, **options):
    return bppkit.solve(bppkit.read(job), iterations=iterations, **options)


def problem_of(job):
    return split_by_material(bppkit.read(job))[0].merged


def with_sets(dimension, count=36, in_sets=1.0, seed=0, **keys):
    """A job in which each three items in a row may be a set."""
    draw, items = random.Random(seed), []
    for first in range(0, count, 3):
        name = {"together": f"set {first}"} if draw.random() < in_sets else {}
        for _ in range(3):
            size = [draw.randint(15, 48) for _ in range(dimension)]
            items.append({"size": size, "weight": draw.randint(1, 4), **name})
    return {"items": items, "stock": [{"size": [100] * dimension}], **keys}


def assert_sets_whole(job, solution):
    """Each set is wholly in one bin, or in none."""
    wanted, seen = Counter(), Counter()
    for item in job["items"]:
        wanted[item.get("together")] += item.get("quantity", 1)
    plan = solution.plan.one_per_bin()
    for inside in np.split(plan.item, plan.start[1:-1]):
        held = Counter(job["items"][item].get("together") for item in inside)
        del held[None]
        assert all(count == wanted[name] for name, count in held.items())
        seen.update(held.keys())
    assert set(seen.values()) == {1}


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("exact", [True, False])
def test_small_jobs_match_a_brute_force(dimension, exact):
    for seed in range(100 + 14 * exact, 114 + 14 * exact):
        job = brute_force.draw_job(random.Random(seed), dimension, 6)
        best = brute_force.optimum(job)
        try:
            solution = solve(job, 12, settings={"exact_division": exact})
        except bppkit.InputError:
            assert best is None
            continue
        if solution.value is not None:
            assert solution.value == best <= solution.upper_bound
        elif best is None:
            assert solution.unplaced
        else:
            assert not solution.unplaced
            assert solution.lower_bound <= best == solution.cost


@pytest.mark.parametrize(
    ("dimension", "keys", "options"),
    [
        (2, {}, {}),
        (2, {}, {"balance": True}),
        (2, {"guillotine": True, "kerf": 1}, {"prefer": "layouts"}),
        (2, {"guillotine": True, "stages": 2}, {}),
        (3, {}, {}),
        (3, {"support": 0.8}, {}),
    ],
)
@pytest.mark.parametrize("in_sets", [1, 0.4])
def test_sets_stay_whole_through_every_step(dimension, keys, options, in_sets):
    job = with_sets(dimension, in_sets=in_sets, **keys)
    solution = solve(job, 3, **options)
    assert not solution.unplaced
    assert_sets_whole(job, solution)


@pytest.mark.parametrize("dimension", [2, 3])
def test_sets_go_with_all_other_rules_and_a_start(dimension):
    job = with_sets(dimension, apart=[[0, 3], [4, 30]], max_classes=2)
    job["stock"] = [
        {"size": [100] * dimension, "cost": 5, "quantity": 2, "limits": {"weight": 25}},
        {"size": [97] * dimension, "cost": 6, "limits": {"pieces": 7}},
    ]
    for index, item in enumerate(job["items"]):
        item |= {"class": "pqr"[index // 3 % 3]} | ({"only_on": [1]} if index % 12 == 0 else {})
    first = solve(job, 2)
    again = solve(job, 2, start=first, seed=1)
    assert not again.unplaced
    assert again.cost <= first.cost
    assert_sets_whole(job, again)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("objective", ["cost", "value"])
def test_scarce_stock_leaves_whole_sets_out(dimension, objective):
    job = with_sets(dimension, 90, 0.7, objective=objective)
    job["stock"][0]["quantity"] = 2
    for index, item in enumerate(job["items"] if objective == "value" else ()):
        item["value"] = index % 3 * 5  # each set has a piece without value
    solution = solve(job)
    assert solution.unplaced
    assert solution.bins == 2
    assert_sets_whole(job, solution)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_local_search_moves_sets(dimension):
    job = with_sets(dimension, 90 * (dimension - 1))
    assert solve(job, 20).bins < first_plan(problem_of(job)).bins


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_late_first_plan_still_places_every_set(dimension):
    problem = problem_of(with_sets(dimension, 1200))
    plan = by_falling_fill(problem, deadline=0)
    assert problem.score(plan)[0] == 0
    assert obeying_layouts(problem, plan).all()


def test_a_region_takes_unplaced_sets_whole():
    problem = problem_of(with_sets(2, 300))
    region = choose_region(problem, empty_plan(2), 40, np.random.default_rng(0))
    assert set(Counter(region.problem.together.tolist()).values()) == {3}
    assert region.problem.pieces < 40


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_repair_takes_out_split_sets(dimension):
    problem = problem_of(with_sets(dimension, 90, 0.2))
    plain = first_plan(problem.without_rules())
    assert not obeying_layouts(problem, plain).all()
    cut = cut_to_rules(problem, plain)
    assert len(cut)
    assert obeying_layouts(problem, cut).all()


def test_a_set_that_needs_a_search_gets_the_one_sheet_that_it_fits():
    items = [*PINWHEEL, {"size": [7, 7], "quantity": 12}]
    job = {
        "items": items,
        "stock": [{"size": [10, 10], "quantity": 1}, {"size": [8, 8], "cost": 999}],
    }
    solution = solve(job)
    assert (solution.bins, len(solution.unplaced)) == (13, 0)


def test_a_set_without_a_layout_is_refused_or_left_out():
    items = [*PINWHEEL, {"size": [3, 3], "quantity": 9}]
    job = {"items": items, "stock": [{"size": [10, 10], "quantity": 2}], "guillotine": True}
    message = r"4 of item 0 \(6 x 4\), item 1 \(2 x 2\) must be together, but it is proved"
    with pytest.raises(bppkit.InputError, match=message):
        solve(job)
    assert solve(job | {"objective": "value"}).value == 81
    assert solve(job | {"objective": "value", "guillotine": False}).value == 181


def test_a_refusal_without_a_proof_says_so():
    boxes = [{"size": [9, 9, 4], "quantity": 2, "together": "a", "stackable": False}]
    with pytest.raises(bppkit.InputError, match="one container; it is not proved"):
        solve({"items": [boxes[0] | {"rotate": False}], "stock": [{"size": [10, 10, 10]}]})


def test_boxes_that_interlock_are_loaded_together():
    boxes = [{"size": [2, 2, 1], "quantity": 6, "together": "a"}]
    assert solve({"items": boxes, "stock": [{"size": [3, 3, 3]}], "support": 0}).bins == 1


def fits_on_a_grid(sizes, room, taken=frozenset()):
    if not sizes:
        return True
    for sides in set(itertools.permutations(sizes[0])):
        for at in itertools.product(*(range(r - s + 1) for r, s in zip(room, sides))):
            cells = set(itertools.product(*(range(a, a + s) for a, s in zip(at, sides))))
            if not cells & taken and fits_on_a_grid(sizes[1:], room, taken | cells):
                return True
    return False


def test_the_exact_load_agrees_with_trying_every_place():
    draw, answers = random.Random(0), Counter()
    while answers.total() < 40:
        sizes = [[draw.choice([1, 2, 2, 2, 3]) for _ in range(3)] for _ in range(4)]
        if not 28 <= np.prod(sizes, axis=1).sum() <= 36:
            continue
        problem = problem_of(
            {"items": [{"size": s} for s in sizes], "stock": [{"size": [4, 3, 3]}], "support": 0}
        )
        load = exact_load(problem, 10**7)
        assert bool(len(load)) == fits_on_a_grid(sorted(sizes, key=np.prod)[::-1], (4, 3, 3))
        low, high = load.at, load.at + load.extents(problem.sizes)
        assert (high <= problem.capacity[0]).all()
        assert ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum() == len(low)
        answers[len(load)] += 1
    assert min(answers[0], answers[1]) >= 3


def test_exact_loads_have_their_support():
    draw, loads = random.Random(0), 0
    for _ in range(20):
        sizes = [[draw.randint(30, 65) for _ in range(3)] for _ in range(5)]
        items = [{"size": size, "stackable": draw.random() < 0.8} for size in sizes]
        instance = bppkit.read({"items": items, "stock": [{"size": [100, 100, 100]}]})
        [group] = split_by_material(instance)
        if load := exact_load(group.merged, 10**5):
            assert not find_faults(bare_solution(instance, group.restore(load, merged=True)))
            loads += load.at[:, 2].any()
    assert loads >= 5


def test_assembled_blocks_keep_parts_apart():
    sizes = [[side, 10] for side in (1, 9, 2, 8, 3, 7, 4, 6)]
    items = [{"size": size, "rotate": False} for size in sizes]
    apart = [[0, 1], [2, 3], [4, 5], [6, 7]]
    problem = problem_of({"items": items, "stock": [{"size": [20, 10]}], "apart": apart})
    task = Task(problem, empty_plan(2), np.zeros(2, np.int64), random_stream(0))
    assembler = Assembler(task)
    assert any(assembler.advance() == 0 for _ in range(20))
    assert obeying_layouts(problem, assembler.plan()).all()


@pytest.mark.parametrize("size", [[None, 50], [None, None]])
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"apart": [[0, 2]]}, r"but item 0 \(10 x 20\), item 2 \(12 x 20\) must be apart$"),
        ({"apart": [["x", "y"]]}, "must be apart by the tags 'x' and 'y'"),
        ({"max_classes": 2}, r"they are of 3 classes \(x, y, z\), and a bin may hold 2"),
    ],
)
def test_open_stock_refuses_what_cannot_share_it(size, keys, cause):
    items = [{"size": [10 + i, 20], "tags": [name], "class": name} for i, name in enumerate("xyz")]
    with pytest.raises(bppkit.InputError, match=f"one piece of open stock.*{cause}"):
        solve({"items": items, "stock": [{"size": size}], **keys})


def test_open_stock_keeps_sets_together_by_itself():
    assert solve({"items": PINWHEEL, "stock": [{"size": [None, 10]}]}, 30).cost == 10


def test_fit_counts_one_copy_of_a_part_that_is_apart_from_itself():
    for size, room in (((3, 2), (10, 10)), ((3, 2, 2), (10, 10, 10))):
        solution = bppkit.fit(size, room, tags=[["a"]], apart=[["a", "a"]], iterations=2)
        assert len(solution.plan.item) == 1
