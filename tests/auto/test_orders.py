"""Sheets of several sizes, and parts in large quantities."""

import math
from dataclasses import replace
from itertools import islice, product

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import ordered, problem_of, stock_of

import bppkit
from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets import strips
from bppkit.auto.sheets.layout_cover import cheaper_covers
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.stock_targets import StockTargets, exact_fits
from bppkit.engine.material_groups import split_by_material
from bppkit.instances.generators import generate
from bppkit.instances.shop_jobs import rack
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import empty_plan, plan_of_pieces


def assert_sound(problem, plan):
    assert (plan.placed(len(problem.demand)) <= problem.demand).all()
    assert (problem.stock_used(plan) <= problem.supply).all()
    rows = np.column_stack([plan.at, plan.extents(problem.sizes)])
    for layout, stock in enumerate(plan.stock):
        boxes = rows[plan.entries(layout)]
        assert (boxes[:, :2] >= 0).all()
        assert (boxes[:, :2] + boxes[:, 2:] <= problem.capacity[stock]).all()
        boxes = boxes.tolist()
        assert not any(naive.overlap(a, b) for i, a in enumerate(boxes) for b in boxes[:i])
        assert not problem.guillotine or naive.is_guillotine(boxes)


def test_racks_cost_no_more_than_the_plans_that_they_were_made_from():
    jobs = [rack(seed) for seed in range(100, 104)]
    costs = [bppkit.solve(job, iterations=200).cost for job, _ in jobs]
    assert sum(costs) <= sum(known for _, known in jobs)


def test_the_search_changes_stock_within_its_budget():
    problem = problem_of(
        [(5, 5)] * 3, stock_of([((10, 5), None, 6), ((5, 15), 1, 7)]), rotate=False
    )
    tasks = (Task(problem, empty_plan(2), np.array([0]), random_stream(0), 0, b) for b in (6, 7))
    poor, rich = map(SheetRepacker, tasks)
    assert (poor.advance(), rich.advance()) == (problem.measure[0], 0)
    assert problem.score(rich.plan()) == (0, 7)
    assert_sound(problem, rich.plan())


@pytest.mark.parametrize("guillotine", [False, True])
def test_crowded_sheets_are_searched_cell_by_cell(guillotine):
    sizes = generate("class4", 150).items.sizes
    side = math.isqrt(int(sizes.prod(axis=1).sum()) // 2)
    problem = problem_of(sizes, (side, side), guillotine=guillotine)
    repacker = SheetRepacker(Task(problem, empty_plan(2), np.zeros(2, np.int64), random_stream(0)))
    left = [repacker.advance() for _ in range(12)]
    assert len(repacker.cells)
    assert problem.score(repacker.plan())[0] == left[-1] < left[0]
    assert_sound(problem, repacker.plan())


def test_a_sheet_of_more_parts_than_the_search_can_hold_stays_as_it_is():
    count = MOST_BOXES + 500
    problem = problem_of([(1, 1)] * (count + 1), (count + 1, 1))
    spot = np.column_stack([np.arange(count), np.zeros((count, 2), np.int64)])
    start = plan_of_pieces(np.zeros(count, np.int64), np.zeros(count, np.int64), spot)
    repacker = SheetRepacker(Task(problem, start, start.stock, random_stream(0)))
    assert [repacker.advance() for _ in range(3)] == [1, 1, 1]
    assert repacker.plan().spot.tolist() == spot.tolist()


@given(st.integers(0, 50))
def test_a_target_is_cheaper_within_the_supply_and_has_room(seed):
    problem = split_by_material(rack(seed)[0])[0].merged
    kinds, random = problem.kind_of_pieces(), np.random.default_rng(seed)
    plan = plan_of_pieces(kinds, np.arange(len(kinds)), np.zeros((len(kinds), 3), np.int64))
    region = choose_region(problem, plan, 2000, random)
    kept, added = StockTargets(random).choose(region, 900)
    stock = np.append(region.bins.stock[kept], added)
    assert 0 < problem.cost_of(plan) - problem.cost[stock].sum() <= 900
    assert (np.bincount(stock, minlength=7) <= problem.supply).all()
    assert problem.room[stock].sum() >= problem.total


def test_exact_fits_have_just_the_room_and_come_cheapest_first():
    stock = [((4, 4), None, 9), ((4, 2), 2, 3), ((8, 1), None, 1), ((3, 3), None, 2)]
    problem = problem_of([(2, 2)] * 8, stock_of(stock))
    assert [fit.tolist() for fit in exact_fits(problem, 19)] == [[0, 1, 1], [0, 0]]
    assert len(exact_fits(problem, 18)) == 1


def test_parts_that_fill_sheets_of_several_sizes_are_fitted_exactly():
    random, sheets = np.random.default_rng(5), [(1000, 431), (617, 569), (383, 569)]
    parts = list(sheets)
    while len(parts) < 54:
        w, h = parts.pop(int(np.argmax([w * h for w, h in parts])))
        cut = int(max(w, h) * random.uniform(0.25, 0.75))
        parts += [(cut, h), (w - cut, h)] if w > h else [(w, cut), (w, h - cut)]
    stock = stock_of([(sheet, 3, math.prod(sheet)) for sheet in sheets])
    solution = bppkit.pack(parts, stock, rotate=False, guillotine=True, iterations=300)
    assert (solution.cost, solution.status) == (1_000_000, "optimal")


def test_a_kitchen_of_six_sizes_takes_five_sheets():
    sizes = [(597, 720), (764, 597), (564, 597), (964, 597), (397, 800), (564, 397)]
    job = ordered(zip(sizes, [22, 2, 18, 2, 18, 18]), "2800x2070", kerf=4, guillotine=True)
    solution = bppkit.solve(job, iterations=3000)
    assert (solution.bins, solution.status) == (5, "optimal")


@pytest.mark.parametrize("stages", [2, 3])
def test_a_large_order_meets_the_guillotine_bound(stages):
    random = np.random.default_rng(stages)
    items = zip(random.integers(250, 750, (25, 2)).tolist(), random.integers(1, 100, 25).tolist())
    job = ordered(items, "1000x1000", rotate=False, guillotine=True, stages=stages)
    solution = bppkit.solve(job, iterations=200)
    assert solution.status == "optimal"
    assert (
        bppkit.solve(replace(job, guillotine=False, stages=None), iterations=200).bins
        <= solution.bins
    )


@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=4),
    st.tuples(*[st.integers(1, 4)] * 3),
)
def test_the_cover_search_finds_the_fewest_of_the_given_layouts(contents, demand):
    problem = ordered(zip([(3, 1), (2, 1), (1, 1)], demand), (18, 1), rotate=False)
    problem = split_by_material(problem)[0].merged
    rows = np.array([*np.eye(3, dtype=int), *filter(any, contents)])
    kinds = np.tile(np.arange(3), len(rows)).repeat(rows.ravel())
    bins = np.arange(len(rows)).repeat(rows.sum(axis=1))
    x = np.cumsum(problem.measure[kinds]) - problem.measure[kinds]
    spot = np.column_stack([x - x[np.searchsorted(bins, bins)], 0 * x, 0 * x])
    start = np.append(problem.demand + 1, [0] * (len(rows) - 3))
    layouts = replace(plan_of_pieces(kinds, bins, spot), repeat=start)
    covers = cheaper_covers(problem, layouts, np.ones(3), random_stream(0))
    best = [plan for plan in islice(covers, 20) if plan is not None][-1]
    levels = np.array(list(product(range(5), repeat=len(rows) - 3)), int)
    singles = np.maximum(problem.demand - levels @ rows[3:], 0)
    assert problem.score(best) == (0, (levels.sum(axis=1) + singles.sum(axis=1)).min())
    assert_sound(problem, best)


@given(
    st.lists(
        st.tuples(st.integers(1, 30), st.integers(1, 9), st.integers(1, 3)), min_size=1, max_size=5
    )
)
def test_the_table_finds_the_fullest_strip(kinds):
    kinds.sort(key=lambda kind: -kind[1])
    shapes = np.array([(*kind, index + 1) for index, kind in enumerate(kinds)])
    lots = np.zeros((41, 2), np.int64)
    rows, area = strips._fullest_of_window(shapes, 0, 30, np.zeros((41, 31), np.float32), lots)
    counts = np.array(list(product(*(range(kind[2] + 1) for kind in kinds))))
    counts = counts[(counts[:, 0] > 0) & (counts @ shapes[:, 0] <= 30)]
    assert area == (counts @ shapes[:, :2].prod(axis=1)).max()
    found = np.bincount(lots[:rows, 0], lots[:rows, 1], len(kinds))
    assert found.tolist() in counts.tolist()
    assert found @ shapes[:, :2].prod(axis=1) == area
