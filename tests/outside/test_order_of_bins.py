"""Bins keep their order on the way through an assignment, an offer and a file."""

import numpy as np
import pytest

import bppkit

BINS = [7, 2, 5, 0, 2, 7, 3]
CLOSED_UP = [4, 1, 3, 0, 1, 4, 2]
CORNERS = np.array([0, 0, 0, 0, 5, 5, 0])[:, None]
SIZES = [4, 2, 4, 1, 3, 5, 4]  # two of the bins look alike


@pytest.mark.parametrize(
    ("sides", "keywords"), [(1, {}), (2, {}), (2, {"guillotine": True}), (3, {})]
)
def test_bins_keep_their_order(sides, keywords):
    sizes = SIZES if sides == 1 else [(size, 1, 1)[:sides] for size in SIZES]
    job = bppkit.read(sizes, stock="x".join(["11"] * sides), **keywords)
    positions = None if sides == 1 else CORNERS * np.eye(sides, dtype=int)[0]
    given = bppkit.from_assignment(job, BINS, positions)
    offered = bppkit.solve(job, lambda own: own.offer(BINS, positions))
    for solution in (given, offered, bppkit.solve(job, lambda _: given)):
        solution.save("solution.json")
        assert solution.assignment.tolist() == CLOSED_UP
        assert bppkit.load("solution.json").assignment.tolist() == CLOSED_UP


def test_copies_are_listed_in_the_order_of_their_bins():
    job = bppkit.read([{"size": 4, "quantity": 2}, {"size": 3, "quantity": 1}], stock=5)
    for solution in (
        bppkit.from_assignment(job, [2, 0, 1]),
        bppkit.solve(job, lambda _: [2, 0, 1]),
    ):
        assert solution.assignment.tolist() == [0, 2, 1]


def test_only_equal_bins_in_a_row_share_a_layout():
    job = bppkit.read([{"size": 4, "quantity": 4}, {"size": 3, "quantity": 1}], stock=5)
    solution = bppkit.solve(job, lambda _: [0, 1, 2, 4, 3])
    assert [layout["repeat"] for layout in solution.layouts] == [3, 1, 1]
    assert bppkit.load(solution.to_dict()).assignment.tolist() == [0, 1, 2, 4, 3]


@pytest.mark.parametrize(
    "keywords",
    [
        {"stock": ["10::2", "12::3"], "kerf": 0.5, "together": [[0, 3]]},
        {"stock": 10, "current": [2, 1, 0, 0, -1, 4, 3]},
        {"stock": "10:2", "objective": "value"},
        {"bins": 3},
    ],
)
def test_a_solution_of_the_instance_is_an_offer(keywords):
    job = bppkit.read(SIZES, **keywords)
    given = bppkit.solve(job, iterations=20)
    solution = bppkit.solve(job, lambda _: bppkit.load(given.to_dict()))
    assert (solution.cost, solution.value, solution.moves) == (given.cost, given.value, given.moves)


def test_a_solution_of_another_job_is_refused():
    with pytest.raises(bppkit.InputError, match=r"not one of job\.instance"):
        bppkit.solve(bppkit.read(SIZES, stock=10), lambda _: bppkit.pack([1], 10))
