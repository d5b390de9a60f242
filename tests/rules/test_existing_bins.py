"""Existing bins: the least cost and then the fewest moves, pins, and the solution's numbers."""

import csv
import io
import random
from dataclasses import replace

import numpy as np
import pytest
from rules.fewest_moves import best_outcome, draw_job_in_bins

import bppkit
from bppkit.auto.existing_bins import packing
from bppkit.auto.existing_bins.repacker import ANY, Repacker, Target
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.moves import MoveCounts
from bppkit.report.spreadsheet import parts_csv
from bppkit.report.summary import summary_lines
from bppkit.rules.admission import obeying_layouts


def job(sizes, bins, room=10, each=None, **keys):
    """Return an instance whose items are in these bins; -1 is none. `each` adds keys to some."""
    items = [
        {"size": [int(size)]} | ({"bin": int(own)} if own >= 0 else {}) | (each or {}).get(item, {})
        for item, (size, own) in enumerate(zip(sizes, bins))
    ]
    document = {"items": items, "stock": [{"size": [room]}], "existing_bins": [0] * (max(bins) + 1)}
    return bppkit.read(document | keys)


def solved(instance, **options):
    return bppkit.solve(instance, **{"iterations": 100} | options)


MERGED = job([6, 2, 2, 5, 4, 9], [0, 0, 1, 3, 3, -1], each={2: {"label": "cache"}})


@pytest.mark.parametrize("seed", range(100))
def test_small_jobs_match_the_brute_force(seed):
    document = draw_job_in_bins(random.Random(seed), 5)
    best = best_outcome(document)
    try:
        found = solved(bppkit.read(document))
    except bppkit.InputError as error:
        assert best is None or not best[0] or "nothing to share" in str(error)  # noqa: PT017
        return
    assert bppkit.verify(bppkit.load(found.to_dict()), against=bppkit.read(document))
    assert len(found.moved) == found.moves
    if found.value is not None:
        assert (-found.value, found.moves) == best[1:]
    elif best[0]:
        assert (found.unplaced, found.cost, found.moves) == ([], *best[1:])
    else:
        assert found.unplaced


@pytest.mark.parametrize("seed", range(60))
def test_the_kernels_keep_true_figures_and_legal_bins(seed):
    document = draw_job_in_bins(random.Random(seed), 12)
    for item in document["items"]:
        item.pop("pinned", None), item.pop("together", None)
    try:
        problem = split_by_material(bppkit.read(document))[0].merged
    except (bppkit.InputError, IndexError):
        return
    repacker = Repacker(problem, seed)
    repacker.begin(Target())
    repacker.aim(Target(), ANY, 300, 0.5)
    repacker.advance(300)
    plan, (_, loss, _, moves) = repacker.plan(), repacker.run.best
    assert obeying_layouts(problem, plan).all()
    assert (problem.stock_used(plan) <= problem.supply).all()
    assert loss == problem.score(plan)[0]
    # Two like pieces may be in each other's bins, which the plan counts as no move.
    assert MoveCounts(problem).least_moves() <= problem.existing.moves(plan) <= moves
    piece = repacker.state.piece
    away = (piece[:, packing.SIZE_OF_SET] > 0) & (
        (piece[:, packing.BIN] != piece[:, packing.HOME]) | (piece[:, packing.BIN] < 0)
    )
    assert repacker.state.figure[packing.MOVES] == away.sum()


def test_three_new_items_move_none_of_two_hundred():
    sizes = np.random.default_rng(0).integers(20, 100, 200)
    before = bppkit.pack(sizes, 150, iterations=50)
    found = solved(job([*sizes, 150, 90, 60], [*before.assignment, -1, -1, -1], 150))
    assert (found.bins, found.moves) == (before.bins + 2, 0)
    assert found.assignment[:200].tolist() == before.assignment.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_the_planted_moves_suffice(seed):
    draw = np.random.default_rng(seed)
    sizes = np.diff(np.sort(draw.integers(1, 990, (40, 5))), prepend=0, append=990).ravel() + 1
    bins = np.repeat(np.arange(40), 6)
    bins[draw.choice(240, 15, replace=False)] = 40 + np.arange(15) // 3
    found = solved(job(sizes, bins, 1000), iterations=200)
    assert found.bins == 40
    assert found.moves <= 15


def test_bins_keep_their_numbers():
    found = solved(job([6, 2, 2, 5, 4, 9, 9, 9], [0, 0, 1, 3, 3, -1, -1, -1]))
    assert found.moved == [(2, 1, 0)]
    assert found.assignment.tolist()[:5] == [0, 0, 0, 3, 3]
    assert sorted(found.assignment[5:]) == [1, 2, 4]
    assert [own.bin for own in found.placements] == found.assignment.tolist()
    assert [layout.get("bin") for layout in found.layouts] == [0, 1, 2, 3, None]
    again = solved(job([6, 2, 2, 5, 4, 9, 9, 9], found.assignment))
    assert (again.moves, again.contents) == (0, found.contents)


def test_an_emptied_bin_keeps_its_place():
    found = solved(job([6, 2, 2, 5, 4], [0, 0, 1, 2, 2]))
    assert (found.bins, found.contents) == (2, [[6, 2, 2], [], [5, 4]])
    assert found.stock_of_bins.tolist() == [0, 0, 0]


def test_some_copies_of_an_item_move():
    found = solved(job([4], [0], each={0: {"quantity": 7}}))
    assert (found.bins, found.moves) == (4, 5)
    assert [move.from_bin for move in found.moved] == [0] * 5
    assert found.contents[0] == [4, 4]


def test_few_moves_bound_the_cost_with_evidence():
    found = solved(job([1] * 60, np.arange(60) // 2, max_moves=7))
    assert (found.cost, found.moves, bppkit.verify(found).proof) == (27, 6, "certificate")
    forged = found.to_dict()
    forged["instance"]["max_moves"] = 8
    assert "does not prove" in bppkit.verify(bppkit.load(forged)).faults[0]


def test_few_moves_bound_a_share_with_evidence():
    stock = [{"size": [None], "quantity": 3}]
    found = solved(job([5] * 30, [0] * 30, stock=stock, max_moves=4))
    assert (found.cost, found.moves, bppkit.verify(found).proof) == (130, 4, "certificate")
    forged = found.to_dict()
    forged["instance"]["max_moves"] = 5
    assert "does not prove" in bppkit.verify(bppkit.load(forged)).faults[0]


def test_pins_bound_the_cost_with_evidence():
    each = {item: {"pinned": True} for item in range(0, 30, 3)}
    found = solved(job([1] * 30, np.arange(30) // 2, each=each))
    assert (found.cost, found.moves, bppkit.verify(found).proof) == (10, 10, "certificate")


def test_the_moves_go_to_the_material_where_they_save_most():
    bins = [*np.arange(30) // 3, *(10 + np.arange(10))]
    each = {item: {"material": "steel" if item < 30 else "brass"} for item in range(40)}
    found = solved(job([1] * 40, bins, each=each, max_moves=12))
    assert (found.cost, found.moves, found.status) == (10, 12, "optimal")


def test_a_piece_of_no_value_is_not_moved():
    each = {0: {"value": 0}, 1: {"value": 5}}
    found = solved(job([3, 3], [0, -1], each=each, objective="value"))
    assert (found.value, found.moves, found.unplaced) == (5, 0, [])


PINNED = {"pinned": True}


@pytest.mark.parametrize(
    ("bins", "keys", "message"),
    [
        ([0, 0, 1], {"each": {0: PINNED, 1: PINNED}}, r"item 1 \(6\) must be in bin 0.*of 13"),
        ([0, 1, 0], {"each": {0: PINNED, 2: PINNED}, "apart": [[0, 2]]}, "must also be apart"),
        (
            [0, 1, 2],
            {"each": {1: PINNED | {"together": "a"}, 2: PINNED | {"together": "a"}}},
            r"item 1 \(6\) is pinned to bin 1 and item 2 \(2\) to bin 2",
        ),
        ([1, 1, 0], {"max_moves": 0}, "max_moves=0 is too few.* are 1: bin 1: overfull"),
        ([0, 1, 2], {"stock": [{"size": [10], "quantity": 2}]}, "3 existing bins.*quantity of 2"),
        ([0, 1, 2], {"stock": [{"size": [None], "quantity": 2}]}, "but the share has 2"),
        ([0, 1, 2], {"each": {0: {"quantity": 10**7}}}, "at most 2,000,000 pieces"),
    ],
)
def test_what_cannot_be_met_is_refused(bins, keys, message):
    with pytest.raises(bppkit.InputError, match=message):
        solved(job([7, 6, 2], bins, **keys))


def test_a_method_that_knows_no_existing_bins_is_refused():
    with pytest.raises(bppkit.InputError, match="ffd does not support existing bins; use auto"):
        bppkit.solve(MERGED, "ffd")


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda saved: saved.update(moves=0), "the layouts make 1"),
        (lambda saved: saved["instance"].update(max_moves=0), "at most 0 are allowed"),
        (lambda saved: saved["instance"]["items"][2].update(PINNED), "it is pinned, but leaves"),
        (lambda saved: saved["layouts"][1].update(bin=0), "used more than once"),
        (lambda saved: saved["layouts"][1].update(bin=9), "not among the existing bins"),
        (lambda saved: saved["layouts"][0].pop("bin"), "the layouts make 3"),
    ],
)
def test_the_verifier_finds_forged_moves(forge, fault):
    saved = solved(MERGED).to_dict()
    forge(saved)
    assert any(fault in own for own in bppkit.verify(bppkit.load(saved)).faults)


def test_an_assignment_names_the_existing_bins():
    found = bppkit.from_assignment(MERGED, [0, 0, 1, 3, 2, 7])
    assert (found.moves, found.assignment.tolist()) == (1, [0, 0, 1, 3, 2, 4])
    with pytest.raises(bppkit.InputError, match="at most 0"):
        bppkit.from_assignment(replace(MERGED, max_moves=0), [0, 0, 1, 3, 2, 7])


def test_a_start_without_existing_bins_is_matched_to_them():
    start = bppkit.from_assignment(bppkit.read([6, 2, 2, 5, 4, 9], stock=10), [2, 2, 2, 0, 0, 1])
    seen = []
    solved(MERGED, start=start, on_improve=lambda own: seen.append(own) or True)
    assert seen[0].moved == [(2, 1, 0)]


def test_each_plan_that_is_shown_is_better_and_within_the_moves():
    seen = []
    found = solved(job([3] * 40, np.arange(40), max_moves=9), on_improve=seen.append)
    ranks = [(own.cost, own.moves) for own in seen]
    assert ranks == sorted(set(ranks), reverse=True)
    assert (ranks[0], ranks[-1]) == ((40, 0), (found.cost, found.moves))
    assert found.cost == 31


def test_the_reports_list_the_moves_and_name_the_bins():
    found = solved(MERGED)
    lines = [" ".join(line.split()) for line in summary_lines(found)]
    assert {"Moves: 1", "Bin 3: 5, 4", "Move: cache [2] from bin 1 to bin 0"} <= set(lines)
    rows = list(csv.DictReader(io.StringIO(parts_csv(found).decode("utf-8-sig"))))
    assert [(row["from bin"], row["bin"]) for row in rows if row["label"]] == [("1", "0")]
    bppkit.write_report(found, "plan.html")
    with open("plan.html", encoding="utf-8") as file:
        page = file.read()
    assert "<h2>Moves</h2>" in page
    assert "Bin 3: " in page
