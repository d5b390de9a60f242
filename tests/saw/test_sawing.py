"""Cuts, steps and offcuts, under a first cut and a trim for each edge."""

import json
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import naive
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import boxes_of, ordered

import bppkit
from bppkit.instances.generators import generate
from bppkit.report.document import Document
from bppkit.report.layouts import Part
from bppkit.saw.effort import cuts_of_bars, effort_of

PARTS = st.lists(
    st.tuples(st.tuples(st.integers(2, 12), st.integers(2, 9)), st.integers(1, 5)),
    min_size=1,
    max_size=5,
)


def reloaded(document):
    Path("solution.json").write_text(json.dumps(document))
    return bppkit.load("solution.json")


@pytest.mark.parametrize("stages", [1, 2, 3, None])
@pytest.mark.parametrize(("way", "axis"), [("length", 1), ("width", 0)])
@pytest.mark.parametrize(("kinds", "quantity"), [(6, 1), (30, 1), (10, 40), (320, 1)])
def test_the_first_cuts_run_as_asked(way, axis, stages, kinds, quantity):
    items = [(size, quantity) for size in generate("panels", kinds).items.sizes.tolist()]
    job = ordered(items, "2440x1220", kerf=3, first_cut=way, stages=stages)
    solution = bppkit.solve(job, iterations=8)
    cuts = [cut for layout in solution.layouts for cut in layout["cuts"]]
    assert all((cut["axis"] == "xy"[axis]) == cut["stage"] % 2 for cut in cuts)
    assert max(naive.stages_of(boxes, axis) for boxes in boxes_of(solution)) <= (stages or 99)


def test_a_first_cut_can_cost_a_sheet_and_verify_knows_it():
    def solved(way):
        items = [((10, 4), 1), ((5, 6), 2)]
        return bppkit.solve(ordered(items, "10x10", rotate=False, stages=2, first_cut=way))

    assert [(solved(way).bins, solved(way).status) for way in ("length", "width")] == [
        (1, "optimal"),
        (2, "optimal"),
    ]
    document = solved("length").to_dict()
    document["instance"]["first_cut"] = "width"
    assert "of stage 2, not 1" in bppkit.verify(reloaded(document)).faults[0]
    del document["layouts"][0]["cuts"]
    assert "needs 3 stages" in bppkit.verify(reloaded(document)).faults[0]
    with pytest.raises(bppkit.InputError, match="fff does not support a first cut; use auto"):
        bppkit.pack([(1, 1)], (2, 2), method="fff", first_cut="width")


@given(PARTS, st.tuples(*[st.integers(0, 3)] * 4), st.integers(0, 2), st.booleans())
def test_each_edge_loses_its_own_trim(items, trims, kerf, guillotine):
    left, right, bottom, top = trims
    job = ordered(
        items, (20 + left + right, 14 + bottom + top), trim=trims, kerf=kerf, guillotine=guillotine
    )
    solution = reloaded(bppkit.solve(job, iterations=3).to_dict())
    assert bppkit.verify(solution, against=job).ok
    assert (
        solution.bins
        == bppkit.solve(
            ordered(items, (20, 14), kerf=kerf, guillotine=guillotine), iterations=3
        ).bins
    )
    for x, y, w, h in (box for boxes in boxes_of(solution) for box in boxes):
        assert left <= x <= x + w <= left + 20
        assert bottom <= y <= y + h <= bottom + 14


def test_verify_holds_parts_and_trimming_cuts_to_the_trims():
    document = bppkit.pack([(4, 4)], (10, 10), trim="3:1:0:0", guillotine=True).to_dict()
    assert [cut["stage"] for cut in document["layouts"][0]["cuts"]] == [0, 0, 1, 2]
    document["layouts"][0]["cuts"][2]["stage"] = 0
    assert "of stage 1, not 0" in bppkit.verify(reloaded(document)).faults[0]
    document["instance"]["trims"] = [4, 1, 0, 0]
    assert "leaves the usable stock" in bppkit.verify(reloaded(document)).faults[0]


def test_a_bar_has_a_trim_for_each_end():
    solution = bppkit.pack([40, 40, 11], 100, trim=(8, 2), kerf=1, min_offcut=9)
    assert (solution.bins, min(p.position for p in solution.placements)) == (2, (8,))
    assert all(o["at"][0] + o["size"][0] == 98 for o in solution.to_dict()["offcuts"])
    assert cuts_of_bars(bppkit.pack([40, 49, 11], 100, trim=(8, 2), kerf=1, method="nf")) == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"trim": "1:2"}, "LEFT:RIGHT:BOTTOM:TOP"),
        ({"trim": "1:1"}, "LEFT:RIGHT:BOTTOM:TOP"),
        ({"trim": "1:2:x:4"}, "trim: 'x'"),
        ({"trim": (1, 2, -3, 4)}, "must not be negative"),
        ({"first_cut": "rip"}, "choose from length, width, any"),
        ({"first_cut": "width", "guillotine": False}, "guillotine cuts only"),
        ({"min_offcut": "1x2x3"}, "as many sides"),
        ({"prefer": "speed"}, "choose from cuts, offcuts, layouts"),
        ({"prefer": "cuts"}, "needs guillotine=True"),
        ({"prefer": "offcuts", "balance": True}, "one of the two"),
        ({"prefer": "offcuts", "method": "fff"}, "use auto"),
    ],
)
def test_rules_that_make_no_sense_are_refused(keywords, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack([(2, 2)], (20, 20), **keywords)


def test_the_offcuts_worth_keeping_are_listed_and_checked():
    def listed(least):
        job = ordered(
            [((60, 40), 1)], "100x100", rotate=False, first_cut="length", min_offcut=least
        )
        return bppkit.solve(job).to_dict()

    sizes = [[o["size"] for o in listed(least)["offcuts"]] for least in (40, "60x100", 61)]
    assert sizes == [[[100, 60], [40, 40]], [[100, 60]], []]
    document = listed(40)
    assert reloaded(document).to_dict() == document
    document["offcuts"].append(document["offcuts"][1])
    assert "not free stock" in bppkit.verify(reloaded(document)).faults[0]


def test_the_effort_of_a_hand_worked_sheet():
    job = ordered([((40, 30), 4)], "100x100", rotate=False, kerf=2, first_cut="length")
    plan = bppkit.from_assignment(job, [0] * 4, [(0, 0), (42, 0), (0, 32), (42, 32)])
    assert effort_of(plan) == (6, 2 * 100 + 4 * 30, 2)
    document = Document(plan, 1)
    assert document.steps(document.layouts[0]).rows == [
        ["1", "sheet", "100 × 100", "rip", "30", "2", "A (×2), offcut 100 × 36"],
        ["2", "each of 2 A", "100 × 30", "cross", "40", "2", "#1 (×2), offcut 16 × 30 from each"],
    ]


def followed(layout, kerf):
    """The parts that a person gets who does just what the steps say."""
    shelf, parts = {"": [layout.steps[0].piece, 1]}, Counter()
    for step in layout.steps:
        size, copies = shelf[step.name]
        assert (size, copies) == (step.piece, step.copies)
        assert step.fence > 0
        rest = size[step.axis] - step.times * (step.fence + kerf)
        made = [(size[0], n) if step.axis else (n, size[1]) for n in (step.fence, rest)]
        shelf[step.name][0] = made[0] if step.shaves else made[1]
        for thing in step.gives:
            if isinstance(thing, Part):
                assert {thing.size, thing.size[::-1]} & set(made)
                parts[thing] += copies
            elif isinstance(thing, str):
                wanted = next(s.piece for s in layout.steps if s.name == thing)
                assert wanted in made
                shelf.setdefault(thing, [wanted, 0])[1] += copies
    return parts


@given(PARTS, st.sampled_from([0, 1, Fraction(1, 2)]), st.booleans())
def test_following_the_steps_gives_every_part(items, kerf, balance):
    job = replace(ordered(items, (31, 23), trim=1, guillotine=True), kerf=kerf)
    solution = bppkit.solve(job, iterations=3, balance=balance)
    layouts = Document(solution, 100).layouts
    for layout in layouts:
        assert followed(layout, kerf) == Counter(placed.part for placed in layout.placed)
    cuts = sum(layout.repeat * s.copies * s.times for layout in layouts for s in layout.steps)
    assert cuts == effort_of(solution).cuts
    for layout in layouts if not kerf else ():
        pieces = [p.extent for p in layout.placed] + [size for _, size in layout.waste]
        assert sum(map(math.prod, pieces)) == 29 * 21
