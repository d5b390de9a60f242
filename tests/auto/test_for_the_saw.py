"""What `auto` prefers among plans of equal cost."""

import math

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import boxes_of, ordered, problem_of, sheets

import bppkit
from bppkit.auto.sheets import solver
from bppkit.auto.sheets.for_the_saw import polish
from bppkit.auto.sheets.for_the_saw.effort import CUTS, DEPTH, TURNS, make_rater, rate
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import BOXES, HEIGHT, WIDTH, make_sheet
from bppkit.instances.shop_jobs import bar_order, kitchen
from bppkit.model.plan import plan_of_pieces
from bppkit.saw.cut_sequence import Frame, saw
from bppkit.saw.effort import effort_of
from bppkit.saw.preference import PREFERENCES
from bppkit.search.state import Search
from bppkit.search.stop import Stop


def offcut(solution):
    return math.prod(solution.to_dict()["offcut"]["size"])


@given(sheets(most=9, longest=9), st.integers(0, 1))
def test_the_kernel_counts_the_cuts_of_the_layout_that_it_tidies(job, axis):
    boxes, (width, height) = boxes_of(bppkit.pack(*job, method="bfdh"))[0], job[1]
    sheet, rater = make_sheet(None), make_rater(problem_of(*job), PREFERENCES[None], 9)
    sheet.state[[BOXES, WIDTH, HEIGHT]] = len(boxes), width, height
    sheet.box[: len(boxes), :4] = [(width - x - w, y, w, h) for x, y, w, h in boxes]
    # Tidying can line up cuts that were apart, so it is done until nothing moves.
    for _ in range(4):
        rate(sheet, rater, axis, True)
    tidy = [(x, y, x + w, y + h) for x, y, w, h in sheet.box[: len(boxes), :4].tolist()]
    sawing = saw(Frame((0, 0, width, height), (0, 0, width, height), 0, None, None), tidy, axis)
    turns = sum(max(0, cut[0] - 2) ** 2 for cut in sawing.cuts)
    assert rater.tally[[CUTS, TURNS, DEPTH]].tolist() == [len(sawing.cuts), turns, sawing.stages]


@pytest.mark.parametrize("seed", [102, 103, 105])
def test_a_kitchen_takes_few_stages_and_few_cuts(seed):
    solution = bppkit.solve(job := kitchen(seed), iterations=60)
    effort = effort_of(solution)
    assert effort.stages <= 4
    assert effort.cuts <= 1.56 * job.pieces


def test_each_preference_gets_what_it_names_at_the_same_cost():
    jobs = [kitchen(seed) for seed in (100, 104)]
    plans = {
        prefer: [bppkit.solve(job, iterations=60, prefer=prefer) for job in jobs]
        for prefer in ("cuts", "offcuts", "layouts")
    }
    assert len({tuple(plan.cost for plan in own) for own in plans.values()}) == 1
    for prefer, measure in (
        ("cuts", lambda plan: effort_of(plan).cuts),
        ("offcuts", lambda plan: -offcut(plan)),
        ("layouts", lambda plan: len(plan.layouts)),
    ):
        totals = {name: sum(map(measure, own)) for name, own in plans.items()}
        assert totals[prefer] == min(totals.values()) < max(totals.values())


def test_like_parts_lie_together_in_strips_of_one_width():
    job = ordered([((50, 30), 4), ((25, 20), 4)], "100x100", rotate=False, guillotine=True)
    [boxes] = boxes_of(bppkit.solve(job, iterations=20))
    assert sorted({(y, h) for _, y, _, h in boxes}) == [(0, 30), (30, 30), (60, 20)]


@pytest.mark.parametrize("seed", [101, 102, 103])
def test_an_order_of_bars_needs_far_fewer_patterns_than_a_bare_list(seed):
    job = bar_order(seed)
    bare = bppkit.pack(
        np.repeat(job.items.sizes[:, 0], job.items.quantities), 6000, kerf=3, iterations=200
    )
    patterns = {tuple(sorted(lengths)) for lengths in bare.contents}
    solution = bppkit.solve(job, iterations=200)
    assert solution.bins == bare.bins
    assert len(solution.layouts) <= max(0.75 * len(patterns), len(job.items))


def test_one_pattern_comes_before_a_long_offcut_unless_offcuts_are_preferred():
    job = ordered([(41, 4), (23, 4), (11, 4)], 90)
    even, gathered = (bppkit.solve(job, prefer=prefer) for prefer in (None, "offcuts"))
    assert (even.bins, len(even.layouts), offcut(even)) == (4, 1, 15)
    assert gathered.bins == 4
    assert offcut(gathered) > 40


def test_materials_that_share_stock_are_finished_once_each(monkeypatch):
    finished, finish = [], solver.finish
    monkeypatch.setattr(solver, "finish", lambda search: finished.append(finish(search)))
    items = [{"size": (5, 4), "quantity": 7, "material": name} for name in ("oak", "ash")]
    job = bppkit.read(items, stock=["10x8:3:3", "10x10::4"], guillotine=True)
    assert bppkit.solve(job, iterations=10).cost == 13
    assert len(finished) == 2


def test_a_deep_sheet_is_packed_anew_in_fewer_stages():
    sizes = [(1, 8), (7, 1), (1, 7), (6, 1), (1, 6), (5, 1), (5, 5)]
    problem = problem_of(sizes, (8, 8), guillotine=True)
    search = Search(problem, Stop())
    spots = {(1, 8): (0, 0), (7, 1): (1, 0), (1, 7): (1, 1), (6, 1): (2, 1), (1, 6): (2, 2)}
    spots |= {(5, 1): (3, 2), (5, 5): (3, 3)}
    rows = np.array([[*spots[tuple(size)], 0] for size in problem.sizes.tolist()])
    spiral = plan_of_pieces(np.arange(7), np.zeros(7, int), rows)

    def stages(plan):
        boxes = np.hstack([plan.at, plan.extents(problem.sizes)]).tolist()
        return min(naive.stages_of(boxes, axis) for axis in (0, 1))

    flatter = polish._with_fewer_stages(search, spiral, np.array([True]))
    assert problem.score(flatter) == (0, 1)
    assert stages(flatter) <= 4 < stages(spiral)
