"""The rules between items, as lists and files give them."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from jobs import command

import bppkit
from bppkit.instances.generators import generate

STOCK = "Name,Length,Cost\nsmall,100,1\nBig one,200,1.5\n"


def written(text, name="list.csv"):
    Path(name).write_text(text.replace("|", "\n") + "\n", "utf-8")
    return name


def read(text, stock=100, **options):
    return bppkit.read(written(text), stock=stock, **options)


def pairs(instance):
    return {frozenset(pair) for pair in instance.apart.records()}


@pytest.mark.parametrize("header", ["Group", "Tags", "Hazard class", "Gefahrgutklasse", "Класс"])
def test_typed_tags_are_alike_whatever_their_case_and_spaces(header):
    rows = '|a,1,Dry food|b,2,"dry  FOOD ; fresh"|c,3,acid/fresh|d,4,-'
    instance = read(f"Name,Length,{header}{rows}", apart="DRY food: Acid")
    assert instance.items.tags == (("Dry food",), ("Dry food", "fresh"), ("acid", "fresh"), ())
    assert (pairs(instance), instance.items.materials) == ({frozenset(("Dry food", "acid"))}, None)


def test_classes_of_hazard_are_tags_also_in_a_workbook_or_with_a_decimal_comma():
    book = openpyxl.Workbook()
    for row in (["Length", "ADR class"], [10, 3], [20, 5.1]):
        book.active.append(row)
    book.save("list.xlsx")
    assert bppkit.read("list.xlsx", stock=99, apart="3:5.1").items.tags == (("3",), ("5.1",))
    instance = read("Length;ADR class|10;3|20;5,1|30;8|40;3,8", apart="3:5,1")
    assert instance.items.tags == (("3",), ("5,1",), ("8",), ("3", "8"))
    instance = read("Length;ADR class;Not with|10;3;8 and 5,1|20;5,1;|30;8;")
    assert pairs(instance) == {frozenset(("3", "8")), frozenset(("3", "5,1"))}


@pytest.mark.parametrize("header", ["Group", "Hazard class", "Tags"])
def test_tags_that_no_rule_uses_get_a_hint_and_change_nothing(header):
    instance = read(f"Name,Length,{header}|a,1,food|b,2,acid|c,3,food")
    assert instance.to_dict() == read("Name,Length|a,1|b,2|c,3").to_dict()
    hint = f"no rule uses column {header!r} ('food', 'acid'); apart=\"food:acid\" keeps those two"
    assert f"{hint} apart" in instance.notes
    assert not any(note.startswith("warning") for note in instance.notes)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Bin", "A1 A2"),
        ("Host", "Wall Slab"),
        ("Current", "16 32"),
        ("Pinned", "yes no"),
        ("Kit", "yes no"),
        ("Kit", "K1 K1"),
        ("Apart", "400 600"),
        ("Class", "A B"),
    ],
)
def test_an_ordinary_column_makes_no_rule(header, cells):
    rows = "|".join(f"p{n},70,1,{cell}" for n, cell in enumerate(cells.split()))
    plain = read("Name,Length,Qty|p0,70,1|p1,70,1")
    assert read(f"Name,Length,Qty,{header}|{rows}").to_dict() == plain.to_dict()


def test_a_programs_ordinary_keys_make_no_rule():
    records = [{"size": 1, "bin": 0, "host": "h", "kit": "k", "group": "g", "affinity": 0.5}] * 2
    assert not bppkit.read(records, stock=9).has_rules


@pytest.mark.filterwarnings("ignore")
def test_a_column_keeps_its_other_role_when_it_serves_as_tags():
    labelled = read("Tag,Length|A1,1|A2,2|A1,3", apart="A1")
    assert labelled.items.labels == ("A1", "A2", "A1")
    assert pairs(labelled) == {frozenset(["A1"])}
    assert read("Length,Class|1,Oak|2,Pine", apart="Oak").items.materials == ("Oak", "Pine")


def test_rows_name_the_tags_and_labels_that_they_avoid():
    instance = read(
        'Name,Length,Group,Incompatible with|rice,1,food,"acid, Soap"|flour,2,food,acid'
        '|"lye, dry",3,acid,|soap,4,,"lye, dry"|oil,5,,rice and flour'
    )
    expected = [("food", "acid"), (0, 3), (3, 2), (4, 0), (4, 1)]
    assert pairs(instance) == set(map(frozenset, expected))


def test_anti_affinity_names_groups_or_other_rows():
    groups = read("VM,Size,Anti-affinity|db1,1,db|db2,1,DB|web,1,")
    assert (groups.items.tags, pairs(groups)) == ((("db",), ("db",), ()), {frozenset(["db"])})
    assert pairs(read("VM,Size,Anti-affinity|db1,1,db2|db2,1,db1|web,1,")) == {frozenset((0, 1))}


@pytest.mark.parametrize(
    ("header", "cells", "sets"),
    [
        ("Keep together", ["k 1", "", "K  1"], ("k 1", None, "k 1")),
        ("Kit", ["1", "2", "1"], ("1", "2", "1")),
        ("Together with", ["c", "", ""], ("set 1", None, "set 1")),
        ("Together", ["b", "c", ""], ("set 1",) * 3),
        ("Zusammen", ["ja", "nein", "ja"], ("set 1", None, "set 3")),
    ],
)
def test_sets_come_from_names_partners_or_a_yes(header, cells, sets):
    rows = "|".join(f"{label},10,2,{cell}" for label, cell in zip("abc", cells))
    assert read(f"Name,Length,Qty,{header}|{rows}").items.together == sets


def test_only_on_names_the_rows_of_a_stock_table():
    Path("stock.csv").write_text(STOCK)
    text = 'Length,Only on|1,big one|2,"small, 200"|3,|4,any'
    instance = read(text, None, stock_file="stock.csv")
    assert instance.items.only_on == ((1,), (0, 1), None, None)
    assert [kind.name for kind in instance.stock] == ["small", "Big one"]
    assert read("Length|1", None, stock_file="stock.csv").stock[0].name is None
    sheets = read("Length,Width,Nur auf|1,1,1220 x 2440|1,1,", ["900x900", "2440x1220"])
    assert sheets.items.only_on == ((1,), None)


def test_a_chosen_class_is_no_material():
    instance = read("Length,Colour|1,red|2,Red|3,blue", max_classes=2, columns={"class": "Colour"})
    assert (instance.items.classes, instance.items.materials) == (("red", "red", "blue"), None)


def test_hosts_are_existing_bins_of_the_stock_that_is_named():
    Path("stock.csv").write_text(STOCK)
    text = "VM,Size,Host,Host type,Pinned|a,1,h10,small,yes|b,2,H2,big one,|c,3,h2,,no|d,4,new,,"
    instance = read(text, None, stock_file="stock.csv")
    assert (instance.items.bins.tolist(), instance.existing_bins) == ([1, 0, 0, -1], (1, 0))
    assert instance.items.pinned.tolist() == [True, False, False, False]
    assert instance.bin_names == ("H2", "h10")


def test_a_list_pins_to_the_bins_of_an_even_share_from_1():
    instance = read("Test,Seconds,Pinned to|a,5,3|b,6,", None, bins=4)
    assert (instance.items.bins.tolist(), len(instance.existing_bins)) == ([2, -1], 4)


@pytest.mark.parametrize("first", ["3", "1", "gpu"])
def test_a_list_with_pins_verifies_against_its_saved_share(first):
    written(f"Test,Seconds,Pinned to|a,5,{first}|b,6,")
    assert command("solve", "list.csv", "--bins", 3, "--iterations", 2).exit_code == 0
    assert command("verify", "solution.json", "--against", "list.csv").exit_code == 0


@pytest.mark.filterwarnings("error")
def test_a_rules_column_may_be_dropped_without_a_warning():
    assert not read("Length,Kit|1,k1|2,k2|3,k1", columns={"together": None}).has_rules


def test_records_and_frames_have_the_same_columns():
    records = [
        {"id": 7, "size": 1, "tags": {"x", "y"}, "class": 1, "only_on": [1], "together": "s"},
        {"id": 8, "size": 2, "tags": "z", "class": 2, "apart": [7], "together": "s"},
        {"id": 9, "size": 3, "tags": []},
    ]
    for data in (records, pd.DataFrame(records), pd.DataFrame(records).to_dict("list")):
        instance = bppkit.read(data, stock=[10, 20], apart="x:z", max_classes=2)
        items = instance.items
        assert (items.tags, items.classes) == ((("x", "y"), ("z",), ()), ("1", "2", None))
        assert (items.only_on, items.together) == (((1,), None, None), ("s", "s", None))
        assert pairs(instance) == {frozenset(("x", "z")), frozenset(("z", 0))}


def test_records_name_positions_and_short_words():
    assert pairs(bppkit.read([{"size": 1, "apart": [1]}, {"size": 1}], stock=9)) == {
        frozenset((0, 1))
    }
    records = [{"size": 1, "together": "on", "tags": "NA"}] * 2
    items = bppkit.read(records, stock=9, apart="NA").items
    assert (items.together, items.tags) == (("on", "on"), (("NA",), ("NA",)))


def test_names_are_alike_in_any_unicode_form():
    instance = read("Length,Group|1,caf\u00e9|2,cafe\u0301|3,\uff43af\u00e9.", apart="CAF\u00c9")
    assert set(instance.items.tags) == {("caf\u00e9",)}


def test_a_limit_may_have_the_name_of_a_role():
    instance = read("Size,Amps|1,16|2,32", limits={"current": 40}, columns={"current": "Amps"})
    assert (instance.items.uses, instance.has_rules) == ({"current": (16, 32)}, False)


def test_rules_pass_through_blocks_units_banding_and_orders():
    text = (
        "Order,Length (cm),Width (cm),Edge L1,Qty,Group,Together|o1,70,40,ABS,1,x,k|o1,9,9,,0,y,"
        "|o2,60,30,,1,y,||Order,Length (cm),Width (cm),Group|o1,50,20,y"
    )
    options = {"stock": "2440x1220mm", "deduct_banding": "1mm", "apart": "x:y"}
    first, second = bppkit.read_orders(written(text), **options)
    assert (first.items.tags, first.items.together) == ((("x",), ("y",)), ("k", None))
    assert (pairs(first), second.apart) == ({frozenset("xy")}, None)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Length,Group|1,food|2,acid", "--apart food:acd", "'acd'.*did you mean 'acid'"),
        ("Length|1|2", "--apart food", "--column tags=NAME"),
        ("Name,Length,Not with|rice,1,|lye,2,ryce", "", r"line 3 \(lye, 2\).*mean 'rice'"),
        ("Name,Length,Keep with|rice,1,|lye,2,ryce", "", r"line 3 \(lye, 2\).*mean 'rice'"),
        ("VM,Size,Anti-affinity|web1,1,|db,2,wbe1", "", "did you mean 'web1'"),
        ("Length,Only on|1,smal", "", r"line 2 \(1\).*did you mean 'small'"),
        ("Length,Group|1,#N/A|2,a", "--apart a", "line 2, column 'Group'"),
        ("Size,Host,Host type|1,h,small|2,h,big one", "", "both 'small' and 'big one'"),
    ],
)
def test_a_name_that_matches_nothing_is_refused(text, options, message):
    Path("stock.csv").write_text(STOCK)
    result = command("check", written(text), "--stock-file", "stock.csv", *shlex.split(options))
    assert result.exit_code == 2
    assert re.search(message, result.stderr)


LIST = (
    "Name,Length,Group,Class,Kit,Only on|a,40,x,p,,|b,30,y,q,k,small|c,20,x,q,,|d,9,,p,k,|e,5,,p,,"
)
RULES = ("--stock-file", "stock.csv", "--apart", "x:y", "--apart", "a:d:e", "--max-classes", 2)


def test_check_shows_the_rules():
    Path("stock.csv").write_text(STOCK)
    lines = [line.split() for line in command("check", written(LIST), *RULES).stdout.splitlines()]
    for expected in (
        "Apart: tag x and tag y",
        "Apart: the pieces of tag apart 1",
        "Classes: at most 2 in a bin",
        "Label Tags Class Together Only on Size Quantity",
        "b y q k small 30 1",
    ):
        assert expected.split() in lines


def test_verify_takes_the_saved_rules_and_finds_a_changed_tag():
    Path("stock.csv").write_text(STOCK)
    assert command("solve", written(LIST), *RULES, "--iterations", 2).exit_code == 0
    verify = ("verify", "solution.json", "--against", "list.csv")
    assert command(*verify).exit_code == command(*verify, *RULES).exit_code == 0
    for old, new in (("c,20,x", "c,20,y"), ("e,5,,p,", "e,5,,q,"), ("d,9,,p,k", "d,9,,p,")):
        written(LIST.replace(old, new))
        assert command(*verify).exit_code == 1


@pytest.mark.parametrize("stock", [None, 100])
def test_a_conflict_file_is_told_by_its_content(stock):
    instance = read("4 100|1 30 2 3|2 40 1|3 50 4 |4 20", stock)
    assert instance.items.sizes.ravel().tolist() == [30, 40, 50, 20]
    assert (instance.apart.records(), instance.stock[0].size) == ([[0, 1], [0, 2], [2, 3]], (100,))
    assert read("3 100|1 30|2 40|3 50", stock).items.sizes.ravel().tolist() == [30, 40, 50]


@pytest.mark.filterwarnings("ignore")
def test_counts_and_lengths_that_look_like_a_conflict_file_stay_a_list():
    assert read("3 100|1 30|2 40|3 50", 500).pieces == 9
    assert read("3 100|1 30|2 40|3 50", 500, format="bppc").pieces == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 100|1 30 2 3|2 40|3 50 4", "5 are announced, 3 follow"),
        ("2 100|1 30 2|2 40|3 50", "line 4: 2 items are announced"),
        ("2 100|1 30 3|2 40", "line 2: '3' is no item's number"),
        ("2 100|1 30 2|2", "line 3: it needs the item's number, 2, and its size"),
    ],
)
def test_a_damaged_conflict_file_is_refused(text, message):
    with pytest.raises(bppkit.InputError, match=message):
        read(text, None)


@pytest.mark.parametrize(
    ("kind", "density", "share"),
    [("random", 0.3, 0.3), ("threshold", 0.3, 0.18), ("threshold", 0.8, 0.92), ("random", 1, 1)],
)
def test_generated_conflicts_have_their_density(kind, density, share):
    apart = generate(f"conflicts-{kind}", 1000, 0, density).apart
    assert len(apart) / (1000 * 999 / 2) == pytest.approx(share, abs=0.03)


def test_a_threshold_graph_has_nested_neighbourhoods():
    result = command("generate", "conflicts-threshold", "-n", 40, "--density", 0.4)
    first, second = np.array(json.loads(result.stdout)["apart"]).T
    neighbours = [{*second[first == i], *first[second == i]} for i in range(40)]
    for i, own in enumerate(neighbours):
        assert all(own - {j} <= other or other - {i} <= own for j, other in enumerate(neighbours))
    assert command("generate", "uniform", "--density", 0.4).exit_code == 2
