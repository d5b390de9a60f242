import json
from dataclasses import replace
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from jobs import command, job_for

import bppkit
from bppkit.engine.method_table import METHODS
from bppkit.hungarian import recombine
from bppkit.instances.generators import generate
from bppkit.model.plan import plan_of_pieces
from bppkit.published.hungarian_ea.feasible_crossover import paired_bins


@pytest.fixture(scope="module")
def parents():
    job = bppkit.read(np.random.default_rng(0).integers(20, 100, 80), stock=150)
    small = {"population": 2}
    return [bppkit.solve(job, "pbea", iterations=0, seed=s, settings=small) for s in range(3)]


def partners(solution):
    bins = solution.assignment
    return {(a, b) for a, b in combinations(range(len(bins)), 2) if bins[a] == bins[b]}


def test_children_are_feasible_and_take_after_both_parents(parents):
    first, second, _ = parents
    children = [recombine(first, second, seed) for seed in range(20)]
    ours, theirs = partners(first), partners(second)
    for child in children:
        assert bppkit.verify(child, first.instance).ok
        assert not child.unplaced
        assert child.lower_bound == first.lower_bound
        assert partners(child) & (ours - theirs)
        assert partners(child) & (theirs - ours)
        assert child.bins <= max(first.bins, second.bins) + 3
    assert len({tuple(child.assignment) for child in children}) == 20
    assert recombine(first, second, 3).layouts == children[3].layouts


@pytest.mark.parametrize("quantity", [1, 3])
def test_one_packing_under_other_labels_is_its_own_child(quantity):
    job = bppkit.read([{"size": size, "quantity": quantity} for size in range(20, 50)], stock=100)
    first = bppkit.solve(job, "nf")
    second = bppkit.from_assignment(job, first.bins - 1 - first.assignment)
    assert sorted(recombine(first, second).contents) == sorted(first.contents)


def test_the_bins_are_paired_for_the_most_shared_pieces():
    random = np.random.default_rng(0)
    for _ in range(30):
        item = random.integers(0, 4, 12)
        plans = [plan_of_pieces(item, random.integers(0, n, 12)).one_per_piece() for n in (3, 4)]
        held = [
            np.bincount(p.item[p.entries(b)], minlength=4) for p in plans for b in range(len(p))
        ]

        def shared(pairs, held=held):
            return sum(np.minimum(held[a], held[b]).sum() for a, b in pairs if min(a, b) >= 0)

        ours, theirs = range(len(plans[0])), [*range(len(plans[0]), len(held)), -1]
        pairs = paired_bins(*plans)
        assert shared(pairs) == max(shared(zip(ours, order)) for order in permutations(theirs))
        assert sorted(pairs[pairs >= 0]) == list(range(len(held)))


def test_a_child_of_sheets_has_whole_layouts_of_both_parents():
    job = bppkit.read(generate("class5", 60).to_dict(), guillotine=True, kerf=0.5, stock="102x102")
    first, second = bppkit.solve(job, "fff"), bppkit.solve(job, iterations=2)
    ours, theirs, inherited = (
        {frozenset(str(entry) for entry in layout["items"]) for layout in solution.layouts}
        for solution in (first, second, recombine(first, second))
    )
    assert inherited & (ours - theirs)
    assert inherited & (theirs - ours)


@pytest.mark.parametrize(
    "method", [m for m in METHODS if m.name == "auto"], ids=lambda m: m.dimension
)
def test_saved_solutions_of_any_job_are_recombined(method):
    @settings(max_examples=12)
    @given(job_for(method))
    def check(job):
        solutions = [bppkit.solve(job[0], iterations=n, seed=n) for n in (0, 3)]
        solutions[0].save("a.json")
        solutions[1].save("b.json")
        child = recombine(bppkit.load("a.json"), solutions[1], job[1]["seed"])
        assert bppkit.verify(child, job[0]).ok
        assert command("recombine", "a.json", "b.json", "--iterations=2").exit_code in (0, 1)
        best = bppkit.load("recombined.json")
        assert bppkit.verify(best, job[0]).ok
        for solution in solutions:
            assert solution.unplaced or (not best.unplaced and best.cost <= solution.cost)

    check()


def test_a_child_stays_within_scarce_stock(parents):
    bars = max(parent.bins for parent in parents[:2])
    assert any(recombine(*parents[:2], seed).bins > bars for seed in range(10))
    job = bppkit.read(parents[0].instance.to_dict(), stock=f"150:{bars}")
    first, second = (bppkit.from_assignment(job, parent.assignment) for parent in parents[:2])
    for seed in range(10):
        child = recombine(first, second, seed)
        assert child.bins <= bars
        assert not child.unplaced


def test_partial_parents_can_have_a_whole_child():
    job = bppkit.read([6, 6, 4, 4], stock=10)
    first, second = (bppkit.from_assignment(job, b) for b in ([0, -1, 0, -1], [-1, -1, -1, -1]))
    assert recombine(first, second).status == recombine(second, second).status == "optimal"


def test_what_cannot_be_recombined_is_refused():
    good, share = bppkit.pack([5, 7, 3], 10), bppkit.pack([5, 7, 3], bins=2)
    many = bppkit.solve(bppkit.read([{"size": 6, "quantity": 3001}], stock=10))
    placed = replace(good, instance=replace(good.instance, existing_bins=(0,)))
    for first, second, message in (
        (good, [0, 1, 1], "the second parent is no Solution"),
        (good, bppkit.pack([7, 5, 3], 10), "differ in their items"),
        (good, bppkit.pack([5, 7, 3], 11), "differ in their stock"),
        (share, share, "only stock of a fixed size"),
        (placed, placed, "has existing bins"),
        (many, many, "has 3,001 bins; at most 3,000"),
        (replace(good, totals=good.totals._replace(bins=1)), good, "the first parent has a fault"),
    ):
        with pytest.raises(bppkit.InputError, match=message):
            recombine(first, second)
    with pytest.raises(bppkit.InputError, match="seed must be a whole number"):
        recombine(good, good, 0.5)


def test_the_command_improves_on_saved_solutions_and_repeats(parents):
    files = [f"{number}.json" for number in range(3)]
    for file, parent in zip(files, parents):
        parent.save(file)
    result = command("recombine", *files, "--iterations=10")
    assert result.exit_code == 0
    assert f"0.json: {parents[0].bins} bins" in result.stdout
    best = bppkit.load("recombined.json")
    assert bppkit.verify(best).ok
    assert best.bins < min(parent.bins for parent in parents)
    again = command("recombine", *files, "--iterations=10", "--json")
    assert json.loads(again.stdout)["layouts"] == best.layouts
    unbeaten = command("recombine", *files, "--time-limit=0", "--json")
    assert json.loads(unbeaten.stdout)["layouts"] == min(parents, key=lambda p: p.bins).layouts


def test_the_command_guards_its_files(parents):
    parents[0].save("a.json")
    Path("notes.txt").write_text("mine")
    for arguments, message in (
        (["a.json"], "two or more"),
        (["a.json", "a.json", "-o", "a.json"], "also an input"),
        (["a.json", "a.json", "-o", "notes.txt"], "is no solution file"),
        (["a.json", "missing.json"], "missing.json"),
    ):
        result = command("recombine", *arguments)
        assert (result.exit_code, message in result.stderr) == (2, True)
