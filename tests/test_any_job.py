"""Jobs drawn across all options together get a plan and a bound, or a clear refusal."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bppkit


def sometimes(strategy):
    return st.sampled_from([0, 0, 1]).flatmap(lambda drawn: strategy if drawn else st.none())


def without_none(record):
    return {key: value for key, value in record.items() if value is not None}


@st.composite
def jobs(draw):
    sides, valued = draw(st.integers(1, 3)), draw(st.sampled_from([False, False, True]))
    length = st.integers(1, 12) | st.sampled_from([0.5, 3.25, 19])
    if sides == 1:
        length |= st.sampled_from([0, 2, 2, 9])
    material = sometimes(st.sampled_from(["oak", "ash"]))
    item = {
        "size": st.lists(length, min_size=sides, max_size=sides),
        "quantity": st.sampled_from([1, 1, 2, 7, 40]),
        "material": material,
        "weight": sometimes(st.sampled_from([0, 2.5, 6])),
        "value": sometimes(st.sampled_from([0, 0, 0.7, 1, 11, 50])),
        "rotate": st.booleans(),
        "stackable": sometimes(st.booleans()) if sides == 3 else st.none(),
    }
    room = st.integers(12, 25)
    may_open = sides < 3 and not valued and draw(st.booleans())
    limits = {"weight": st.integers(6, 40) | st.just(0), "pieces": st.integers(0, 4) | st.just(30)}
    kind = {
        "size": st.lists(room | st.none() if may_open else room, min_size=sides, max_size=sides),
        "quantity": sometimes(st.integers(0, 4)),
        "cost": sometimes(st.sampled_from([0, 1.5, 8])),
        "limits": sometimes(st.fixed_dictionaries({}, optional=limits)),
    }
    rules = {
        "kerf": sometimes(st.sampled_from([0.25, 1])) if sides < 3 else st.none(),
        "trim": sometimes(st.just(1)) if sides < 3 else st.none(),
        "guillotine": sometimes(st.just(True)) if sides == 2 else st.none(),
    }
    items, stock = (
        draw(st.lists(st.fixed_dictionaries(form).map(without_none), min_size=least, max_size=most))
        for form, least, most in ((item, 0, 8), (kind, 1, 1 if may_open else 3))
    )
    job = {"items": items, "stock": stock, "objective": "value" if valued else "cost"}
    return job | without_none(draw(st.fixed_dictionaries(rules)))


@settings(max_examples=200)
@given(jobs())
def test_any_job_is_solved_or_refused(document):
    check(document)


def corner_job(random, objective):
    """Draw a tiny job of bars in which zeros, scarce stock and two materials are all common."""

    def some(*choices):
        return choices[random.integers(len(choices))]

    materials, limited = some([None], ["oak", "ash"]), some(False, True)
    items = [
        {
            "size": [some(0, 2, 2, 6, 9)],
            "quantity": some(1, 1, 2, 5),
            "material": some(*materials),
            "value": some(0, 1, 11),
        }
        for _ in range(some(2, 3, 4))
    ]
    stock = [
        {
            "size": [some(10, 15, 39)],
            "quantity": some(None, 1, 1),
            "cost": some(0, 1, 2),
            "limits": {"pieces": some(0, 1, 4)} if limited else None,
        }
        for _ in range(some(1, 2))
    ]
    return {
        "items": list(map(without_none, items)),
        "stock": list(map(without_none, stock)),
        "objective": objective,
    }


@pytest.mark.parametrize("objective", ["cost", "value"])
def test_jobs_full_of_zeros_are_solved_or_refused(objective):
    random = np.random.default_rng(0)
    for _ in range(400):
        check(corner_job(random, objective))


def check(document):
    try:
        job = bppkit.read(document)
        solution = bppkit.solve(job, iterations=6)
    except bppkit.InputError as error:
        assert any(word in str(error) for word in ("stock", "limit", "is zero"))  # noqa: PT017
        return
    solution.save("solution.json")
    verdict = bppkit.verify(bppkit.load("solution.json"), against=job)
    assert verdict.faults == ()
    rival = bppkit.solve(job, iterations=25, seed=1)
    if job.seeks_value:
        assert rival.value <= solution.upper_bound <= verdict.upper_bound
    else:
        assert rival.unplaced or solution.lower_bound <= rival.cost
    assert "<h1>" in solution._repr_html_()
