import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import bars, problem_of, sheets, stock_of, stocked_bars
from scipy.optimize import linprog

import bppkit
from bppkit.engine.certificate import certificate_of
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.dual_functions import FUNCTIONS
from bppkit.lowerbounds.listing import every_bound
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.lowerbounds.lp.pricer import Pricer
from bppkit.lowerbounds.stock_cover import least_cost
from bppkit.verifier.knapsack import cheaper_cover_exists, most_value


def bounds(sizes, stock, **rules):
    """The best of each bound, once the verifier has accepted the evidence of all."""
    from dataclasses import replace

    solution = bppkit.pack(sizes, stock, iterations=3, **rules)
    [group], found = split_by_material(solution.instance), defaultdict(int)
    for bound in filter(None, every_bound(group.merged)):
        found[bound.name] = max(found[bound.name], bound.value * group.cost_step)
        if bound.evidence:
            verdict = bppkit.verify(
                replace(solution, certificate=[certificate_of(group, bound, None)])
            )
            assert not [fault for fault in verdict.faults if fault.startswith("certificate")]
    return found


@settings(max_examples=120)
@given(bars(most=9, capacities=(7, 20, 100, 1000, 10**9)))
def test_bar_bounds_are_valid_and_ordered(job):
    found = bounds(*job)
    assert max(found.values()) <= naive.least_bars(*job)
    assert found["L1"] <= found["L2"] <= found["L3"]
    assert found["LP"] >= max(found["L2"], found["DFF"])


@given(stocked_bars())
def test_bounds_for_several_stocks_are_valid(job):
    assert max(bounds(job[0], stock_of(job[1])).values()) <= naive.least_cost(*job)


@settings(max_examples=120)
@given(sheets(), st.booleans())
def test_sheet_bounds_are_valid(job, rotate):
    assert max(bounds(*job, rotate=rotate).values()) <= naive.least_sheets(*job, rotate)


def test_each_bound_sees_what_the_simpler_ones_miss():
    assert bounds([60, 60, 45, 45, 45], 100) == {"L1": 3, "L2": 4, "L3": 4, "DFF": 4, "LP": 4}
    assert bounds([34] * 7, 100) == {"L1": 3, "L2": 3, "L3": 4, "DFF": 4, "LP": 4}
    crossing = bounds([(10, 1), (1, 10), (6, 6)], (10, 10), rotate=False)
    assert (crossing["area"], crossing["clique"]) == (1, 2)
    assert bounds([(4, 6)] * 5, (10, 10), rotate=False)["large items"] == 3


@given(bars(most=7, capacities=(20, 100, 10**9)))
def test_column_generation_reaches_the_value_of_the_full_lp(job):
    problem = problem_of(*job)
    every = product(*(range(count + 1) for count in problem.demand))
    patterns = np.array([p for p in every if problem.measure @ p <= problem.room[0]])
    relaxation = Relaxation(problem)
    list(relaxation.solve())
    assert relaxation.floor == pytest.approx(
        linprog(np.ones(len(patterns)), -patterns.T, -problem.demand).fun, abs=1e-4
    )


@given(
    st.lists(
        st.tuples(st.integers(1, 1000), st.integers(0, 10**6), st.integers(1, 3)),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from([1, 999_983]),
)
def test_both_knapsacks_agree_with_brute_force(rows, scale):
    sizes, values, counts = (np.array(column) for column in zip(*sorted(rows, reverse=True)))
    sizes, capacity = sizes * scale, 1500 * scale - 1
    best = max(
        values @ p for p in product(*(range(n + 1) for n in counts)) if sizes @ p <= capacity
    )
    assert most_value(sizes, values, counts, capacity) == best
    assert Pricer(sizes, counts, capacity).most_value(values, [capacity]) == [best]


@given(stocked_bars(), st.integers(1, 60))
def test_both_stock_covers_agree_with_brute_force(job, total):
    stock = [
        (length, cost + 1, 10 if quantity is None else quantity)
        for length, quantity, cost in job[1]
    ]
    covers = (
        n
        for n in product(*(range(q + 1) for *_, q in stock))
        if np.dot(n, [s[0] for s in stock]) >= total
    )
    least = min((int(np.dot(n, [s[1] for s in stock])) for n in covers), default=None)
    exact = [(length, Fraction(cost), quantity) for length, cost, quantity in stock]
    assert not cheaper_cover_exists(exact, total, Fraction(1000 if least is None else least - 1))
    if least is not None:
        assert cheaper_cover_exists(exact, total, Fraction(least))
        problem = problem_of(
            [1], stock_of([(length, quantity, cost) for length, cost, quantity in stock])
        )
        assert (
            least_cost(problem, total, problem.room.tolist()) * math.gcd(*(s[1] for s in stock))
            == least
        )


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("capacity", [9, 12, 17])
def test_functions_are_dual_feasible(name, capacity):
    sizes = np.arange(capacity, 0, -1)
    for parameter in range(1, capacity // 2 + 1):
        values = FUNCTIONS[name](sizes, capacity, parameter)
        assert most_value(sizes, values, capacity // sizes, capacity) <= values[0]
