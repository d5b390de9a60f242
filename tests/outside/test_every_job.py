"""A method of one's own on every kind of job."""

from itertools import combinations

import numpy as np
import pytest
from jobs import stock_of

import bppkit

SIZES = [6, 5, 4, 3, 3, 2, 2]
PARTS = [(6, 4), (5, 5), (7, 3), (4, 4), (3, 8)]
BOXES = [(6, 4, 5), (5, 5, 2), (7, 3, 3), (3, 3, 9), (6, 6, 6)]


def document(sizes, stock, columns=(), **rules):
    items = [{"size": np.ravel(size).tolist(), "quantity": 1} for size in sizes]
    for key, column in dict(columns).items():
        for item, value in zip(items, column):
            item |= {} if value is None else {key: value}
    kinds = [{"size": np.ravel(size).tolist()} for size in stock]
    return bppkit.read({"items": items, "stock": kinds, **rules})


JOBS = {
    "stocks": lambda: bppkit.read(SIZES, stock=stock_of([(10, 1, 3), (7, None, 4)]), kerf=0.5),
    "too little stock": lambda: bppkit.read(SIZES, stock=["10:1", "7:1"]),
    "limits": lambda: bppkit.read(SIZES, stock=12, limits={"pieces": 2}),
    "value": lambda: bppkit.read(SIZES, stock="9:2", objective="value", values=range(1, 8)),
    "share": lambda: bppkit.read(SIZES, bins=3, kerf=1, trim=0.5),
    "apart": lambda: document(SIZES, [12], {"tags": [["a"]] * 3}, apart=[["a", "a"], [0, 3]]),
    "classes": lambda: document(SIZES, [12], {"class": "abcabca"}, max_classes=1),
    "together": lambda: document(SIZES, [12], {"together": ["x", None, None, "x"]}),
    "only on": lambda: document(SIZES, [12, 7], {"only_on": [[1], None, [1]]}),
    "moves": lambda: document(
        SIZES,
        [12],
        {"bin": [3, 0, 2, 0, 1], "pinned": [True]},
        existing_bins=[0] * 4,
        max_moves=1,
    ),
    "roll": lambda: bppkit.read(PARTS, stock=(None, 10), kerf=1, trim=1),
    "enclosure": lambda: bppkit.read(PARTS, stock=(None, None)),
    "first cut": lambda: bppkit.read(PARTS, stock=(9, 9), stages=2, first_cut="width"),
    "valued sheet": lambda: bppkit.read(PARTS, stock="10x10:1", objective="value"),
    "boxes": lambda: document(
        BOXES,
        [(10, 10, 10), (8, 8, 8)],
        {"vertical": [None, None, [False, False, True]], "stackable": [False]},
    ),
}
BARS = list(JOBS)[:9]


def any_fit(job):
    """First fit in random orders, for any job of bars."""
    random = np.random.default_rng(job.seed)
    while job.running():
        bins, stock, assignment = [], [], np.full(len(job.sizes), -1)
        for piece in random.permutation(len(job.sizes)):
            kinds = [k for k, most in enumerate(job.supply) if stock.count(k) < most]
            choices = [*enumerate(stock), *((len(bins), k) for k in random.permutation(kinds))]
            if job.open_sides:
                choices.sort(key=lambda c: job.sizes[assignment == c[0]].sum())
            for index, kind in choices:
                if job.admits([*np.flatnonzero(assignment == index), piece], kind):
                    assignment[piece] = index
                    if index == len(bins):
                        bins.append(index)
                        stock.append(kind)
                    break
        job.offer(assignment, stock=stock)


def released_next_fit(job):
    """A method that knows only sizes and one capacity."""
    if job.sizes.ndim > 1:
        _width, _height = job.capacity
        return job.offer(np.zeros(len(job.sizes)), np.zeros((len(job.sizes), 2)))
    index, load, bins = 0, 0, []
    for size in job.sizes:
        index, load = (index, load + size) if load + size <= job.capacity else (index + 1, size)
        bins.append(index)
    return bins


def figures(solution):
    return solution.value or solution.cost, bool(solution.unplaced)


@pytest.mark.parametrize("kind", BARS)
def test_one_method_reaches_the_optimum_of_any_job_of_bars(kind):
    job = JOBS[kind]()
    own = bppkit.solve(job, any_fit, iterations=150)
    assert figures(own) == figures(bppkit.solve(job, iterations=50))
    assert bppkit.verify(own, against=job).ok


@pytest.mark.parametrize("kind", JOBS)
def test_the_start_is_the_given_plan_or_a_greedy_one(kind):
    job, seen = JOBS[kind](), []
    greedy = bppkit.solve(job, lambda job: job.start)
    assert (bppkit.verify(greedy, against=job).ok, greedy.bins > 0) == (True, True)
    best = bppkit.solve(job, iterations=5)
    bppkit.solve(job, lambda job: seen.append(job.start) or job.start, start=best)
    again = bppkit.solve(job, lambda job: seen[0])
    assert (again.assignment.tolist(), again.cost) == (best.assignment.tolist(), best.cost)
    assert job.dimension == 1 or again.placements == best.placements


def test_a_partial_start_can_be_completed():
    def complete(job):
        assert job.start.assignment.tolist() == [0, -1, 0]
        return np.where(job.start.assignment < 0, 1, job.start.assignment)

    job = bppkit.read([4, 5, 6], stock=10)
    start = bppkit.from_assignment(job, [3, -1, 3])
    assert bppkit.solve(job, complete, start=start).contents == [[4, 6], [5]]


@pytest.mark.parametrize(
    ("kind", "attribute"),
    [
        ("stocks", "capacities"),
        ("limits", "uses"),
        ("value", "values"),
        ("apart", "conflicts"),
        ("classes", "classes"),
        ("moves", "current"),
        ("roll", "open_sides"),
        ("boxes", "orientations"),
    ],
)
def test_a_method_that_knows_nothing_of_a_feature_is_refused(kind, attribute):
    with pytest.raises(bppkit.InputError, match=f"does not support .* never reads job.{attribute}"):
        bppkit.solve(JOBS[kind](), released_next_fit)
    with pytest.warns(UserWarning, match="does not support"):
        assert bppkit.compare(JOBS[kind](), released_next_fit).runs[0]["status"] == "refused"


@pytest.mark.parametrize(
    ("kind", "offer", "message"),
    [
        ("limits", ([0, 1, 2, 5, 5, 5, 5],), "bin 5: 4 of pieces is over its limit"),
        ("apart", ([7, 7, 1, 2, 3, 4, 5],), r"bin 7: it holds item 0 \(6\) and item 1"),
        ("stocks", (range(7), None, None, [0] * 7), "uses 7 bins of stock 0, which has 1"),
        ("only on", (range(7), None, None, [0] * 7), "may not go on stock 0"),
        ("share", (range(7),), "uses 7 bins of stock 0, which has 3"),
        ("roll", ([0] * 5, [(2**60, 0)] * 5), "bin 0: the position"),
        ("boxes", (range(5), [(0, 0, 1)] * 5, None, [0] * 5), "lacks support"),
        ("boxes", (range(5), [(0, 0, 0)] * 5, [(1, 1, 1)] * 5, [0] * 5), "not that box's sides"),
        ("boxes", (range(5), [(0, 0, 0)] * 5, np.sort(BOXES), [0] * 5), "item 2 stands in a way"),
    ],
)
def test_a_method_that_breaks_a_rule_that_it_knows_has_failed(kind, offer, message):
    def careless(job):
        assert (job.admits([]), len(job.supply) > 0, len(job.orientations) > 0) == (True,) * 3
        job.offer(*offer)

    with pytest.raises(bppkit.InputError, match=f"^offer 1 of the method: .*{message}"):
        bppkit.solve(JOBS[kind](), careless)


def view_of(instance):
    seen = []
    bppkit.solve(instance, lambda job: seen.append(job) or job.start)
    return seen[0]


def test_the_rules_are_shown_by_piece_and_agree_with_admits():
    columns = {
        "quantity": [2, 1, 1, 2, 1],
        "tags": [["a"], ["b"], None, ["b", "c"]],
        "class": ["p", "q", "r", None, "p"],
        "together": [None, "x", "x"],
        "only_on": [None, None, None, None, [1]],
    }
    rules = {"apart": [["a", "a"], ["b", "c"], [0, 4]], "max_classes": 2}
    job = view_of(document([2, 1, 3, 2, 5], [9, 12], columns, **rules))
    assert (job.items.tolist(), job.sizes.tolist()) == ([0, 0, 1, 3, 3, 4], [2, 2, 4, 2, 2, 5])
    assert job.conflicts == ({1, 5}, {0, 5}, {3, 4}, {2, 4}, {2, 3}, {0, 1})
    assert (job.classes, job.max_classes) == (({0}, {0}, {1, 2}, set(), set(), {0}), 2)
    for pieces in [*combinations(range(6), 2), *combinations(range(6), 3)]:
        for stock, room in enumerate(job.capacities):
            assert job.admits(pieces, stock) == (
                job.sizes[list(pieces)].sum() <= room
                and job.allowed[pieces, stock].all()
                and all(job.conflicts[piece].isdisjoint(pieces) for piece in pieces)
                and len(frozenset().union(*(job.classes[piece] for piece in pieces))) <= 2
            )


def test_stock_limits_bounds_and_boxes_are_shown_in_the_jobs_units():
    job = view_of(JOBS["stocks"]())
    shown = [column.tolist() for column in (job.capacities, job.costs, job.supply)]
    assert shown == [[21, 15], [3, 4], [1, 7]]
    job = view_of(JOBS["limits"]())
    assert (job.uses["pieces"].tolist(), job.limits["pieces"].tolist()) == ([1] * 7, [2])
    job = view_of(JOBS["share"]())
    assert (job.open_sides, job.supply.tolist(), job.lower_bound) == ((0,), [3], 11)
    assert view_of(JOBS["value"]()).upper_bound == bppkit.bound(JOBS["value"]()).upper_bound
    job = view_of(JOBS["boxes"]())
    assert (job.orientations[2], job.stackable[:2].tolist()) == ([(7, 3, 3), (3, 7, 3)], [0, 1])


def test_the_placements_of_boxes_give_the_solution_back():
    first = bppkit.solve(JOBS["boxes"](), iterations=5)
    again = bppkit.from_assignment(
        first.instance, *zip(*first.placements), stock=first.stock_of_bins
    )
    assert again.placements == first.placements


def test_existing_bins_are_shown_and_fewer_moves_break_a_tie():
    def method(job):
        assert (job.current.tolist(), job.pinned.tolist()) == ([2, 0, 0, 1, -1], [1, 0, 0, 0, 0])
        assert (job.existing_bins.tolist(), job.max_moves) == ([0, 0, 0], 2)
        with pytest.raises(bppkit.InputError, match="moves 3 pieces, but at most 2"):
            job.offer([2, 2, 2, 2, 5])
        assert job.offer([2, 2, 0, 0, 0])
        assert job.offer([7, 8, 8, 7, 8])
        assert not job.offer([2, 0, 0, 1, 0])

    columns = {"bin": [2, 0, 0, 1], "pinned": [True]}
    job = document([5, 1, 1, 3, 4], [10], columns, existing_bins=[0] * 3, max_moves=2)
    solution = bppkit.solve(job, method)
    assert (solution.assignment.tolist(), solution.moves) == ([2, 0, 0, 2, 0], 1)


def test_two_materials_do_not_both_take_an_empty_existing_bin():
    job = document([6, 6, 2, 2], [None], {"material": "mmnn"}, existing_bins=[0])
    assert bppkit.solve(job, lambda job: [0, 0]).cost == 16
