"""The grid of cells and the coded columns, which let a long list be read a column at a time."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bppkit
from bppkit.instances.cells.grid import Grid
from bppkit.instances.read_options import ReadOptions
from bppkit.instances.reader import read_data
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.block_reader import BlockReader
from bppkit.instances.tables.columns import Block, assign, choose_sides
from bppkit.instances.tables.parts.coded import Coded, combined

_CELLS = st.sampled_from(["", "a", "7", 7, (1, 2)])


@given(st.lists(st.lists(_CELLS, max_size=4), max_size=8), st.integers(0, 8))
def test_a_grid_gives_back_its_rows(lists, cut):
    rows = list(enumerate(lists, 1))
    grid = Grid.of(rows)
    assert list(grid) == [grid[index] for index in range(len(rows))] == rows
    assert grid[:cut] + rows[cut:] == rows
    assert grid.filled() == [row for row in rows if any(row[1])]


def test_a_change_leaves_the_table_as_it_was():
    table = Grid.of([(1, ["a", "b"]), (2, ["c", "d"])])
    part = table[1:]
    part.set_column(0, ["e"])
    assert (table[1], part[0]) == ((2, ["c", "d"]), (2, ["e", "d"]))


@given(st.lists(st.tuples(_CELLS, _CELLS), max_size=12))
def test_coded_columns_keep_the_value_of_each_row(pairs):
    first, second = (Coded.of([pair[side] for pair in pairs]) for side in (0, 1))
    both = combined(lambda *own: own, first, second)
    assert both.tolist() == pairs
    assert both.take(np.arange(len(pairs))[::-2]).values == list(dict.fromkeys(pairs[::-2]))


def test_the_thinnest_side_may_be_the_thickness():
    columns = assign(["Length", "Width", "Height"], {})
    choose_sides(columns, 2)
    columns.thinnest_is_thickness = True
    rows = Grid.of([(2, ["12", "300", "500"]), (3, ["400", "9", "200"])])
    entries = BlockReader(Block(columns, rows), ".", 2, Account("line")).entries(False)
    sides = [[side.value for side in (*entry.size, *entry.section)] for entry in entries]
    assert sides == [[300, 500, 12], [400, 200, 9]]


def test_one_absurdly_wide_row_is_refused(tmp_path):
    (tmp_path / "wide.csv").write_text("length;qty\n" + "5;1\n" * 9000 + "5;" * 9000)
    with pytest.raises(bppkit.InputError, match="far more than the others"):
        bppkit.read(tmp_path / "wide.csv", stock=10)


def test_a_long_list_needs_little_memory_for_each_row():
    count = 30_000
    lines = [f"P{i},{100 + i % 700},{50 + i % 300},{1 + i % 4}" for i in range(count)]
    lines.insert(20_000, "Total,,,")
    data = "\n".join(["label,length,width,quantity", *lines]).encode()
    options = ReadOptions(stock="2000x1000")
    read = partial(read_data, data, "long.csv", options.stock_lines(), options, [])
    read()  # imports do not count
    tracemalloc.start()
    [job] = read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert job.items.sizes[:, 0].tolist() == [100 + i % 700 for i in range(count)]
    assert "skipped line 20002: a total" in job.notes
    assert peak < 400 * count
