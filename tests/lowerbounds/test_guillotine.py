import json
from dataclasses import replace
from functools import cache

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import finish, ordered, problem_of

import bppkit
from bppkit.engine.certificate import certificate_of
from bppkit.engine.material_groups import split_by_material
from bppkit.lowerbounds.sheets.guillotine_knapsack import GuillotineKnapsack
from bppkit.lowerbounds.sheets.layout_program import LayoutProgram
from bppkit.verifier.certificates import recheck
from bppkit.verifier.guillotine import Saw

side = st.integers(1, 9)
parts = st.lists(st.tuples(side, side, st.integers(0, 60)), min_size=1, max_size=6)
sheet = st.tuples(st.integers(9, 19), st.integers(9, 19))
stages = st.sampled_from([1, 2, 3, 4, None])


def most_by_recursion(parts, sheet, stages):
    @cache
    def most(size, axis, left):
        best = max((v for w, h, v in parts if w <= size[0] and h <= size[1]), default=0)
        if left:
            best = max(best, most(size, 1 - axis, left - 1))
            for at in range(1, size[axis]):
                low, high = list(size), list(size)
                low[axis], high[axis] = at, size[axis] - at
                best = max(best, most(tuple(low), axis, left) + most(tuple(high), axis, left))
        return best

    return max(most(sheet, axis, stages or 10) for axis in (0, 1))


def knapsack_of(parts, sheet):
    problem = problem_of(np.array([(1, 1)]), sheet)
    rows, ones = np.array(parts), np.ones(len(parts), np.int64)
    problem = replace(problem, sizes=rows[:, :2], demand=ones, turnable=ones < 0, weights=ones)
    return GuillotineKnapsack(problem), rows[:, 2]


@settings(max_examples=150)
@given(parts, sheet, stages)
def test_solver_and_verifier_match_a_plain_recursion(parts, sheet, stages):
    knapsack, values = knapsack_of(parts, sheet)
    found = max(finish(knapsack.search(0, values, axis, stages)) for axis in (0, 1))
    checked = Saw(stages).most_value(np.array(parts), list(sheet))
    assert found == checked == most_by_recursion(parts, sheet, stages)


@given(parts, sheet, stages, st.integers(1, 4))
def test_layouts_can_be_sawn_and_the_best_keeps_the_demand(parts, sheet, stages, copies):
    knapsack, values = knapsack_of(parts, sheet)
    knapsack.limit_copies(np.full(len(parts), copies))
    most = finish(knapsack.search(0, values, 0, stages))
    plan = knapsack.layouts(0, 3)
    assert plan.loads(values)[:1].sum() == most
    assert plan.take(np.arange(len(plan))[:1]).placed(len(parts)).max() <= copies
    rows = np.column_stack([plan.at, plan.extents(knapsack.problem.sizes)])
    for boxes in (rows[plan.entries(layout)].tolist() for layout in range(len(plan))):
        assert sum(naive.overlap(a, b) for a in boxes for b in boxes) == len(boxes)
        assert all(x + w <= sheet[0] and y + h <= sheet[1] for x, y, w, h in boxes)
        assert naive.is_guillotine(boxes)
        assert min(naive.stages_of(boxes, axis) for axis in (0, 1)) <= (stages or 99)


PINWHEELS = [((2, 3), 40), ((3, 2), 40)]


@pytest.fixture
def proven():
    """A sheet holds four of these as a pinwheel, but a saw gets three."""
    job = ordered(PINWHEELS, "5x5", rotate=False, guillotine=True)
    return bppkit.solve(job, iterations=3000)


def test_the_bound_uses_the_guillotine_rule(proven):
    assert (proven.bins, bppkit.verify(proven).proof) == (27, "certificate")
    assert proven.certificate[0]["evidence"]["kind"] == "guillotine"
    assert bppkit.bound(proven.instance).lower_bound == 27
    assert bppkit.bound(replace(proven.instance, guillotine=False)).lower_bound == 20


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (lambda file: file["instance"].update(guillotine=False), "guillotine cuts only"),
        (lambda file: file["certificate"][0].update(bound=28), "does not prove"),
        (lambda file: file["certificate"][0]["evidence"].update(values=[9, 1]), "does not prove"),
    ],
)
def test_forged_evidence_is_a_fault(proven, forge, fault):
    file = proven.to_dict()
    forge(file)
    with open("forged.json", "w") as out:
        json.dump(file, out, default=float)
    assert any(fault in text for text in bppkit.verify(bppkit.load("forged.json")).faults)


def test_the_bound_of_layouts_passes_its_recheck_where_a_part_is_kept_off_a_sheet():
    items = [{"size": [41, 53], "quantity": 2, "only_on": [0]}, {"size": [67, 48], "quantity": 40}]
    stock = [{"size": [100, 100], "cost": 900}, {"size": [90, 119], "cost": 7}]
    job = bppkit.read({"items": items, "stock": stock, "guillotine": True})
    [group] = split_by_material(job)
    bound = finish(LayoutProgram(group.merged, False).certify(1.0 * (group.merged.demand == 2)))
    plan = bppkit.solve(job, time_limit=0).to_dict()
    assert not recheck(bppkit.load(plan | {"certificate": [certificate_of(group, bound, None)]}))[2]
