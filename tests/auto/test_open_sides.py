import math
from itertools import product

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import command, problem_of

import bppkit
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.skyline_search import Sequencer
from bppkit.instances.shop_jobs import even_share, sprites
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import empty_plan

few_sizes = st.lists(st.integers(1, 60), min_size=1, max_size=7)
few_parts = st.lists(st.tuples(st.integers(1, 3), st.integers(1, 3)), min_size=1, max_size=4)


def loads(solution):
    return sorted(map(sum, solution.contents), reverse=True)


def evenest(sizes, bins):
    ways = product(range(bins), repeat=len(sizes))
    return min(sorted(np.bincount(way, sizes, bins).tolist(), reverse=True) for way in ways)


def fits(parts, sheet, rotate, guillotine):
    ways = naive.layouts(sorted(parts, key=math.prod, reverse=True), sheet, rotate)
    return any(not guillotine or naive.is_guillotine(way) for way in ways)


@given(few_sizes, st.integers(1, 3))
def test_a_small_share_is_the_evenest(sizes, bins):
    solution = bppkit.pack(sizes, bins=bins, iterations=200)
    assert loads(solution) == evenest(sizes, bins)
    assert (solution.status, solution.size) == ("optimal", (solution.cost,))


@given(few_parts, st.integers(3, 5), st.booleans(), st.booleans(), st.booleans())
def test_a_small_roll_is_the_shortest(parts, width, rotate, guillotine, upright):
    step = 1 - 2 * upright
    rules = {"rotate": rotate, "guillotine": guillotine}
    solution = bppkit.pack(parts, (None, width)[::step], iterations=100, **rules)
    least = next(n for n in range(1, 13) if fits(parts, (n, width)[::step], **rules))
    assert (solution.size, solution.status) == ((least, width)[::step], "optimal")


@given(few_parts, st.booleans(), st.booleans(), st.integers(0, 1), st.integers(0, 1))
def test_a_small_enclosure_is_the_smallest(parts, rotate, guillotine, kerf, trim):
    parts, rules = parts[: 4 - kerf], {"rotate": rotate, "guillotine": guillotine}
    solution = bppkit.pack(parts, (None, None), iterations=200, kerf=kerf, trim=trim, **rules)
    grown = [(w + kerf, h + kerf) for w, h in parts]

    def area(sheet):
        return math.prod(side - kerf + 2 * trim for side in sheet)

    sheets = sorted(product(range(1 + kerf, 13), repeat=2), key=area)
    least = area(next(sheet for sheet in sheets if fits(grown, sheet, **rules)))
    assert (solution.cost, solution.status) == (least, "optimal")


@settings(max_examples=80)
@given(st.data())
def test_any_open_job_gets_a_plan_that_survives_saving(data):
    draw = data.draw
    stock = draw(st.sampled_from(["open:3", "openx14", "14xopen::2.5", "openxopen"]))
    side = st.integers(1, 9) | st.sampled_from([0.5, 2.25])
    record = {"size": side if ":3" in stock else st.tuples(side, side)}
    record |= {"quantity": st.integers(1, 9), "material": st.sampled_from(["oak", "oak", "ash"])}
    rules = {"kerf": draw(st.sampled_from([0, 0.25, 3])), "trim": draw(st.integers(0, 2))}
    if ":3" not in stock:
        record["rotate"] = st.booleans()
        rules |= {
            "stages": draw(st.none() | st.integers(1, 3)),
            "first_cut": draw(st.sampled_from([None, None, "length", "width"])),
            "longest_side": draw(st.sampled_from([None, None, 16, 40])),
            "powers_of_two": draw(st.sampled_from([False, False, True])),
        }
    items = draw(st.lists(st.fixed_dictionaries(record), min_size=1, max_size=5))
    job = bppkit.read(items, stock=stock, **rules)
    first = bppkit.solve(job, iterations=2)
    solution = bppkit.solve(job, iterations=12, start=first, on_improve=lambda _: False)
    assert first.unplaced or solution.cost <= first.cost
    assert not solution.unplaced or rules["longest_side"] or rules["stages"] == 1
    solution.save("solution.json")
    loaded = bppkit.load("solution.json")
    assert loaded.to_dict() == solution.to_dict()
    assert loaded.to_dict()["version"] == 2
    assert bppkit.verify(loaded, against=job).faults == ()
    assert solution.unplaced or bppkit.bound(job).lower_bound <= solution.cost


@pytest.mark.parametrize(
    ("sizes", "keywords", "cost"),
    [
        ([8, 7, 6, 5, 4], {"bins": 2}, 15),
        ([(3, 2)] * 4 + [(1, 1)], {"capacity": (None, 5)}, 5),
        ([(3, 2), (2, 2), (1, 3)], {"capacity": (None, None), "kerf": 1, "trim": 1}, 45),
        ([(3, 2), (2, 2), (1, 3)], {"capacity": (None, None), "powers_of_two": True}, 16),
    ],
)
def test_the_exact_model_agrees(sizes, keywords, cost):
    exact = bppkit.pack(sizes, method="cpsat", settings={"early_stop": False}, **keywords)
    assert (exact.cost, exact.run["solver"]["status"]) == (cost, "optimal")
    assert bppkit.pack(sizes, iterations=100, **keywords).cost == cost


@given(st.lists(st.tuples(st.integers(1, 6), st.integers(1, 6)), min_size=1, max_size=30))
def test_the_indexed_skyline_follows_the_plain_rule(parts):
    problem = problem_of(parts, (9, 14))
    sequencer = Sequencer(Task(problem, empty_plan(2), np.array([0]), random_stream(1)))
    sequencer.advance(1)
    lots, plan = sequencer.sequence.packer.lots.tolist(), sequencer.plan()
    boxes = np.hstack([plan.at, plan.extents(problem.sizes)]).tolist()
    assert boxes == naive.flush_fit([lot[:2] for lot in lots], *problem.capacity[0].tolist())


def test_planted_shares_and_sprites_come_out_tight():
    for job, load in map(even_share, range(4)):
        assert bppkit.solve(job, iterations=60).cost <= 1.001 * load
    solution = bppkit.solve(sprites(1, 80), iterations=60)
    assert solution.gap < 0.05


def test_huge_quantities_floats_and_idle_workers():
    solution = bppkit.pack([{"size": 7, "quantity": 10**9}, {"size": 5, "quantity": 3}], bins=4)
    assert solution.cost == 7 * 250_000_000 + 5
    sizes = np.random.default_rng(0).random(20_000)
    shared = bppkit.pack(sizes, bins=3)
    assert np.bincount(shared.assignment, sizes).max() <= shared.cost < sizes.sum() / 3 + 0.01
    assert bppkit.pack({"a": 2, "b": 1}, bins=3).contents == [["a"], ["b"], []]


def test_a_longest_side_and_powers_of_two_hold():
    parts = [(10, 10)] * 7
    assert bppkit.pack(parts, (None, None)).cost == 700
    assert sorted(bppkit.pack(parts, (None, None), longest_side=45).size) == [20, 40]
    assert bppkit.pack(parts, (None, None), powers_of_two=True).size == (32, 32)
    assert bppkit.pack(parts, (None, None), longest_side=25, iterations=9).unplaced


def test_each_material_has_a_roll_of_its_own():
    parts = [{"size": (4, 5), "quantity": 2, "material": name} for name in ("red", "blue")]
    assert bppkit.pack(parts, (None, 10)).cost == 8
    assert bppkit.pack(parts, ["openx10::2:red", "8x5::7:blue"]).cost == 15


@pytest.mark.parametrize(
    ("sizes", "keywords", "message"),
    [
        ([1], {"capacity": 5, "bins": 2}, "give no stock beside it"),
        ([1], {"bins": 0}, "1 to 1,000,000 bins"),
        ([1], {"bins": 2.5}, "whole number"),
        ([1], {"bins": 2, "method": "ffd"}, "ffd does not support open sides; use auto or cpsat"),
        ([(6, 7)], {"capacity": (None, 5)}, r"fits no stock \(open x 5\), even turned"),
        ([(1, 1)], {"capacity": ["openx5", "openx6"]}, "the only stock of its material"),
        ([(1, 1)], {"capacity": "openx5:2"}, "give no quantity"),
        ([(1, 1)], {"capacity": (5, 5), "powers_of_two": True}, "an open side"),
        ([(1, 1)], {"capacity": (None, 5), "balance": True}, "a given size"),
    ],
)
def test_what_cannot_be_done_is_refused(sizes, keywords, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack(sizes, **keywords)


@pytest.mark.parametrize(
    ("option", "fact"),
    [
        ("--roll=1500", "Length:"),
        ("--stock=openxopen", "Area:"),
        ("--bins=3", "Largest load:"),
    ],
)
def test_each_kind_goes_from_a_list_to_every_report(option, fact, tmp_path):
    (tmp_path / "parts.csv").write_text("Name,Length,Width,Qty\nflag,900,600,30\ntag,300,600,4\n")
    names = [f"plan.{kind}" for kind in ("html", "pdf", "svg", "png", "csv", "xlsx", "dxf")]
    extras = [*(f"--report={name}" for name in names), "--labels=l.pdf", "--save-stock=left.csv"]
    result = command("solve", "parts.csv", option, "--iterations=5", *extras)
    assert (result.exit_code, fact in result.output) == (0, True)
    assert (tmp_path / "plan.html").read_text().count("<svg") > (option == "--roll=1500")
    assert command("verify", "solution.json", "--against", "parts.csv").exit_code == 0
    assert "open" in command("check", "parts.csv", option).output
    table = command("compare", "parts.csv", option, "-m", "auto", "--iterations=2")
    assert (table.exit_code, "auto" in table.output) == (0, True)
