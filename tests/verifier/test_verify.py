import copy
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import naive
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import ordered, stock_of

import bppkit


@cache
def original(name):
    if name == "bars":
        items = [
            {"size": size, "quantity": n, "material": m}
            for size, n, m in [(34, 7, "oak"), (20, 1, "oak"), (50, 1, "ash")]
        ]
        instance = bppkit.read(items, stock=stock_of([(104, 9, 2), (60, 1, 2)]), kerf=1, trim=1)
    elif name == "thirds":
        instance = ordered([(34, 7)], 100)
    else:
        items = [
            {"size": (6, 4), "quantity": 5, "rotate": False},
            {"size": (2, 3), "quantity": 1, "rotate": False},
        ]
        instance = bppkit.read(items, stock=(12, 12), kerf=1, trim=1, stages=3)
    return bppkit.solve(instance, iterations=30).to_dict()


def verdict_of(document):
    Path("solution.json").write_text(json.dumps(document))
    return bppkit.verify(bppkit.load("solution.json"))


def changed(name, path, value):
    document = target = copy.deepcopy(original(name))
    *steps, last = [int(step) if step.lstrip("-").isdigit() else step for step in path.split("/")]
    for step in steps:
        target = target[step]
    target[last] = value(target[last]) if callable(value) else value
    return document


@pytest.mark.parametrize("name", ["bars", "thirds", "sheets"])
def test_the_originals_are_proven(name):
    assert verdict_of(original(name)).proof == "certificate"


@pytest.mark.parametrize(
    ("name", "path", "value", "fault"),
    [
        ("bars", "layouts/0/items/0/count", 9, "layout 0: overfull"),
        ("bars", "layouts/0/items/0/count", 10**18, "overfull"),
        ("bars", "layouts/0/items/0/count", -1, "count below 1"),
        ("bars", "layouts/0/items/0/item", 7, "item 7 does not exist"),
        ("bars", "layouts/0/items/0/item", -1, "does not exist"),
        ("bars", "layouts/0/items", [], "empty"),
        ("bars", "layouts/0/repeat", 0, "less than once"),
        ("bars", "layouts/0/repeat", lambda n: n + 1, "accounted for"),
        ("bars", "layouts/0/repeat", 10**18, "accounted for"),
        ("bars", "layouts/0/stock", 2, "stock does not exist"),
        ("bars", "layouts", lambda rows: rows[1:], "ordered"),
        (
            "bars",
            "layouts/0/items",
            lambda rows: [*rows, {"item": 2, "count": 1}],
            "mixes the materials",
        ),
        ("bars", "instance/stock/0/material", "ash", "not of the material"),
        ("bars", "instance/stock/0/quantity", 1, "only 1 exist"),
        ("bars", "instance/kerf", 40, "overfull"),
        ("bars", "instance/trim", 20, "overfull"),
        ("bars", "unplaced", [{"item": 0, "count": 1}], "accounted for"),
        ("bars", "unplaced", [{"item": 0, "count": 1}, {"item": 0, "count": -1}], "not possible"),
        ("bars", "bins", 1, "bin count"),
        ("bars", "cost", 1, "the cost is 1"),
        ("bars", "lower_bound", 99, "evidence gives"),
        ("bars", "status", "feasible", "should be 'optimal'"),
        ("bars", "offcut/size", [99], "offcut"),
        ("bars", "certificate", lambda parts: parts * 2, "second one"),
        ("thirds", "certificate", [], "evidence gives 3"),
        ("thirds", "certificate/0/bound", 5, "does not prove"),
        ("thirds", "certificate/0/evidence", {"kind": "measure"}, "does not prove"),
        (
            "thirds",
            "certificate/0/evidence",
            {"kind": "values", "axes": [{"lengths": [34], "values": [-1]}]},
            "certificate 0",
        ),
        (
            "thirds",
            "certificate/0/evidence",
            {"kind": "function", "function": "threshold", "parameter": 70},
            "half",
        ),
        ("thirds", "certificate/0/evidence", {"kind": "trust me"}, "certificate 0"),
        ("thirds", "certificate/0/solver", {"name": "x", "bound": 9}, "exceeds the cost"),
        ("sheets", "layouts/0/items/0/at", [0, 1], "leaves the usable stock"),
        (
            "sheets",
            "layouts/0/items",
            lambda rows: [rows[0], rows[1] | {"at": rows[0]["at"]}, *rows[2:]],
            "overlap",
        ),
        ("sheets", "layouts/0/items/0/rotated", True, "locked"),
        ("sheets", "layouts/0/cuts", lambda cuts: cuts[:-1], "do not free"),
        ("sheets", "layouts/0/cuts", lambda cuts: cuts[::-1], "does not exist"),
        ("sheets", "layouts/0/cuts/0/at", 50, "misses its piece"),
        ("sheets", "layouts/0/cuts/0/stage", 2, "of stage 1"),
        ("sheets", "imbalance", 0, "imbalance"),
        ("sheets", "gravity_offset", 99, "gravity offset"),
        ("sheets", "offcut/at", [1, 1], "offcut"),
        (
            "sheets",
            "certificate/0/evidence",
            {"kind": "clique", "items": [0], "counts": [5]},
            "can share",
        ),
        (
            "sheets",
            "certificate/0/evidence",
            {"kind": "clique", "items": [1], "counts": [5]},
            "than was ordered",
        ),
    ],
)
def test_tampering_is_a_fault(name, path, value, fault):
    verdict = verdict_of(changed(name, path, value))
    assert not verdict
    assert fault in "\n".join(verdict.faults)


def bare_layout(boxes, **rules):
    return {
        "format": "bppkit-solution",
        "version": 1,
        "instance": {
            "stock": [{"size": [9, 9]}],
            "items": [{"size": box[2:]} for box in boxes],
            **rules,
        },
        "layouts": [
            {"stock": 0, "items": [{"item": i, "at": box[:2]} for i, box in enumerate(boxes)]}
        ],
        "unplaced": [],
        "bins": 1,
        "cost": 1,
        "lower_bound": 1,
        "status": "optimal",
    }


box = st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(1, 4), st.integers(1, 4))


@settings(max_examples=300)
@given(st.lists(box, min_size=1, max_size=5), st.integers(0, 1))
def test_overlap_agrees_with_the_naive_check(boxes, kerf):
    padded = [(x, y, w + kerf, h + kerf) for x, y, w, h in boxes]
    apart = sum(naive.overlap(a, b) for a in padded for b in padded) == len(boxes)
    assert verdict_of(bare_layout(boxes, kerf=kerf)).ok == apart


def test_a_pinwheel_is_no_guillotine_layout_and_stages_are_counted():
    pinwheel = [(0, 0, 2, 1), (2, 0, 1, 2), (1, 2, 2, 1), (0, 1, 1, 2)]
    assert verdict_of(bare_layout(pinwheel)).ok
    assert "cannot separate" in verdict_of(bare_layout(pinwheel, guillotine=True)).faults[0]
    nested = [(0, 0, 4, 1), (0, 1, 1, 2), (1, 1, 3, 1), (1, 2, 3, 1)]
    assert verdict_of(bare_layout(nested, guillotine=True, stages=3)).ok
    assert "needs 3 stages" in verdict_of(bare_layout(nested, guillotine=True, stages=2)).faults[0]
    solution = bppkit.pack([(2, 2)] * 4, (4, 4), stages=2)
    assert (
        "after stage 1"
        in bppkit.verify(replace(solution, instance=replace(solution.instance, stages=1))).faults[0]
    )


def test_against_finds_another_job():
    solution = bppkit.pack([5, 7, 5], 14, kerf=1)
    assert bppkit.verify(solution, ordered([(7, 1), (5, 2)], 14, kerf=1)).ok
    for other in (
        ordered([(7, 1), (5, 3)], 14, kerf=1),
        ordered([(7, 1), (5, 2)], 15, kerf=1),
        ordered([(7, 1), (5, 2)], 14),
    ):
        assert "the input has" in bppkit.verify(solution, other).faults[0]


def paths(value, prefix=""):
    for key, inner in (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    ):
        yield f"{prefix}{key}"
        yield from paths(inner, f"{prefix}{key}/")


JUNK = [
    None,
    True,
    -1,
    0,
    0.5,
    10**14,
    10**18,
    10**40,
    1e300,
    1e-30,
    "",
    "NaN",
    "x",
    [],
    [1],
    [[1]],
    [1, 2, 3],
    {},
]


@pytest.mark.parametrize("name", ["bars", "thirds", "sheets"])
def test_any_damaged_value_gives_a_verdict_or_a_clear_error(name):
    outcomes = set()
    for path in paths(original(name)):
        for junk in JUNK:
            try:
                outcomes.add(verdict_of(changed(name, path, junk)).ok)
            except bppkit.InputError:
                outcomes.add("error")
            except Exception as error:
                pytest.fail(f"{path} = {junk!r}: {error!r}")
    assert outcomes == {True, False, "error"}


def test_a_truncated_or_newer_file_is_a_clear_error():
    text = json.dumps(original("bars"), indent=1)
    for content, message in (
        (text[:400], r"line \d+: not valid JSON"),
        (text.replace('"version": 1', '"version": 99'), "version 99"),
    ):
        Path("solution.json").write_text(content)
        with pytest.raises(bppkit.InputError, match=message):
            bppkit.load("solution.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_solution_saved_again_by_an_editor_still_opens(encoding):
    Path("solution.json").write_text(
        json.dumps(original("sheets"), indent=2, sort_keys=True), encoding, newline="\r\n"
    )
    assert bppkit.load("solution.json").to_dict() == original("sheets")
