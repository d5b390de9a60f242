"""Runners that each compute a share agree on it, and sizes of zero are spread."""

import random
from collections import Counter
from itertools import chain, count

import pytest

import bppkit
from bppkit.search import stop


def durations(number, seed=0):
    draw = random.Random(seed)
    return {f"test_{i}": draw.choice([0, 2, 2, draw.randint(9, 900) / 99]) for i in range(number)}


def shuffled(things, seed):
    entries = random.Random(seed).sample(list(things), len(things))
    return {key: things[key] for key in entries} if isinstance(things, dict) else entries


RULES = {
    "none": {},
    "together": {"together": [["test_1", "test_2"], ["test_9", "test_7", "test_8"]]},
    "apart": {"apart": [["test_1", "test_2", "test_3"], ["test_4", "test_1"]]},
    "pinned": {"pinned": {"test_0": 2, "test_10": 2, "test_11": 0}},
    "limit": {"limits": {"pieces": 7}},
}
RULES["all"] = RULES["pinned"] | RULES["apart"] | {"together": [["test_9", "test_7"]]}


@pytest.mark.parametrize("name", RULES)
def test_a_share_is_the_same_in_any_order_and_on_any_number_of_workers(name):
    found = []
    for seed in range(3):
        rules = {key: shuffled(own, seed) for key, own in RULES[name].items()}
        solution = bppkit.pack(shuffled(durations(30), seed), bins=5, workers=1 + seed, **rules)
        assert bppkit.verify(solution).lower_bound == solution.lower_bound
        found.append(solution.contents)
    assert found[0] == found[1] == found[2]
    assert sorted(chain(*found[0])) == sorted(durations(30))


def test_a_share_does_not_depend_on_the_clock(monkeypatch):
    draw = random.Random(0)
    tests = {f"t{i}": draw.uniform(1, 9) for i in range(30)}
    monkeypatch.setattr("bppkit.engine.options.SHARE_SLICES", 20)
    quick = bppkit.pack(tests, bins=11)
    assert (quick.status, quick.run["time_limit"], quick.run["iterations"]) == (
        "feasible",
        None,
        20,
    )
    monkeypatch.setattr(stop, "perf_counter", count(0, 1000).__next__)
    assert bppkit.pack(tests, bins=11).contents == quick.contents
    assert bppkit.solve_all([quick.instance])[0].contents == quick.contents


def test_a_limit_that_is_given_stays_the_only_one():
    run = bppkit.pack([1, 2, 3], bins=2, time_limit=1).run
    assert (run["time_limit"], run["iterations"]) == (1, None)


def test_the_solution_is_in_the_order_of_the_input():
    tests, shown = {"z": 5, "a": 3, "m": 2, "b": 1}, []
    solution = bppkit.pack(tests, bins=2, apart=[["a", "m"]], on_improve=shown.append)
    again = bppkit.solve(solution.instance, start=solution, on_improve=lambda _: True)
    for own in (solution, again, *shown):
        assert own.instance is solution.instance
        assert [[list(tests)[i] for i in bin_] for bin_ in own.indices] == own.contents
        assert bppkit.verify(own)


def test_an_error_names_the_given_position():
    with pytest.raises(bppkit.InputError, match=r"item 0 \(z, 5\)"):
        bppkit.pack({"z": 5, "a": 3}, bins=2, limits={"weight": 4}, uses={"weight": [9, 1]})


def test_a_certificate_names_the_given_items():
    tests = {"z": 1, "y": 5, "x": 1, "c": 5, "b": 5, "a": 2}
    rules = {"apart": [["y", "c"], ["c", "a"]], "together": [["z", "a"]]}
    solution = bppkit.pack(tests, bins=2, **rules)
    assert (solution.cost, solution.status, bppkit.verify(solution).ok) == (10, "optimal", True)


@pytest.mark.parametrize("others", [{}, {"big": 50}, {"p": 4, "q": 4, "r": 4, "s": 4.5}])
@pytest.mark.parametrize("name", RULES)
def test_zeros_are_spread_evenly(name, others):
    zeros = {f"test_{i}": 0 for i in range(22)}
    solution = bppkit.pack(zeros | others, bins=4, **RULES[name])
    held = [len(zeros.keys() & own) for own in solution.contents]
    assert (len(held), sum(held), solution.status) == (4, 22, "optimal")
    assert max(held) - min(held) <= 1
    assert solution.cost == max(others.values(), default=0)


def test_zeros_in_existing_bins_stay():
    solution = bppkit.pack([0, 0, 0, 0, 0, 3], bins=2, current=[0, 0, 0, -1, -1, 0])
    assert (solution.moves, solution.indices[1]) == (0, [3, 4])


def test_a_large_quantity_of_zeros_is_spread():
    items = [{"size": 0, "quantity": 10**9}, {"size": 5}]
    layouts = bppkit.pack(items, bins=4).layouts
    held = Counter(e["count"] for own in layouts for e in own["items"] if e["item"] == 0)
    assert held == {250_000_000: 4}


def test_a_share_of_zeros_is_saved_and_reported():
    bppkit.pack([0, 0, 0], bins=2).save("zeros.json")
    solution = bppkit.load("zeros.json")
    assert (solution.cost, solution.gap, bppkit.verify(solution).proof) == (0, 0, "certificate")
    for suffix in ("html", "csv", "pdf"):
        bppkit.write_report(solution, f"zeros.{suffix}")


def test_several_materials_are_said_to_have_their_own_bins():
    items = [{"size": 3, "material": name} for name in ("oak", "oak", "ash", "ash")]
    with pytest.warns(UserWarning, match="each of the 2 materials is shared among bins of its own"):
        assert bppkit.pack(items, bins=2).bins == 4
    assert bppkit.pack(items, bins=2, columns={"material": None}).bins == 2
