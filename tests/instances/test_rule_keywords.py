"""The rules between items, as a program gives them."""

import itertools
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bppkit

SIZES = {"a": 1, "b": 2, "c": 3, "d": 4}
TWO_KINDS = [{"size": 10, "name": "small"}, {"size": 20, "name": "Big one"}]


def read(source=SIZES, stock=10, **keywords):
    return bppkit.read(source, stock=stock, **keywords)


def clashes(instance):
    """Return the pairs of pieces that may not share a bin, by the definition of the file."""
    job = instance.to_dict()
    answers = [
        {position, *item.get("tags", ())}
        for position, item in enumerate(job["items"])
        for _ in range(item["quantity"])
    ]
    return {
        (i, j)
        for i, j in itertools.combinations(range(len(answers)), 2)
        for pair in job.get("apart", ())
        for first, second in (pair, pair[::-1])
        if first in answers[i] and second in answers[j]
    }


def bins_of_pieces(instance):
    return np.repeat(instance.items.bins, instance.items.quantities).tolist()


MATRIX = np.array([[0, 1, 0, 0], [1, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]])


@pytest.mark.parametrize(
    "apart",
    [
        [["a", "b"], ["d", "b"]],
        [(0, 1), {1, 3}, ["B ", "a"]],
        ["a:b", "b : d"],
        np.array([[0, 1], [1, 3]]),
        np.array([[0.0, 1.0], [1.0, 3.0]]),
        np.array([["a", "b"], ["b", "d"]]),
        pd.DataFrame({"from": ["a", "b"], "to": ["b", "d"]}),
        nx.Graph([("a", "b"), ("b", "d")]),
        nx.DiGraph([(1, 0), (1, 3)]),
        nx.Graph([(0, 1), (1, 3)]).edges,
        {"b": ["a", "d"]},
        zip("ab", "bd"),
        MATRIX,
        MATRIX.tolist(),
        MATRIX.astype(bool),
        sparse.csr_array(MATRIX),
    ],
    ids=lambda apart: type(apart).__name__,
)
def test_pairs_come_in_any_container(apart):
    instance = read(apart=apart)
    assert clashes(instance) == {(0, 1), (1, 3)}
    assert len(instance.apart) == 2


def test_a_long_list_becomes_one_tag():
    instance = read([1] * 2000, apart=[range(2000)])
    assert instance.apart.records() == [["apart 1", "apart 1"]]
    assert set(instance.items.tags) == {("apart 1",)}


@pytest.mark.parametrize("seed", range(30))
def test_lists_of_any_length_part_their_entries_and_nothing_else(seed):
    random = np.random.default_rng(seed)
    quantities = random.choice([1, 1, 1, 2, 3], 8).tolist()
    tags = ["x", "y", *random.choice(["", "x", "y"], 6)]
    records = [{"size": 1, "quantity": quantity} for quantity in quantities]
    entries = [*range(8), "x", "y"]
    lists = [[entries[i] for i in random.permutation(10)[: random.integers(1, 8)]] for _ in "ab"]
    item = np.repeat(range(8), quantities).tolist()
    expected = {
        (i, j)
        for i, j in itertools.combinations(range(len(item)), 2)
        for own in lists
        for first, second in itertools.permutations(own * 2 if len(own) == 1 else own, 2)
        if first in (item[i], tags[item[i]]) and second in (item[j], tags[item[j]])
    }
    current = random.integers(-1, 3, len(item)).tolist() if seed % 2 else None
    instance = read(records, tags=tags, apart=lists, current=current)
    assert clashes(instance) == expected
    assert current is None or bins_of_pieces(instance) == current


def test_a_number_is_a_label_where_labels_are_numbers():
    assert clashes(read({2: 5, 0: 5, 1: 5}, apart=[[2, 1]])) == {(0, 2)}
    assert clashes(read({"2": 5, "0": 5, "1": 5}, apart=[[2, 1]])) == {(1, 2)}
    assert clashes(read({"2": 5, "0": 5, "1": 5}, apart=[["2", "1"]])) == {(0, 2)}
    records = [{"id": 7, "size": 1}, {"id": 5, "size": 1}]
    assert read(records, current={5: 0}).items.bins.tolist() == [-1, 0]
    with pytest.warns(UserWarning, match="write a tag as text"):
        read(tags=[1, 1, 2, 2], apart=[[1, 2]])


def test_a_label_of_several_items_stands_for_all():
    records = [{"name": name, "size": 1} for name in ("db", "web", "db")]
    assert clashes(read(records, apart="db")) == {(0, 2)}
    assert clashes(read(records, apart=[["db", "web"]])) == {(0, 1), (1, 2)}


def test_a_name_may_have_colons():
    tags = ["app:db", "app:web", "app:db", None]
    assert clashes(read(tags=tags, apart="app:db")) == {(0, 2)}
    assert clashes(read(tags=tags, apart="app:db:app:web")) == {(0, 1), (1, 2)}


def test_tags_that_differ_only_in_case_get_a_warning():
    with pytest.warns(UserWarning, match="'Food' and 'food' are two tags"):
        read(tags=["food", "Food", "acid", ""], apart="food:acid")


def test_overlapping_sets_join():
    instance = read([1] * 7, together=[[0, 1], [4, 5], [2, 3], [3, 0]])
    assert instance.items.together == ("set 1",) * 4 + ("set 2",) * 2 + (None,)
    joined = read(instance.to_dict(), together=[[6, 5]], stock=None)
    assert joined.items.together == ("set 1",) * 4 + ("set 2",) * 3
    by_tag = read(tags={"a": "t", "c": ["t", "u"]}, together=[["t"]])
    assert (by_tag.items.together, by_tag.items.tags) == (("set 1", None, "set 1", None), None)


@pytest.mark.parametrize(
    "together", [{"k": ["a", "c"]}, {"a": 1, "c": 1}, {"a": "c"}, {"a": ["c"]}]
)
def test_a_dict_gives_sets(together):
    assert read(together=together).items.together == ("set 1", None, "set 1", None)


def test_a_series_pins_by_label_or_lists_labels():
    assert bins_of_pieces(read(pinned=pd.Series({"b": 1}))) == [-1, 1, -1, -1]
    labels = pd.Series([*SIZES], index=[*SIZES])[1:2]
    assert read(current=[0] * 4, pinned=labels).items.pinned.tolist() == [False, True, False, False]


def test_pack_obeys_the_keywords():
    solution = bppkit.pack(SIZES, 10, together=[["a", "d"]], apart=[["a", "b", "c"]], iterations=5)
    assert sorted(map(sorted, solution.contents)) == [["a", "d"], ["b"], ["c"]]
    assert bppkit.pack(SIZES, 10, classes=[*"xyzx"], max_classes=2).bins == 2


def test_tags_and_classes_that_no_rule_uses_leave_the_job_as_it_was():
    instance = read(tags=[*"xxyy"], classes=[1, 2, 3, 4], apart=[], together=[], pinned=[])
    assert instance.to_dict() == read().to_dict()
    assert sum("ignores them" in note for note in instance.notes) == 2


def test_only_on_takes_names_sizes_and_positions():
    instance = read(stock=TWO_KINDS, only_on=["big  ONE", ["10", 1], None, 0])
    assert instance.items.only_on == ((1,), (0, 1), None, (0,))
    assert read(stock=["1m", "2m"], unit="mm", only_on={"b": "2m"}).items.only_on[1] == (1,)


@pytest.mark.parametrize(
    "current",
    [
        [2, 0, -1, 2],
        np.array([2, 0, np.nan, 2]),
        {"a": 2, "b": 0, "d": 2},
        pd.Series({"d": 2, "c": None, "b": 0, "a": 2}),
        pd.Series([2, 0, None, 2], dtype="Int64"),
    ],
)
def test_current_bins_come_in_any_container(current):
    instance = read(current=current, pinned=["a", 1])
    assert (bins_of_pieces(instance), instance.existing_bins) == ([2, 0, -1, 2], (0, 0, 0))
    assert instance.items.pinned.tolist() == [True, True, False, False]


def test_an_earlier_solution_is_matched_by_label_or_else_by_order():
    earlier = bppkit.from_assignment(read(stock=TWO_KINDS), [0, 1, 1, 0], stock=[1, 0])
    a, b, _, d = earlier.assignment.tolist()
    instance = read({"new": 1, "d": 4, "b": 2, "a": 1}, TWO_KINDS[::-1], current=earlier)
    assert bins_of_pieces(instance) == [-1, d, b, a]
    assert [instance.stock[instance.existing_bins[own]].name for own in (a, b)] == [
        "Big one",
        "small",
    ]
    longer = read([1, 2, 3, 4, 5], TWO_KINDS, current=earlier)
    assert bins_of_pieces(longer) == [*earlier.assignment, -1]
    with pytest.raises(bppkit.InputError, match="not the first of these"):
        read([5, 1, 2, 3, 4], TWO_KINDS, current=earlier)


def test_bins_may_have_names_and_kinds():
    current = ["h10", "h2", None, "h2"]
    instance = read(stock=TWO_KINDS, current=current, existing_bins={"h2": "small", "h10": 1})
    assert (bins_of_pieces(instance), instance.existing_bins) == ([1, 0, -1, 0], (0, 1))
    assert bins_of_pieces(read(current=current)) == [1, 0, -1, 0]
    assert read(stock=TWO_KINDS, current=["small"] * 4).existing_bins == (0,)
    assert read(stock=TWO_KINDS, current=[0] * 4, existing_bins=[1, 0]).existing_bins == (1, 0)


def test_a_dict_pins_items_to_bins_of_an_even_share():
    instance = read(stock=None, bins=3, pinned={"b": 1})
    assert (bins_of_pieces(instance), instance.existing_bins) == ([-1, 1, -1, -1], (0, 0, 0))
    assert instance.items.pinned.tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"apart": ["a", "b"]}, r"\[\['a', 'b'\]\] keeps the two apart"),
        ({"together": ["a", "b"]}, "keeps the two together"),
        ({"source": {"x:a": 1, "x:b": 1}, "apart": ["x:a", "x:b"]}, "keeps the two apart"),
        ({"pinned": [[0]]}, "where it needs a name"),
        ({"only_on": {"a": [[0]]}}, "where it needs a name"),
        ({"apart": [0, 1]}, "list of lists"),
        ({"apart": 3}, "list of lists"),
        ({"apart": [[[0], [1]]]}, "holds labels"),
        ({"apart": [[0, 4]]}, "item 4, but there are 4 items"),
        ({"apart": [[0, -1]]}, "item -1"),
        ({"apart": [[0, 1.5]]}, "item 1.5"),
        ({"apart": [[0, None]]}, "has None"),
        ({"apart": np.zeros((3, 3), bool)}, "a row and a column for each item"),
        ({"apart": "fod:a", "tags": {"b": "food"}}, "'fod'.*did you mean 'food'"),
        ({"source": {5: 1, 6: 1}, "apart": [[0, 1]]}, "never a position"),
        ({"tags": ["x"]}, "each of the 4 items, but has 1"),
        ({"tags": "x"}, "a list in the order of the items"),
        ({"only_on": {"a": "smal"}, "stock": TWO_KINDS}, r"item 0 \(a, 1\).*mean 'small'"),
        ({"only_on": {"a": 20}, "stock": TWO_KINDS}, 'write "20"'),
        ({"current": [0, 1]}, "each of the 4 items, but has 2"),
        ({"current": [0, 1, -2, 0]}, "has -2"),
        ({"current": [0, 1, 10**12, 0]}, "as text"),
        ({"current": [0, [1, 2], 0, 0]}, "2 bins for its 1 pieces"),
        ({"current": [0] * 4, "pinned": {"a": 1}}, "pinned to bin 1, but is in bin 0"),
        ({"pinned": ["a"]}, "pinned, but is in no bin"),
        ({"pinned": {"a": 3}, "bins": 3, "stock": None}, "the bins are 0 to 2"),
        ({"source": [(1, 1)], "stock": (5, 5), "current": [0]}, "not for sheets"),
        (
            {"source": [{"size": 1, "qty": q} for q in (0, 1, 1, 1)], "apart": [[1, 2]]},
            "record 0 is skipped",
        ),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(keywords, message):
    with pytest.raises(bppkit.InputError, match=message):
        read(**keywords)


JOB = {
    "stock": [{"size": 10}, {"size": 20}],
    "items": [{"size": 1, "only_on": [1], "bin": 0}, {"size": 2, "tags": ["x"]}, {"size": 3}],
    "apart": [[0, "x"]],
    "existing_bins": [1],
}


def test_positions_of_stock_follow_the_stock_that_replaces_a_files():
    instance = read(JOB, stock=[30, 5, 20], apart=[[1, 2]])
    assert (instance.items.only_on[0], instance.existing_bins) == ((2,), (2,))
    assert clashes(instance) == {(0, 1), (1, 2)}
    with pytest.raises(bppkit.InputError, match=r"stock 1 \(20\), but the stock that is given"):
        read(JOB, stock=[10, 30])
    stockless = read(JOB | {"stock": []}, stock=[7, 8])
    assert (stockless.items.only_on[0], stockless.existing_bins) == ((1,), (1,))


def test_positions_of_stock_follow_a_line_that_serves_two_materials():
    records = [{"size": 1, "material": "Oak", "thickness": t} for t in (18, 12)]
    stock = [{"size": size, "material": "Oak"} for size in (10, 20)]
    instance = read(records, stock, only_on=[1, None], current=[0, 1], existing_bins=[1, 0])
    assert [instance.stock[kind].size for kind in instance.items.only_on[0]] == [(20,), (20,)]
    kinds = [instance.stock[kind] for kind in instance.existing_bins]
    assert [(k.size, k.material) for k in kinds] == [((20,), "Oak, 18"), ((10,), "Oak, 12")]


def test_a_job_is_read_back_as_it_was_written():
    instance = read(
        stock=TWO_KINDS,
        apart=[[0, 1, 2], [2, 3]],
        together=[[0, 3]],
        only_on={"b": 1},
        classes=[*"xxyy"],
        max_classes=2,
        current=[0, 1, -1, 0],
        existing_bins=[0, 1, 1],
        pinned=["b"],
        max_moves=1,
    )
    Path("job.json").write_text(json.dumps(instance.to_dict() | {"name": "job"}))
    assert bppkit.read("job.json").to_dict() == instance.to_dict() | {"name": "job"}
