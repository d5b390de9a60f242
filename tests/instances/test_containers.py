"""One job gives one instance, whatever file or container holds it."""

from collections import Counter, namedtuple
from dataclasses import make_dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import rows_of

import bppkit

NAMES = ["label", "length", "width", "quantity"]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def written(lines, encoding="utf-8"):
    Path("parts.txt").write_text("\n".join(lines), encoding)
    return "parts.txt"


def shapes_of(parts):
    def lines(form):
        return [form.format(*part) for part in parts]

    frame = pd.DataFrame(parts, columns=NAMES)
    yield written([",".join(NAMES), *lines("{},{},{},{}")])
    comma = [line.replace(".", ",") for line in lines("{3};{0};{2};{1}")]
    yield written(["Auftrag", "Stück;Name;Breite;Länge", *comma, "Summe;;;"], "cp1252")
    yield written(["名称\t长度\t宽度\t数量", *lines("{}\t{}\t{}\t{}")], "gbk")
    yield written(["Part,Size,,Qty", ",L,W,", *lines("{},{},{},{}")], "utf-16")
    yield written(["|Part|Size|Qty|", "|-|-|-|", *lines("|{}|{} x {}|{}|")])
    yield written(["# label length width qty", *lines("{} {} {} {}")])
    yield written(lines("- {}: {} x {} ({})"))
    yield written(lines("{3}x {0} {1}x{2}"))
    for path in ("parts.xlsx", "parts.ods"):
        frame.to_excel(path, index=False)
        yield path
    yield from (frame, frame.to_dict("records"), frame.to_dict("list"), frame.set_index("label"))
    yield from (frame.astype({"length": "float32"}), frame.to_records(index=False), parts)
    yield from (pd.DataFrame(parts), frame.to_dict(), frame.set_index(["length", "width"]))
    for record in (namedtuple("Part", NAMES), make_dataclass("Part", NAMES)):
        yield [record(*part) for part in parts]


side = st.integers(200, 2400).map(lambda halves: halves / 2 if halves % 2 else halves // 2)
part = st.tuples(st.sampled_from(["Side", "Top", "Rail"]), side, side, st.integers(1, 30))


@settings(max_examples=25)
@given(st.lists(part, min_size=1, max_size=5))
def test_a_job_is_the_same_in_every_shape(parts):
    for source in shapes_of(parts):
        instance = bppkit.read(source, stock="2440x1220")
        assert [
            (name, *row) for name, row in zip(instance.items.labels, rows_of(instance))
        ] == parts


def holders(sizes):
    yield from (sizes, list(sizes), iter(sizes), pd.Series(sizes), pd.DataFrame(sizes))
    yield from (pd.DataFrame({"length": sizes}), pd.DataFrame({"weight": sizes}), {"size": sizes})
    yield from ([{"length": size} for size in sizes], dict(enumerate(sizes)), np.ma.array(sizes))


@settings(max_examples=40)
@given(st.lists(st.floats(0.001, 1), min_size=2, max_size=6), st.sampled_from(["f4", "f8"]))
def test_floats_follow_one_rule(values, precision):
    sizes = np.array(values, precision)
    read = [rows_of(bppkit.read(data, stock=sizes.max())) for data in holders(sizes)]
    assert all(rows == read[0] for rows in read)
    assert bppkit.pack(sizes, sizes.max()).status != "partial"


@pytest.mark.parametrize(
    ("sizes", "capacity", "bins"),
    [
        (np.array([0.1, 0.2, 0.3, 0.4], np.float32), 0.5, 2),
        (np.full(3, 1 / 3), 1, 1),
        (np.full(4, 1 / 3), 2 / 3, 2),
        (np.full(34, Fraction(1, 17)), 1, 2),
        (np.array([Fraction(1, 3), Fraction(1, 7)]), Fraction(10, 21), 1),
        (np.array([0.1, 0.7]), 0.1 + 0.7, 1),
        (x := np.random.default_rng(0).random(50), x.sum(), 1),
        (np.array([0, 6, 0, 6, 4]), 10, 2),
        (np.zeros(3), 10, 1),
    ],
)
def test_computed_numbers_give_the_evident_optimum(sizes, capacity, bins):
    for data in holders(sizes):
        solution = bppkit.pack(data, capacity)
        assert (solution.bins, solution.status) == (bins, "optimal")
        assert len(solution.assignment) == len(sizes)
        assert solution.assignment.min() == 0


@pytest.mark.parametrize("method", ["auto", "nf", "mbs", "pbea"])
def test_sizes_of_zero_survive_a_save(method):
    job = [{"length": 0, "qty": 3}, {"length": 6, "qty": 4}]
    bppkit.pack(job, 10, method=method, iterations=2).save("zero.json")
    solution = bppkit.load("zero.json")
    assert bppkit.verify(solution).proof == "certificate"
    assert solution.contents == [[0, 0, 0, 6], [6], [6], [6]]


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"length": [3, None, 4]}),
        pd.DataFrame({"length": pd.array([3, None, 4])}),
        pd.DataFrame([3, None, 4]),
        [{"length": 3}, {}, {"length": 4}],
        {"length": [3, None, 4]},
        np.ma.array([3, 9, 4], mask=[0, 1, 0]),
        pd.Series([3, None, 4]),
    ],
)
def test_a_missing_size_is_an_error(data):
    with pytest.raises(bppkit.InputError, match=r"(item|record) 1\b"):
        bppkit.pack(data, 10)


def test_a_list_of_two_numbers_follows_the_sizes():
    for lengths in ([9, 15], {"a": 9, "b": 15}, [{"length": 9}, {"length": 15}], iter([9, 15])):
        assert bppkit.pack(lengths, [10, 20]).cost == 30
    for pairs in ([(9, 15)], {"a": (9, 15), "b": (1, 1)}, {"length": [9, 1], "width": [15, 1]}):
        assert bppkit.pack(pairs, [10, 20]).instance.dimension == 2


def test_counts_of_lengths_are_no_sizes():
    lengths = [7, 7, 4]
    assert rows_of(bppkit.read(pd.Series(lengths).value_counts(), stock=9)) == [(7, 2), (4, 1)]
    with pytest.warns(UserWarning, match="elements"):
        bppkit.read(Counter(lengths), stock=9)


def test_no_seed_draws_one_that_repeats_the_run():
    seeds = {bppkit.pack([1], 1, seed=None).run["seed"] for _ in range(3)}
    assert len(seeds) == 3
    assert all(isinstance(seed, int) for seed in seeds)


def test_contents_are_labels_or_else_sizes():
    def bins(data, capacity):
        return sorted(map(sorted, bppkit.pack(data, capacity).contents))

    assert bins({"a": 5, "b": 7, "c": 3}, 7) == [["a"], ["b"], ["c"]]
    assert bins(pd.Series([6, 7, 4], index=[30, 10, 20]), 10) == [[10], [20, 30]]
    assert bins([0.5, 0.75, 0.5], 1) == [[0.5, 0.5], [0.75]]
    assert bins([(2, 3), (2, 3)], (3, 2)) == [[(2, 3)], [(2, 3)]]


def test_placements_follow_the_input_order():
    bars = bppkit.pack([{"length": 4, "qty": 3}, {"length": 9, "qty": 1}], "12:2", kerf=1, trim=1)
    assert [row.bin for row in bars.placements] == bars.assignment.tolist()
    assert [row[1:] for row in bars.placements] == [
        ((1,), (4,)),
        ((6,), (4,)),
        (None, (4,)),
        ((1,), (9,)),
    ]
    assert bppkit.pack([(2, 3.5)], (5, 3), trim=0.5).placements == [(0, (0.5, 0.5), (3.5, 2))]


def test_errors_name_keywords_and_leave_the_users_text_alone():
    with pytest.raises(bppkit.InputError, match=r"capacity=6000"):
        bppkit.pack([1], None)
    with pytest.raises(bppkit.InputError, match=r"'--encoding'.*columns=\{\"quantity\": 2\}"):
        bppkit.read([{"length": 5, "--encoding": 7}], stock=9)


@pytest.mark.parametrize(
    ("columns", "doubt", "choice", "bins"),
    [
        ({"age": [1.5, 2.5], "weight": [7, 5]}, "'age' is taken", {"length": "weight"}, 2),
        ({"size": [2, 2], "profile": ["dev", "qa"]}, "differ in column", {"profile": None}, 1),
    ],
)
def test_a_guess_about_records_is_a_warning(columns, doubt, choice, bins):
    frame = pd.DataFrame({"name": ["a", "b"], **columns})
    with pytest.warns(UserWarning, match=doubt):
        bppkit.pack(frame, 10)
    assert bppkit.pack(frame, 10, columns=choice).bins == bins


def test_whole_numbers_come_back_as_they_were_given():
    frame = pd.DataFrame({"id": [11, 12], "size": [7, 5]})
    assert sorted(bppkit.pack(frame, 10).contents) == [[11], [12]]


def test_a_frame_of_cartons_is_stock_and_each_bin_names_its_own():
    sides = {"length": [9, 4], "width": [9, 4], "height": [9, 4]}
    cartons = pd.DataFrame({"name": ["L", "S"], **sides, "quantity": [1, None]})
    solution = bppkit.pack([(9, 9, 9), (4, 4, 3), (4, 4, 3)], cartons, iterations=2)
    assert cartons.name[solution.stock_of_bins[solution.assignment]].tolist() == ["L", "S", "S"]
    assert bppkit.load(solution.to_dict()).instance.stock[1].name == "S"
    with pytest.raises(bppkit.InputError, match="a table goes in stock"):
        bppkit.read([(1, 1, 1)], stock_file=cartons)
    with pytest.raises(bppkit.InputError, match="takes an Instance"):
        bppkit.verify(solution, against=cartons)


def test_a_record_without_an_order_joins_no_other():
    frame = pd.DataFrame({"order": [1, None], "length": [5, 6]})
    with pytest.raises(bppkit.InputError, match=r"record 1.*'order'.*empty"):
        bppkit.read_orders(frame, stock=10)
