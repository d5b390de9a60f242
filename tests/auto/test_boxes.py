import csv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import naive
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import command
from pypdf import PdfReader

import bppkit
from bppkit.instances.examples import FOLDER
from bppkit.instances.shop_jobs import layered_cartons, parcel_order
from bppkit.model.solution_file import solution_from_document

PARCELS = FOLDER / "parcels.csv"
UPRIGHT = [False, False, True]


def job(items, size, **rules):
    stock = {"size": size, "limits": rules.pop("limits", {})}
    return bppkit.read({"items": items, "stock": [stock], **rules})


@st.composite
def any_boxes(draw):
    valued, side = draw(st.booleans()), st.integers(1, 7) | st.just(2.5)
    item = st.fixed_dictionaries(
        {"size": st.lists(side, min_size=3, max_size=3), "quantity": st.integers(1, 7)},
        optional={
            "stackable": st.booleans(),
            "vertical": st.sampled_from([UPRIGHT, [True, False, True]]),
            "rotate": st.booleans(),
            "weight": st.integers(0, 5),
        },
    )
    kind = st.fixed_dictionaries(
        {"size": st.lists(st.integers(7, 13), min_size=3, max_size=3)},
        optional={"quantity": st.integers(0, 2), "limits": st.just({"weight": 14})},
    )
    return {
        "items": draw(st.lists(item, min_size=1, max_size=6)),
        "stock": draw(st.lists(kind, min_size=1, max_size=2)),
        "support": draw(st.sampled_from([0, 0.5, 0.75, 1])),
        "objective": "value" if valued else "cost",
    }


@settings(max_examples=100)
@given(any_boxes())
def test_any_boxes_get_a_plan_that_a_plain_check_accepts(document):
    instance = bppkit.read(document)
    first = bppkit.solve(instance, iterations=0)
    solution = bppkit.solve(instance, iterations=6, start=first)
    solution.save("solution.json")
    saved = bppkit.load("solution.json").to_dict()
    assert saved == solution.to_dict()
    assert all(naive.can_be_loaded(saved["instance"], layout) for layout in saved["layouts"])
    if solution.status != "partial" and solution.value is None:
        assert bppkit.bound(instance).lower_bound <= solution.cost


@settings(max_examples=300)
@given(st.data())
def test_verify_agrees_with_a_plain_check(data):
    triple = st.lists(st.integers(0, 2), min_size=3, max_size=3)
    boxes = data.draw(st.lists(st.tuples(triple, triple, st.booleans()), min_size=1, max_size=3))
    items = [{"size": [side + 1 for side in size], "stackable": bears} for _, size, bears in boxes]
    instance = job(items, [5, 5, 4], support=data.draw(st.sampled_from([0, 0.5, 1]))).to_dict()
    entries = [{"item": i, "at": box[0], "size": items[i]["size"]} for i, box in enumerate(boxes)]
    layout = {"stock": 0, "repeat": 1, "items": entries}
    totals = {"bins": 1, "cost": 1, "lower_bound": 0, "status": "feasible", "unplaced": []}
    document = {"format": "bppkit-solution", "version": 2, "instance": instance, **totals}
    verdict = bppkit.verify(solution_from_document(document | {"layouts": [layout]}))
    assert verdict.ok == naive.can_be_loaded(instance, layout)


@pytest.mark.parametrize(
    ("size", "fault"), [([3, 2, 1], "stands in a way"), ([1, 1, 1], "not its own")]
)
def test_a_box_keeps_its_size_and_its_way_up(size, fault):
    document = bppkit.solve(job([{"size": [1, 2, 3], "vertical": UPRIGHT}], [4, 4, 4])).to_dict()
    document["layouts"][0]["items"][0].update(size=size, at=[0, 0, 0])
    assert fault in bppkit.verify(solution_from_document(document)).faults[0]


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize(
    ("items", "size", "rules", "bins"),
    [
        ([{"size": [80, 120, 140], "quantity": 4, "vertical": UPRIGHT}], [220, 210, 230], {}, 1),
        (
            [{"size": [4, 4, 1], "quantity": 3, "stackable": False, "rotate": False}],
            [4, 4, 4],
            {},
            3,
        ),
        ([{"size": s, "rotate": False} for s in ([4, 2, 1], [2, 4, 1])], [4, 4, 2], {}, 2),
        (
            [{"size": s, "rotate": False} for s in ([4, 2, 1], [2, 4, 1])],
            [4, 4, 2],
            {"support": 0.5},
            1,
        ),
        (
            [{"size": [1, 1, 1], "quantity": 5, "weight": 4}],
            [4, 4, 4],
            {"limits": {"weight": 9}},
            3,
        ),
    ],
)
def test_each_rule_decides_a_small_job(items, size, rules, bins, method):
    solution = bppkit.solve(job(items, size, **rules), method, time_limit=20)
    assert solution.bins == bins
    assert method == "auto" or solution.status == "optimal"


def test_a_grid_is_found_and_bounded():
    cubes = job([{"size": [65, 66, 83], "quantity": 100}], [200, 200, 300], support=0)
    assert bppkit.solve(cubes, iterations=50).bins == 4
    halves = bppkit.pack([(6, 6, 6)] * 11, (10, 10, 10), iterations=50)
    assert (halves.bins, bppkit.verify(halves).proof) == (11, "certificate")
    assert bppkit.fit((40, 30, 25), (120, 80, 100), iterations=20).value == 32


def test_the_cheapest_carton_is_chosen():
    cartons = ["20x20x20::1", "30x20x20::1.5", "40x40x40::2.6"]
    assert bppkit.pack([(20, 20, 10)] * 3, cartons).cost == 1.5
    assert bppkit.pack([(20, 20, 10)] * 5, cartons).cost == 2.5
    for products, stock in map(parcel_order, range(10)):
        assert not bppkit.pack(products, stock).unplaced


def test_layers_are_put_together_again():
    found = [
        bppkit.solve(one, iterations=150).bins <= known
        for one, known in map(layered_cartons, range(5))
    ]
    assert sum(found) >= 4


def test_a_list_is_of_boxes_only_where_the_stock_is(tmp_path):
    boxes = bppkit.read(PARCELS, stock="1200x800x1000").to_dict()["items"]
    assert (boxes[2]["size"], boxes[2]["vertical"]) == ([650, 200, 450], UPRIGHT)
    assert [item["stackable"] for item in boxes].index(False) == 3
    (tmp_path / "stock.csv").write_text("Length,Width,Height,Payload\n1200,800,1000,500\n")
    assert bppkit.read(PARCELS, stock_file="stock.csv").to_dict()["stock"][0]["limits"] == {
        "weight": 500
    }
    (tmp_path / "stock.csv").write_text("Length,Width,Height\n2440,1220,18\n")
    (tmp_path / "parts.csv").write_text("Width,Height,Depth\n700,18,500\n")
    assert bppkit.read([(700, 500)], stock_file="stock.csv").dimension == 2
    assert bppkit.read("parts.csv", stock="900x900x900").to_dict()["items"][0]["size"] == [
        700,
        500,
        18,
    ]
    with pytest.raises(bppkit.InputError, match="boxes take no kerf"):
        bppkit.read(PARCELS, stock="1200x800x1000", kerf=3)


def test_boards_and_bars_with_a_section_stay_what_they_were(tmp_path):
    (tmp_path / "boards.csv").write_text("Length,Width,Height\n2400,150,40\n")
    assert bppkit.read([(700, 100)], stock_file="boards.csv").dimension == 2
    beams = [{"length": 900, "width": 50, "height": 100}]
    assert bppkit.pack(beams, [1000, 2000, 3000]).cost == 1000
    assert bppkit.pack([(900, 50, 100)], [1000, 2000, 3000]).instance.dimension == 3


def test_a_pallet_goes_to_every_report():
    reports = [f"--report=plan.{kind}" for kind in ("html", "pdf", "svg", "png", "csv", "xlsx")]
    options = ["--stock=1200x800x1400", "--limit=weight=300kg", "--iterations=9", "--labels=l.pdf"]
    assert command("solve", PARCELS, *options, *reports, "--save-stock=left.csv").exit_code == 0
    text = "".join(page.extract_text() for page in PdfReader("plan.pdf").pages)
    assert all(words in text for words in ("Step 1", "Centre of gravity", "of 300", "side up"))
    assert len(Path("plan.csv").read_text("utf-8-sig").splitlines()) == 1 + 46
    assert command("verify", "solution.json", "--against", PARCELS).exit_code == 0


def test_orders_are_solved_apart_and_a_bad_one_loses_no_other():
    orders = bppkit.read_orders(PARCELS, stock="1200x800x1000")
    with ThreadPoolExecutor(2) as pool:
        solutions = bppkit.solve_all(orders, iterations=3, executor=pool)
    assert [(one.instance.name, len(one.assignment)) for one in solutions] == [
        ("A-101", 22),
        ("A-102", 16),
        ("A-103", 8),
    ]
    result = command("orders", PARCELS, "--stock=620x500x500", "--iterations=3", "--plans=plans")
    rows = list(csv.DictReader(Path("orders-packed.csv").read_text("utf-8-sig").splitlines()))
    assert (result.exit_code, rows[0]["status"], "Monitor" in rows[0]["error"]) == (
        1,
        "failed",
        True,
    )
    assert bppkit.load("plans/2-A-102.json").bins == int(rows[1]["bins"])
    bars = bppkit.read_orders([{"job": j, "length": 6} for j in "aab"], stock=10)
    assert [solution.bins for solution in bppkit.solve_all(bars)] == [2, 1]
