from dataclasses import replace

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import boxes_of, ordered, problem_of, sheets

import bppkit
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate import maximal_rectangles
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    LEAST_H,
    LEAST_W,
    SPACES,
    WIDTH,
    make_sheet,
)
from bppkit.auto.sheets.skyline_search import Sequencer
from bppkit.instances.generators import generate
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import empty_plan

PINWHEEL = [((1000, 1000), 2), ((500, 2000), 2), ((500, 1000), 1)]


@given(sheets(), st.booleans())
def test_it_finds_the_optimum_of_small_jobs(job, rotate):
    assert bppkit.pack(*job, rotate=rotate, iterations=6).bins == naive.least_sheets(*job, rotate)


@given(sheets(most=6, longest=6))
def test_spaces_are_the_maximal_empty_rectangles(job):
    boxes, (width, height) = boxes_of(bppkit.pack(*job, method="fff"))[0], job[1]
    sheet = make_sheet(None)
    sheet.state[[BOXES, WIDTH, HEIGHT, LEAST_W, LEAST_H]] = len(boxes), width, height, 1, 1
    sheet.box[: len(boxes), :4] = boxes
    maximal_rectangles.list_spaces(sheet)
    spans = [
        [(at, size) for at in range(side) for size in range(1, side - at + 1)] for side in job[1]
    ]
    empty = {
        (x, y, w, h)
        for x, w in spans[0]
        for y, h in spans[1]
        if not any(naive.overlap((x, y, w, h), b) for b in boxes)
    }
    grown = [(-1, 0, 1, 0), (0, -1, 0, 1), (0, 0, 1, 0), (0, 0, 0, 1)]
    maximal = [box for box in empty if not any(tuple(np.add(box, step)) in empty for step in grown)]
    assert sorted(map(tuple, sheet.space[: sheet.state[SPACES], :4].tolist())) == sorted(maximal)


@pytest.mark.parametrize(
    ("items", "stock", "rules", "cost"),
    [
        ([((24, 18), 31)], ["114x120"], {"guillotine": True}, 1),
        ([((223.8, 173.8), 55)], ["1242.8x2172.8"], {"guillotine": True, "kerf": 15}, 1),
        ([((1, 2), 3)], ["2x2:2:4", "3x2:2:6"], {}, 6),
        ([((1, 2), 3)], ["3x2:2:6", "2x2:2:4"], {}, 6),
        (PINWHEEL, ["1500x3000"], {"rotate": False}, 1),
        (PINWHEEL, ["1500x3000"], {"rotate": False, "guillotine": True}, 2),
    ],
)
def test_jobs_that_trip_other_tools(items, stock, rules, cost):
    assert bppkit.solve(ordered(items, stock, **rules), iterations=40).cost == cost


@pytest.mark.parametrize("stages", [1, 2, 3, None])
@pytest.mark.parametrize("count", [40, 400])
def test_guillotine_plans_keep_their_stages_without_the_cut_list_too(stages, count):
    job = replace(generate("panels", count), guillotine=True, stages=stages, kerf=3, trim=5)
    solution = bppkit.solve(job, iterations=4, balance=count == 40)
    assert all(naive.is_guillotine(boxes) for boxes in boxes_of(solution))
    assert all("cuts" in layout for layout in solution.layouts)
    assert bppkit.verify(replace(solution, cuts=[])).ok


def test_large_quantities_repeat_layouts():
    items = [((720, 560), 40_000), ((764, 412), 90_000), ((300, 300), 25_000), ((1800, 90), 9000)]
    solution = bppkit.solve(ordered(items, "2440x1220", kerf=3, guillotine=True), iterations=300)
    assert len(solution.layouts) < 40
    assert solution.gap < 0.08


def test_many_tiny_parts_share_a_sheet():
    assert bppkit.solve(ordered([((10, 12), 10_000)], "1000x1200", guillotine=True)).bins == 1


def test_too_few_sheets_take_as_much_as_fits():
    solution = bppkit.pack([(7, 7), (10, 5), (10, 5)], "10x10:1")
    assert (solution.status, solution.unplaced) == ("partial", [(0, 1)])


def test_the_offcut_is_as_large_as_it_can_be():
    offcut = bppkit.pack(
        [(50, 30), (50, 30), (20, 60), (40, 30)], (200, 60), guillotine=True, iterations=5
    ).to_dict()["offcut"]
    assert offcut["size"] in ([100, 60], [200, 30])


@pytest.mark.parametrize("seed", range(3))
def test_sawn_sheets_are_put_together_again(seed):
    assert (
        bppkit.solve(
            replace(generate("full-sheets", 8, seed), guillotine=True), iterations=1500
        ).bins
        == 8
    )


def test_the_skyline_search_fills_a_sheet_of_small_parts():
    sizes = generate("class4", 30).items.sizes
    side = int((sizes.prod(axis=1).sum() / 0.95) ** 0.5) + 1
    problem = problem_of(sizes, (side, side))
    search = Sequencer(Task(problem, empty_plan(2), np.zeros(1, np.int64), random_stream(0)))
    assert any(search.advance() == 0 for _ in range(50))
    plan = search.plan()
    boxes = [
        (x, y, *problem.sizes[kind][:: 1 - 2 * turned])
        for kind, (x, y, turned) in zip(plan.item, plan.spot)
    ]
    assert sum(naive.overlap(a, b) for a in boxes for b in boxes) == 30
    assert max(max(x + w, y + h) for x, y, w, h in boxes) <= side


def test_ten_thousand_parts_come_within_a_third_of_a_percent():
    assert bppkit.solve(generate("panels", 10_000), iterations=1).gap < 0.0033


@pytest.mark.parametrize(
    ("measure", "figure"), [("thesis", "imbalance"), ("gravity", "gravity_offset")]
)
def test_balance_costs_no_sheet(measure, figure):
    job = generate("class5", 40)
    plain, even = (
        bppkit.solve(job, iterations=300, balance=on, settings={"measure": measure} if on else {})
        for on in (False, True)
    )
    assert even.bins == plain.bins
    assert getattr(even, figure) < getattr(plain, figure) / 3


def test_a_lone_part_is_centred():
    assert boxes_of(bppkit.pack([(500, 500)], (1000, 1000), balance=True)) == [
        [(250, 250, 500, 500)]
    ]
