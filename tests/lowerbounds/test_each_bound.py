"""Each bound alone, with its fractional value and duals, and the best bound of a saved file."""

import json
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from jobs import command, ordered, stock_of
from scipy.optimize import linprog

import bppkit
from bppkit import strategies
from bppkit.instances.generators import generate
from bppkit.lowerbounds import selection
from bppkit.model.bound import Bound

SIZES = [44, 33, 33, 31, 26, 26, 25, 18, 18, 37, 40, 29]
PARTS = [(6, 4), (5, 5), (7, 3), (4, 4), (6, 6), (3, 8)] * 2
JOBS = {
    "bars": lambda: bppkit.read(SIZES, stock=100, kerf=0.5),
    "stocks": lambda: bppkit.read(SIZES, stock=["100:2:3", "70::2.5"]),
    "limits": lambda: bppkit.read(SIZES, stock=100, limits={"pieces": 3}),
    "share": lambda: bppkit.read(SIZES, bins=5),
    "value": lambda: bppkit.read(
        SIZES, stock="100:2", objective="value", values=range(5, 17), limits={"pieces": 3}
    ),
    "sheets": lambda: bppkit.read(PARTS, stock=(10, 10), guillotine=True),
    "valued sheets": lambda: bppkit.read(
        PARTS, stock="10x10:1", guillotine=True, objective="value"
    ),
    "roll": lambda: bppkit.read(PARTS, stock=(None, 10)),
    "boxes": lambda: bppkit.read([(*part, 6) for part in PARTS], stock=(10, 10, 10)),
}


@pytest.mark.parametrize("kind", JOBS)
def test_each_bound_alone_is_its_row_of_the_table(kind):
    job = JOBS[kind]()
    table = bppkit.bound(job)
    for row in table.bounds:
        alone = bppkit.bound(job, only=row["name"].upper())
        if (kind, row["name"]) == ("limits", "LP"):
            assert [own["name"] for own in alone.bounds] == ["LP with rules", "LP"]
            alone = alone._replace(bounds=alone.bounds[1:], lower_bound=row["bound"])
        [own] = alone.bounds
        assert own | {"seconds": 0} == row | {"seconds": 0}
        assert (alone.fractional, alone.duals) == (row["fractional"], row["duals"])
        assert (alone.complete, alone.seconds > 0) == (True, True)
        if kind in ("value", "valued sheets"):
            assert alone.upper_bound == row["bound"] == math.floor(row["fractional"])
        elif kind != "stocks":
            assert alone.lower_bound == row["bound"] == math.ceil(row["fractional"])


def test_the_fractional_values_of_the_simple_bounds():
    found = bppkit.bound(bppkit.read([8, 8, 3, 3, 1], stock="10::2"))
    fractional = {row["name"]: row["fractional"] for row in found.bounds}
    assert (fractional["L1"], fractional["L2"], fractional["L3"]) == (4.6, 5.2, 6)
    assert bppkit.bound(bppkit.read([3, 3, 3, 2], bins=2), only="L1").fractional == 5.5


@pytest.mark.parametrize("seed", range(12))
def test_the_lp_and_its_duals_match_the_lp_over_all_patterns(seed):
    random = np.random.default_rng(seed)
    sizes, counts = random.integers(9, 40, 5), random.integers(1, 4, 5)
    stock = [(60, None, 5), (45, None, 4), (70, 1, 2)][: 1 + seed % 3]
    rules = {"limits": {"pieces": 5}} if seed % 4 == 3 else {}
    job = ordered(zip(sizes.tolist(), counts.tolist()), stock_of(stock), kerf=1, **rules)
    columns = [
        (pattern, cost, quantity is not None)
        for length, quantity, cost in stock
        for pattern in product(*(range(count + 1) for count in counts))
        if (sizes + 1) @ pattern <= length + 1
    ]
    patterns, costs, scarce = map(np.array, zip(*columns))
    optimum = linprog(costs, np.vstack([-patterns.T, scarce]), [*-counts, 1]).fun
    found = bppkit.bound(job, only="LP")
    gains = patterns @ found.duals - costs
    assert found.fractional == pytest.approx(optimum)
    assert gains[~scarce].max() < 1e-6
    assert counts @ found.duals - gains[scarce].max(initial=0) == pytest.approx(optimum)


def test_duals_follow_the_input_across_materials():
    rows = [(4, "oak"), (6, "ash"), (0, "oak"), (4, "oak"), (4, "oak")]
    job = bppkit.read([{"size": size, "material": name} for size, name in rows], stock=10)
    found = bppkit.bound(job, only="LP")
    assert (found.duals, found.fractional, found.lower_bound) == ([0.5, 1, 0, 0.5, 0.5], 2.5, 3)


def test_one_bound_runs_no_other_and_a_new_row_needs_nothing_more(monkeypatch):
    rows = (*strategies.COSTLY_BOUNDS, strategies.Row("new", "new"))
    monkeypatch.setattr(strategies, "COSTLY_BOUNDS", rows)
    monkeypatch.setattr(selection, "new", lambda *_: [Bound("novel", 2)], raising=False)
    monkeypatch.setattr(selection, "lp", None)
    job = JOBS["bars"]()
    assert [bppkit.bound(job, only=name).lower_bound for name in ("novel", "L2")] == [2, 4]


def test_a_bound_that_does_not_apply_is_refused():
    with pytest.raises(bppkit.InputError, match=r"'LP' applies to this job; choose from area, M"):
        bppkit.bound(JOBS["sheets"](), only="LP")
    with pytest.raises(bppkit.InputError, match="name of one bound"):
        bppkit.bound(JOBS["bars"](), only=["LP"])


def test_an_lp_that_is_cut_short_says_so_and_gives_what_it_has():
    found = bppkit.bound(generate("scholl3", 200), only="LP", time_limit=0)
    assert (found.complete, found.bounds[0]["complete"]) == (False, False)
    assert found.lower_bound > 0


def test_the_command_prints_one_bound_with_its_duals():
    Path("job.txt").write_text("3\n10\n4\n4\n4\n")
    lines = command("bound", "job.txt", "--only", "lp", "--duals").stdout.splitlines()
    assert ["LP", "2", "yes", "1.5"] in [line.split()[:4] for line in lines]
    assert lines[-1].split()[-1] == "0.5"
    found = json.loads(command("bound", "job.txt", "--only", "LP", "--json").stdout)
    assert (found["lower_bound"], found["fractional"], set(found["duals"])) == (2, 1.5, {0.5})


@pytest.mark.parametrize("kind", JOBS)
def test_verify_gives_a_hurried_solution_the_best_bound(kind):
    job = JOBS[kind]()
    bppkit.solve(job, time_limit=0).save("plan.json")
    run = command("verify", "plan.json", "--best-bound", "-o", "better.json", "--json")
    found, side = json.loads(run.stdout), "upper_bound" if job.seeks_value else "lower_bound"
    better = bppkit.load("better.json")
    assert found[side] == getattr(bppkit.bound(job), side) == getattr(bppkit.verify(better), side)
    assert (run.exit_code, found["best_bound"]["complete"]) == (0, True)
    assert better.layouts == bppkit.load("plan.json").layouts


def test_a_solve_and_verify_say_that_a_bound_was_cut_short():
    job = bppkit.read([19, 31, 38, 41, 44] * 4, stock=100)
    hurried, full = (bppkit.solve(job, "nf", time_limit=limit) for limit in (0, None))
    assert (hurried.run["bound_cut_short"], "bound_cut_short" in full.run) == (True, False)
    assert (hurried.lower_bound, full.lower_bound) == (7, 8)
    assert bppkit.solve(job, time_limit=0).run["bound_cut_short"]
    hurried.save("plan.json")
    assert "cut short" in command("verify", "plan.json", "--best-bound", "--time-limit", 0).stdout
    text = command("verify", "plan.json", "--best-bound").stdout
    assert ("Optimal: the lower bound of 8 is" in text, "cut short" in text) == (True, False)


def test_the_bounds_go_on_in_the_time_that_a_method_leaves(monkeypatch):
    def alone(job):
        assert job.lower_bound == 7
        return range(len(job.sizes))

    monkeypatch.setattr("bppkit.engine.group_solver._BOUND_SHARE", 0)
    solution = bppkit.pack([19, 31, 38, 41, 44] * 4, 100, method=alone, time_limit=60)
    assert (solution.lower_bound, "bound_cut_short" in solution.run) == (8, False)


def test_the_pieces_of_a_set_share_its_dual():
    items = [{"size": [2], "quantity": 2, "together": "x"}, {"size": [7]}]
    items += [{"size": [2], "together": "x"}]
    found = bppkit.bound(bppkit.read({"items": items, "stock": [{"size": [10]}]}), only="LP")
    assert found.duals == pytest.approx([1 / 3, 1, 1 / 3])


def test_the_lp_of_a_job_with_rules_keeps_them():
    job = {"items": [{"size": [1]}] * 5, "stock": [{"size": [10]}]}
    ring = bppkit.read(job | {"apart": [[i, (i + 1) % 5] for i in range(5)]})
    found = bppkit.bound(ring, only="LP")
    assert (found.lower_bound, found.fractional) == (3, 2.5)
    assert found.duals == pytest.approx([0.5] * 5)


def test_verify_names_a_best_bound_that_it_cannot_recheck(monkeypatch):
    bppkit.pack([19, 31, 38, 41, 44] * 4, 100, method="ffd", time_limit=0).save("plan.json")
    monkeypatch.setattr(selection, "lp", lambda *_: [Bound("LP", 8)])
    text = command("verify", "plan.json", "--best-bound").stdout
    assert "rechecked lower bound is 7" in text
    assert "It is 8, a gap of 0.00%, but too hard to recheck." in text
