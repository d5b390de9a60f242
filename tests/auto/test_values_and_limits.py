import math
from itertools import product

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import command, finish

import bppkit
from bppkit.auto.resources.core_knapsack import CoreKnapsack
from bppkit.greedy.five_blocks import most_copies
from bppkit.verifier.most_value import Resource, _reaches

small = st.integers(0, 12)
rows = st.lists(st.tuples(small, small, small), min_size=1, max_size=6)


def best_value(sizes, values, copies, capacity):
    best = [0] * (capacity + 1)
    for size, value in (row[:2] for row in zip(sizes, values, copies) for _ in range(row[2])):
        best = [
            max(own, best[c - size] + value) if c >= size else own for c, own in enumerate(best)
        ]
    return best[-1]


@settings(max_examples=150)
@given(st.lists(st.tuples(small, st.integers(1, 30), st.integers(1, 5)), min_size=1), small, small)
def test_both_knapsacks_match_a_plain_table(items, a, b):
    sizes, values, copies = np.array(items).T.copy()
    best, knapsack = (
        best_value(sizes, values, copies, a * b),
        CoreKnapsack(sizes, values, copies, a * b),
    )
    while knapsack.advance(10**9):
        pass
    counts = knapsack.counts()
    assert (knapsack.is_exact, knapsack.value, counts @ values) == (True, best, best)
    assert counts @ sizes <= a * b
    assert (counts <= copies).all()
    assert _reaches(values, Resource(sizes, a * b), copies, best)
    assert not _reaches(values, Resource(sizes, a * b), copies, best + 1)


@given(rows, st.integers(1, 2), st.integers(1, 15), st.none() | st.integers(0, 15))
def test_the_most_value_in_bars_matches_a_brute_force(items, bins, capacity, limit):
    sizes, values, weights = zip(*items)
    keywords = {} if limit is None else {"limits": {"weight": limit}, "uses": {"weight": weights}}
    solution = bppkit.pack(
        list(sizes),
        f"{capacity}:{bins}",
        objective="value",
        values=values,
        iterations=99,
        **keywords,
    )
    best = max(
        sum(value for value, home in zip(values, way) if home)
        for way in product(range(bins + 1), repeat=len(items))
        if np.bincount(way, sizes)[1:].max(initial=0) <= capacity
        and (limit is None or np.bincount(way, weights)[1:].max(initial=0) <= limit)
    )
    assert (solution.value, solution.status) == (best, "optimal")


@given(rows, st.integers(1, 4))
def test_vector_packing_matches_a_brute_force(items, pieces):
    sizes, cores, memory = zip(*items)
    limits, uses = {"cores": 12, "memory": 20, "pieces": pieces}, {"cores": cores, "memory": memory}
    solution = bppkit.pack(list(sizes), 14, limits=limits, uses=uses, iterations=99)

    def price(group):
        loads = np.sum([(*items[i], 1) for i in group], axis=0)
        return 1 if (loads <= (14, 12, 20, pieces)).all() else math.inf

    assert (solution.bins, solution.status) == (naive.best_partition(len(items), price), "optimal")


@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4), small), min_size=1, max_size=5),
    st.booleans(),
    st.booleans(),
    st.integers(2, 5),
)
def test_the_most_value_from_a_sheet_matches_a_brute_force(items, rotate, guillotine, pieces):
    rules = {"rotate": rotate, "guillotine": guillotine, "limits": {"pieces": pieces}}
    parts, values = [item[:2] for item in items], [item[2] for item in items]
    solution = bppkit.pack(parts, (5, 3), objective="value", values=values, iterations=999, **rules)
    best = max(
        sum(item[2] for item in chosen)
        for chosen in naive.subsets(items)
        for ways in [naive.layouts([item[:2] for item in chosen], (5, 3), rotate)]
        if len(chosen) <= pieces and any(not guillotine or naive.is_guillotine(w) for w in ways)
    )
    assert (solution.value, solution.status) == (best, "optimal")


@settings(max_examples=120)
@given(st.data())
def test_any_job_with_values_or_limits_survives_saving(data):
    draw, sides = data.draw, data.draw(st.integers(1, 2))
    valued = draw(st.booleans())
    shared = sides == 1 and not valued and draw(st.booleans())
    length = st.integers(1, 9) | st.sampled_from([0.5, 2.25])
    record = {
        "size": st.lists(length, min_size=sides, max_size=sides),
        "quantity": st.integers(1, 9) | (st.none() if valued else st.nothing()),
        "material": st.sampled_from(["oak", "oak", "ash"]),
        "weight": st.sampled_from([0, 1, 2.5, 7]),
        "uses": st.fixed_dictionaries({"ink": st.integers(0, 4)}),
        "rotate": st.booleans(),
    }
    limits = {
        "weight": st.sampled_from([7, 12.5]),
        "ink": st.integers(4, 9),
        "pieces": st.integers(1, 5),
    }
    kind = {
        "size": st.lists(st.integers(11, 16), min_size=sides, max_size=sides),
        "quantity": st.none() | st.integers(0, 3),
        "limits": st.fixed_dictionaries({}, optional=limits),
    }
    stock = draw(st.lists(st.fixed_dictionaries(kind), min_size=1, max_size=2))
    item = st.fixed_dictionaries(record, optional={"value": st.sampled_from([0, 0.3, 4, 90])})
    document = {
        "items": draw(st.lists(item, min_size=1, max_size=5)),
        "stock": [stock[0] | {"size": [None], "quantity": 4}] if shared else stock,
        "objective": "value" if valued else "cost",
        "kerf": draw(st.sampled_from([0, 0.25])),
        "trim": draw(st.integers(0, 1)),
    }
    if sides == 2 and draw(st.booleans()):
        document |= {"guillotine": True, "stages": draw(st.none() | st.integers(1, 3))}
    job = bppkit.read(document)
    first = bppkit.solve(job, iterations=1)
    solution = bppkit.solve(job, iterations=12, start=first, on_improve=lambda _: False)
    solution.save("solution.json")
    loaded = bppkit.load("solution.json")
    assert loaded.to_dict() == solution.to_dict()
    assert bppkit.verify(loaded, against=job).faults == ()
    if valued:
        assert first.value <= solution.value <= bppkit.bound(job).upper_bound
    else:
        assert solution.unplaced or bppkit.bound(job).lower_bound <= solution.cost


@pytest.mark.parametrize(
    ("sizes", "capacity", "keywords", "figure"),
    [
        ([5, 4, 6, 3], "10:1", {"objective": "value", "values": [10, 40, 30, 50]}, 90),
        ([5, 4, 6, 3], "9:2", {"objective": "value", "limits": {"pieces": 1}}, 11),
        ([(3, 2)] * 5, (5, 5), {"objective": "value"}, 24),
        ([1] * 5, 10, {"limits": {"pieces": 2}}, 3),
        ([(1, 1)] * 5, (9, 9), {"limits": {"pieces": 2}}, 3),
        ([9, 1, 1, 1, 1, 1], None, {"bins": 2, "limits": {"pieces": 3}}, 11),
    ],
)
def test_the_exact_model_agrees(sizes, capacity, keywords, figure):
    exact = bppkit.pack(sizes, capacity, method="cpsat", settings={"early_stop": False}, **keywords)
    assert (exact.value or exact.cost, exact.run["solver"]["status"]) == (figure, "optimal")
    own = bppkit.pack(sizes, capacity, iterations=200, **keywords)
    assert (own.value or own.cost) == figure


@pytest.mark.parametrize("bonus", [0, 100])
def test_a_large_knapsack_has_a_certificate(bonus):
    random = np.random.default_rng(bonus)
    sizes = random.integers(1, 1000, 3000)
    values = sizes + bonus if bonus else random.integers(1, 1000, 3000)
    solution = bppkit.pack(sizes, int(sizes.sum()) // 3, objective="value", values=values)
    assert bppkit.verify(solution).proof == "certificate"
    assert values[solution.assignment == 0].sum() == solution.value


def test_how_many_fit():
    assert bppkit.fit((3, 2), (5, 5)).value == 4
    assert bppkit.fit((3, 2), (5, 5), guillotine=True).value == 3
    assert bppkit.fit((5, 3), (22, 16)).value == 23
    assert bppkit.fit((300, 200), (2440, 1220), kerf=3, rotate=False).value == 48
    assert bppkit.fit(7, 5).value == 0
    assert command("fit", "1200", "--stock=6000", "--kerf=3").output == "4 fit, and no more can.\n"


@given(st.integers(2, 7), st.integers(2, 7), st.integers(7, 30), st.integers(7, 30))
def test_copies_of_a_part_lie_apart_and_beat_a_grid(w, h, width, height):
    spots = finish(most_copies((w, h), [width, height], True)).tolist()
    boxes = [(x, y, *(w, h)[:: 1 - 2 * turn]) for x, y, turn in spots]
    assert len(boxes) >= max((width // a) * (height // b) for a, b in ((w, h), (h, w)))
    assert all(x + a <= width and y + b <= height for x, y, a, b in boxes)
    assert not any(naive.overlap(a, b) for i, a in enumerate(boxes) for b in boxes[:i])


def test_a_limit_on_pieces_bounds_and_packs():
    knives = bppkit.pack([{"size": 100, "quantity": 16}], 1000, limits={"pieces": 7})
    assert (knives.bins, bppkit.verify(knives).proof) == (3, "certificate")
    sizes = np.random.default_rng(0).integers(1, 250, 20_000)
    batches = bppkit.pack(sizes, 1000, limits={"pieces": 8}, iterations=5)
    assert np.bincount(batches.assignment).max() == 8
    assert batches.gap < 0.002


def test_lists_give_values_and_limits_to_every_report(tmp_path):
    parts = (
        "Name,Length,Width,Qty,Profit,Weight (kg),Ink\nA,500,400,any,9,2,1\nB,300,300,2,€ 20,7,\n"
    )
    (tmp_path / "parts.csv").write_text(parts, "utf-8")
    (tmp_path / "stock.csv").write_text("Length,Width,Qty,Max weight\n1000,800,1,18\n")
    job = ["parts.csv", "--stock-file=stock.csv", "--objective=value", "--limit=ink=1"]
    reports = [f"--report=plan.{kind}" for kind in ("html", "pdf", "svg", "csv", "xlsx", "dxf")]
    result = command("solve", *job, "--iterations=50", *reports)
    assert (result.exit_code, bppkit.load("solution.json").value) == (0, 49)
    assert "Ink 1 of 1. Weight 16 of 18. Value 49." in (tmp_path / "plan.html").read_text("utf-8")
    assert "value 49" in command("verify", "solution.json", "--against=parts.csv").output
    assert "at most 18 of weight" in command("check", *job).output
    assert "Upper bound: 49" in command("bound", *job).output
    assert " 49 " in command("compare", *job, "-m", "auto", "--iterations=50", "-o", "t.csv").output


def test_an_item_may_give_back_some_of_a_limit():
    solution = bppkit.pack([1, 1, 1], 9, limits={"heat": 10}, uses={"heat": [6, 6, -2]})
    assert (solution.bins, solution.status) == (1, "optimal")


def test_a_vbp_file_of_any_dimension(tmp_path):
    (tmp_path / "servers.vbp").write_text("3\n10 8 6\n2\n1 4 0 3\n0 1 3 4\n")
    job = bppkit.read("servers.vbp")
    assert job.to_dict()["stock"][0]["limits"] == {"r2": 8, "r3": 6}
    assert bppkit.solve(job).bins == 3


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"limits": {"weight": 3}}, "no column gives each item's weight"),
        ({"limits": {"pieces": 0}}, "alone is over a limit"),
        ({"limits": {"pieces": -1}}, "limit of pieces is negative"),
        ({"limits": {"pieces": 1}, "method": "ffd"}, "limits; use auto or milp or cpsat"),
        ({"objective": "value", "method": "gga"}, "not support the most value"),
        ({"objective": "profit"}, "cost or value"),
        ({"values": [1, 2]}, 'need objective="value"'),
        ({"objective": "value", "values": [1]}, "each of the 2 items"),
        ({"objective": "value", "values": [1, -2]}, "the value is negative"),
    ],
)
def test_what_cannot_be_done_is_refused(keywords, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack([1, 2], 5, **keywords)
