"""Rounding on classes of lengths, and the searches for bins that must be full."""

import math
from itertools import combinations

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import bars, problem_of, stock_of, stocked_bars

import bppkit
from bppkit.auto.bars.forced_bins import forced_bins
from bppkit.auto.bars.full_bins import Limits, list_full_bins
from bppkit.auto.bars.lp_rounding import round_off
from bppkit.instances.generators import generate
from bppkit.lowerbounds.lp.class_bound import class_bound
from bppkit.lowerbounds.lp.covering_program import Covering
from bppkit.search.state import Search
from bppkit.search.stop import Stop


@pytest.mark.parametrize(("count", "bins"), [(500, 182), (20_000, 7069)])
def test_many_distinct_lengths_end_near_their_bound(count, bins):
    solution = bppkit.pack(np.random.default_rng(0).uniform(0.2, 0.5, count), 1, iterations=150)
    assert solution.bins <= bins
    assert solution.bins - bppkit.verify(solution).lower_bound <= max(1, bins / 200)


@settings(max_examples=150)
@given(stocked_bars(), st.integers(1, 8))
def test_classes_give_valid_plans_and_bounds(job, classes):
    problem, least = problem_of(job[0], stock_of(job[1])), naive.least_cost(*job)
    step = math.gcd(*(cost for *_, cost in job[1])) or 1
    for bound in filter(None, class_bound(problem, classes, 0, math.inf)):
        assert bound.value * step <= least
    search = Search(problem, Stop())
    list(round_off(search, classes, np.random.default_rng(0)))
    assert (problem.spare(search.plan) >= 0).all()
    assert (search.plan.placed(len(problem.demand)) <= problem.demand).all()
    assert (problem.stock_used(search.plan) <= problem.supply).all()


def test_a_bound_on_classes_is_rechecked_with_kerf_and_cannot_be_raised():
    sizes = np.random.default_rng(1).uniform(0.25, 0.5, 5000) * 6000
    solution = bppkit.pack(sizes, 6000, kerf=3, method="bfd")
    [part] = solution.certificate
    assert part["evidence"]["kind"] == "steps"
    assert bppkit.verify(solution).lower_bound > (sizes + 3).sum() / 6003 + 2
    part["bound"] += 1
    assert "does not prove" in bppkit.verify(solution).faults[0]


@st.composite
def tight_jobs(draw):
    sizes, capacity = draw(bars(most=9, capacities=(20, 100, 200)))
    return sizes + [-sum(sizes) % capacity] * (sum(sizes) % capacity > 0), capacity


@st.composite
def cut_bars(draw):
    cuts = draw(st.lists(st.sets(st.integers(1, 149), max_size=2), min_size=1, max_size=3))
    return [int(size) for bar in cuts for size in np.diff([0, *sorted(bar), 150])], 150


@settings(max_examples=300)
@given(tight_jobs() | cut_bars())
def test_forced_bins_keep_a_plan_without_waste_possible(job):
    problem, found = problem_of(*job), []
    list(forced_bins(problem, found))
    rest, room = problem.after(found[0])[0], int(problem.room[0])
    sizes, full = np.repeat(rest.measure, rest.demand).tolist(), sum(job[0]) // job[1]
    assert not problem.spare(found[0]).any()
    assert (found[0].bins + naive.least_bars(sizes, room) == full) == (
        naive.least_bars(*job) == full
    )


def test_a_bin_is_forced_though_it_could_be_filled_in_other_ways():
    # 700 takes 200 and 100, or 200 with 65 and 35.
    problem, found = problem_of([700, 200, 100, 65, 35, 451, 449], 1000), []
    list(forced_bins(problem, found))
    assert sorted(problem.measure[found[0].item]) == [100, 200, 700]


@given(st.sets(st.integers(1, 60), min_size=2, max_size=10))
def test_every_full_bin_of_few_pieces_is_listed(lengths):
    sizes, found = np.array(sorted(lengths, reverse=True)), np.zeros((150, 9), np.int64)
    present = np.bincount(sizes, minlength=1 << 16)
    none = np.zeros(0, np.int64)
    limits = Limits(
        used=np.zeros((len(sizes), 0), np.int64),
        least=none,
        most=none,
        compatible=np.zeros((0, 0), bool),
    )
    count = list_full_bins(sizes, limits, present, 0, 90, found, np.zeros(8, np.int64))
    listed = [tuple(sizes[row[2 : 1 + row[0]]]) for row in found[:count]]
    every = [c for n in range(1, 8) for c in combinations(sizes[1:], n) if sum(c) == 90 - sizes[0]]
    assert {c for c in every if len(c) < 4} <= set(listed) <= set(every)


@pytest.mark.parametrize(("bins", "seed"), [(38, 1055), (48, 1176), (37, 1096)])
def test_full_bars_of_a_large_capacity(bins, seed):
    assert bppkit.solve(generate("full-bars", bins, seed), iterations=100).bins == bins


@pytest.mark.parametrize("seed", range(5))
def test_the_simplex_agrees_with_highs(seed):
    from scipy.optimize import linprog

    random = np.random.default_rng(seed)
    matrix, cost = (random.random((30, 200)) < 0.12) * 1.0, random.uniform(0.5, 1, 200)
    column, row = np.nonzero(matrix.T)
    program = Covering(np.ones(30), np.full(30, 100.0))
    start = np.searchsorted(column, np.arange(201))
    program.add(start, row, np.ones(len(row)), cost, np.zeros(200, np.int64))
    for demand in random.integers(0, 9, (3, 30)).astype(float):
        program.change(demand, np.full(30, 9.0))
        list(program.optimise())
        assert program.value == pytest.approx(linprog(cost, -matrix, -demand).fun, abs=1e-4)


@pytest.mark.parametrize("most", [10**6, 10**11])
def test_huge_quantities_get_the_lp_bound(most):
    random = np.random.default_rng(0)
    order = {"length": random.integers(3000, 6000, 40), "qty": random.integers(1, most, 40)}
    solution = bppkit.pack(order, 10_000, iterations=300)
    assert solution.gap < 1e-6
