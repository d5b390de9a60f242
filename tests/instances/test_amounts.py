import pandas as pd
import pytest

import bppkit


@pytest.fixture
def listed(tmp_path):
    def write(text, name="list.csv"):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n", "utf-8")
        return name

    return write


@pytest.mark.parametrize(
    "head", ["Item,Weight,Value", "Item,Weight (kg),Price", "Name,Cost,Profit"]
)
def test_the_value_is_never_taken_for_the_size(listed, head):
    name = listed(f"{head} / tent,5,10 / stove,4,40 / food,6,30 / water,3,50")
    assert bppkit.solve(bppkit.read(name, stock=10, objective="value")).value == 90


def test_named_amounts_of_a_program_find_their_items():
    values = pd.Series({"c": 100, "b": 2, "a": 1})
    best = bppkit.pack(pd.Series(dict.fromkeys("abc", 6)), 10, objective="value", values=values)
    assert best.contents == [["c"]]
    servers = [{"name": name, "cpu": 4, "ram": 40} for name in "ab"]
    assert bppkit.pack(servers, 16, limits={"ram": 64}).bins == 2
    assert bppkit.pack([1] * 3, 9, limits={"ink": 1}, uses={"ink": [1 / 3] * 3}).bins == 1
    assert bppkit.fit(1, 99, limits={"weight": 50}, uses={"weight": 12}).value == 4
    assert bppkit.pack([(24, 36)] * 2, (None, "48in")).cost == 36


@pytest.mark.parametrize(
    ("head", "weight", "limit", "bins"),
    [
        ("Weight (kg)", "20", "50lb", 2),
        ("Weight (lb)", "20", "40lb", 1),
        ("Weight (lb)", "20", "40", 1),
        ("Weight", "20", "40 lbs", 1),
        ("Weight (g)", "800", "1.5kg", 2),
        ("Weight (oz)", "8", "1lb", 1),
        ("Weight", "800 g", "1.6", 1),
    ],
)
def test_weights_meet_limits_in_any_unit(listed, head, weight, limit, bins):
    name = listed(f"Length,Qty,{head} / 1,2,{weight}")
    assert bppkit.solve(bppkit.read(name, stock=9, limits={"weight": limit})).bins == bins


def test_a_range_of_cartons_keeps_its_names_and_limits(listed):
    head = "Box,Inner L (in),Inner W (in),Inner H (in),Max weight (lb),Unit cost"
    cartons = listed(f"{head} / Mailer,14,10,1,2,$0.45 / Flat,30,20,3,40,$0.90", "cartons.csv")
    parts = listed("Item,Qty,Length,Width,Height,Weight (kg) / A,2,4,3,2,15")
    solution = bppkit.solve(bppkit.read(parts, stock_file=cartons))
    assert (solution.bins, solution.cost, solution.instance.stock[1].name) == (2, 1.8, "Flat")


def test_every_column_on_handling_counts(listed):
    head = "Item,Length,Width,Height,Fragile?,Non-stackable,Handling"
    rows = 'A,4,3,2,yes,no, / B,4,3,2,no,yes,Dry / C,4,3,2,,,"Fragile, this side up" / D,4,3,2,,,'
    items = bppkit.read(listed(f"{head} / {rows}"), stock="9x9x9").items
    assert items.stackable.tolist() == [False, False, False, True]
    assert items.vertical[:, 0].tolist() == [True, True, False, True]


def test_sprites_have_names_and_no_materials(listed):
    name = listed("file,width,height / oak tree.png,64,96 / steel door.png,32,64")
    items = bppkit.read(name, stock="openxopen").items
    assert (items.labels[0], items.materials) == ("oak tree.png", None)


def test_what_would_be_misread_is_named(listed):
    with pytest.raises(bppkit.InputError, match="times such as 1:30"):
        bppkit.read(listed("Task,Duration / Build,1:30 / Test,0:45"), stock=480)
    with pytest.warns(UserWarning, match="is taken in cm"):
        bppkit.read(listed("L (cm),W (cm),H (cm) / 60,40,20"), stock="1200x800x1500")


def test_too_many_names_of_limits_are_refused():
    names = [f"use{number}" for number in range(1001)]
    with pytest.raises(bppkit.InputError, match="1,000 names of limits"):
        bppkit.pack([1], 9, limits=dict.fromkeys(names, 1), uses={name: [1] for name in names})
