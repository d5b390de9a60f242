"""The short way for tiny jobs gives what the long way gives, and what brute force finds."""

import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import bppkit
from bppkit.engine import tiny_jobs
from bppkit.engine.options import make_options
from bppkit.lowerbounds.bars import l2
from bppkit.model.problem import bar_problem


def without_times(solution):
    document = solution.to_dict()
    del document["run"]["seconds"], document["run"]["method_seconds"]
    return document


def test_both_ways_give_the_same_file():
    draw, names = random.Random(0), []
    for _ in range(250):
        capacity, unit = draw.choice([6, 20, 100]), draw.choice([1, 1, 3, 0.25, 10**12])
        sizes = [draw.randint(1, capacity) * unit for _ in range(draw.randint(1, 12))]
        job = bppkit.read(sizes, stock=capacity * unit)
        if tiny := tiny_jobs.tiny_solution(job, make_options(job)):
            names.append(tiny.certificate[0]["name"])
            watched = bppkit.solve(job, on_improve=lambda _: None)
            assert without_times(bppkit.pack(sizes, capacity * unit)) == without_times(watched)
    assert min(names.count("L1"), names.count("L2")) > 30


def next_fit(sizes, capacity):
    bins, load = 1, 0
    for size in sizes:
        bins, load = (bins, load + size) if load + size <= capacity else (bins + 1, size)
    return bins, load


def test_a_tiny_plan_has_the_fewest_bins_and_then_the_longest_offcut():
    draw = random.Random(1)
    for _ in range(60):
        sizes = [draw.randint(2, 14) for _ in range(6)]
        solution = bppkit.pack(sizes, 20)
        best = min(next_fit(order, 20) for order in permutations(sizes))
        assert (solution.bins, min(solution.loads)) == best


def test_a_wrong_plan_does_not_pass_the_short_way(monkeypatch):
    monkeypatch.setattr(tiny_jobs, "best_bars", lambda sizes, _: [sizes])
    assert bppkit.pack([6, 6, 6], 10).bins == 3


def test_l2_is_the_best_threshold():
    draw = random.Random(2)
    for _ in range(300):
        sizes = sorted(draw.sample(range(1, 31), draw.randint(1, 8)), reverse=True)
        demand = [draw.randint(1, 4) for _ in sizes]
        pieces = np.repeat(sizes, demand).tolist()
        shares = [
            Fraction(sum(30 if own > 30 - least else own * (own >= least) for own in pieces), 30)
            for least in sizes
            if least <= 15
        ]
        most = max([sum(own > 15 for own in pieces), *shares])
        bound = l2(bar_problem(np.array(sizes), np.array(demand), 30))
        assert (bound.value, bound.unrounded) == (-(-most // 1), most)


@pytest.mark.parametrize(
    ("sizes", "capacity", "message"),
    [([3, 11], 10, "item 1"), ([3, -1], 10, "negative"), ([1], 10**15, "digits")],
)
def test_bad_tiny_input_is_refused(sizes, capacity, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack(sizes, capacity)
