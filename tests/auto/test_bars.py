import math

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from jobs import bars, ordered, problem_of, stock_of, stocked_bars

import bppkit
from bppkit.auto.bars.branch_and_bound import branch
from bppkit.instances.generators import generate
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.model.plan import plan_of_pieces
from bppkit.search.state import Search
from bppkit.search.stop import Stop


@given(bars(most=9))
def test_it_proves_the_optimum(job):
    solution = bppkit.pack(*job, iterations=200)
    assert (solution.bins, solution.status) == (naive.least_bars(*job), "optimal")


@settings(max_examples=150)
@given(stocked_bars())
def test_it_finds_the_least_cost_on_several_stocks(job):
    solution, least = bppkit.pack(job[0], stock_of(job[1]), iterations=100), naive.least_cost(*job)
    assert solution.status == ("partial" if least == math.inf else "optimal")
    assert least in (math.inf, solution.cost)


@settings(max_examples=150)
@given(bars(most=10))
def test_the_tree_alone_is_exact(job):
    problem = problem_of(*job)
    search = Search(problem, Stop())
    search.offer(plan_of_pieces(problem.kind_of_pieces(), np.arange(problem.pieces)))
    list(branch(search, Relaxation(problem)))
    assert search.cost == search.floor == naive.least_bars(*job)


def test_branching_proves_what_the_lp_cannot():
    # Kartak et al. (2015): the LP needs three bars, and any plan four.
    solution = bppkit.pack([4, 6, 6, 9, 16, 29, 32, 37, 40, 62], 81, iterations=200)
    verdict = bppkit.verify(solution)
    assert (solution.bins, solution.status) == (4, "optimal")
    assert (verdict.proof, verdict.lower_bound) == ("certificate", 4)


SUM_BOUND = [
    (80, 1),
    (77, 1),
    (67, 1),
    (48, 1),
    (45, 2),
    (44, 1),
    (42, 2),
    (38, 1),
    (36, 3),
    (33, 5),
    (30, 2),
    (27, 2),
    (24, 1),
    (19, 1),
]
LARGE_ORDER = [
    (9809, 236),
    (739, 4),
    (4624, 241),
    (3589, 884),
    (8369, 48),
    (3236, 348),
    (3470, 302),
    (732, 299),
    (365, 613),
    (2056, 299),
]
MANY_PIECES = [
    (837, 820),
    (1587, 26640),
    (1987, 372),
    (2487, 15602),
    (727, 40),
    (1627, 40),
    (747, 40),
]
OFFCUTS = (
    "6950:48:6950 1918:21:767 1938:1:775 2012:1:805 1975:1:790 1928:1:771 1903:1:761 4481:1:1792"
)


@pytest.mark.parametrize(
    ("items", "stock", "kerf", "cost"),
    [
        ([(7, 2), (6, 1), (4, 3), (3, 4), (2, 2)], "12", 0, 4),
        (SUM_BOUND, "100", 0, 11),
        ([(1500, 1)], "1500", 3, 1),
        ([(80, 7), (76, 17), (7, 21)], "96::1 24::0.25", "1/8", 24),
        ([(2408, 8)], "6950:8:6950 7000:2:3500", 4, 20900),
        (LARGE_ORDER, "3000:10000:3000 7000:10000:8008 10000:10000:10000", 0, 10718528),
        (MANY_PIECES, "6000", 4, 14595),
        (
            [
                (2512, 24),
                (2527, 12),
                (2502, 2),
                (2465, 2),
                (2902, 1),
                (3689, 3),
                (1893, 3),
                (1897, 1),
            ],
            OFFCUTS,
            4,
            152900,
        ),
    ],
)
def test_jobs_that_trip_other_tools(items, stock, kerf, cost):
    assert bppkit.solve(ordered(items, stock.split(), kerf=kerf), iterations=400).cost == cost


def test_too_little_stock_is_filled_and_the_rest_listed():
    solution = bppkit.pack([60, 50, 50, 45], "100:1")
    assert (solution.status, solution.unplaced, solution.gap) == ("partial", [(0, 1), (3, 1)], None)
    assert solution.assignment.tolist() == [-1, 0, 0, -1]


def test_a_large_order_beyond_the_stock_fills_every_bar():
    solution = bppkit.solve(ordered([(60, 10**6), (35, 10**6), (30, 10**6)], "100:5000"))
    assert solution.plan.placed(3) @ [60, 35, 30] == 500_000


def test_the_waste_gathers_in_one_offcut():
    assert bppkit.pack([51, 40, 35, 25, 24, 20], 100).to_dict()["offcut"]["size"] == [5]
    assert bppkit.pack([50, 45, 35, 29, 21, 20, 10], 100).to_dict()["offcut"]["size"] == [90]


def test_materials_never_share_a_bar_and_take_only_their_stock():
    parts = [{"length": 3, "material": name} for name in ("oak", "ash", "oak")]
    solution = bppkit.pack(parts, ["10::1:oak", "20::5"])
    assert (solution.cost, solution.status, solution.bins) == (6, "optimal", 2)


@pytest.mark.parametrize("seed", range(6))
def test_full_bars_are_put_together_again(seed):
    assert bppkit.solve(generate("full-bars", 20, seed), iterations=2000).bins == 20


def test_a_huge_capacity_and_many_lengths():
    sizes = np.random.default_rng(0).integers(2 * 10**8, 6 * 10**8, 60)
    assert bppkit.verify(bppkit.pack(sizes, 10**9, iterations=500)).proof == "certificate"
    solution = bppkit.solve(generate("sequences", 200_000), iterations=20)
    assert solution.bins - solution.lower_bound <= 2
