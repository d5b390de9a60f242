import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import job_for, ordered

import bppkit
from bppkit.engine.method_table import METHODS
from bppkit.instances.generators import generate

every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.dimension}d-{m.name}")


def score(solution):
    items = solution.instance.items
    sizes = (items.sizes + solution.instance.scaled(solution.instance.kerf)).prod(axis=1)
    return sum(int(sizes[item]) * count for item, count in solution.unplaced), solution.cost


@every_method
def test_no_solve_ends_worse_than_its_start_and_each_improvement_verifies(method):
    @settings(max_examples={"exact": 3, "auto": 60}.get(method.kind, 10))
    @given(job_for(method), st.booleans())
    def check(job, started):
        instance, keywords = job
        start, seen = bppkit.solve(instance, iterations=3) if started else None, []
        solution = bppkit.solve(
            instance, method.name, start=start, on_improve=seen.append, **keywords
        )
        assert start is None or score(solution) <= score(start)
        assert all(bppkit.verify(shown, against=instance).ok for shown in seen)
        assert all(a > b for a, b in itertools.pairwise(map(score, seen)))
        assert score(seen[-1]) <= score(solution)

    check()


def test_auto_searches_on_from_a_start():
    job = generate("triplets", 120)
    best = bppkit.solve(job, iterations=2000)
    assert bppkit.solve(job, iterations=0).bins > best.bins
    best.save("solution.json")
    assert bppkit.solve(job, iterations=0, start=bppkit.load("solution.json")).status == "optimal"
    poor = bppkit.from_assignment(job, range(120))
    assert bppkit.solve(job, iterations=2000, start=poor).bins == best.bins


def test_a_start_may_lack_items_but_must_fit():
    start = bppkit.pack([(2, 2), (2, 2)], (4, 2))
    longer = bppkit.read([(2, 2), (2, 2), (0.5, 1)], stock=(4, 2))
    assert bppkit.solve(longer, start=start).bins == 2
    for job, message in (
        (bppkit.read([(2, 2), (2, 2)], stock=(4, 2), kerf=1), "start does not fit: layout 0"),
        (bppkit.read([(2, 2)], stock=(4, 2)), "items or stock that this instance lacks"),
        (bppkit.read([2, 2], stock=4), "items or stock that this instance lacks"),
    ):
        with pytest.raises(bppkit.InputError, match=message):
            bppkit.solve(job, start=start)
    with pytest.raises(bppkit.InputError, match="start takes a Solution"):
        bppkit.solve(longer, start=[0, 0, 1])


@pytest.mark.parametrize("items", [[(0, 3)], [(0, 2), (4, 3)]])
def test_a_start_may_hold_items_of_no_size(items):
    job = ordered(items, 10)
    start = bppkit.from_assignment(job, range(job.pieces))
    assert bppkit.solve(job, start=start).bins == bppkit.solve(job).bins


@pytest.mark.parametrize("method", ["auto", "pbea", "island-gga", "cpsat"])
def test_the_callback_stops_the_solve_with_what_it_was_shown(method):
    seen = []
    solution = bppkit.solve(
        generate("triplets", 120), method, on_improve=lambda found: seen.append(found) or True
    )
    assert seen == [solution]
    assert (solution.status, solution.run["method"]) == ("feasible", method)


def test_an_error_in_the_callback_reaches_the_caller():
    def fail_at_the_optimum(solution):
        return 1 / (solution.bins - 40) < 0

    with pytest.raises(ZeroDivisionError):
        bppkit.solve(generate("triplets", 120), time_limit=60, on_improve=fail_at_the_optimum)
