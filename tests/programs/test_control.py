"""Stopping a solve, seeds, the log, and the lists that a solution has for a program."""

import inspect
import json
import logging
import random
import threading
from pathlib import Path

import pandas as pd
import pytest
from jobs import command

import bppkit

draw = random.Random(0)
PARTS = [(draw.randint(20, 70), draw.randint(20, 70)) for _ in range(60)]
LENGTHS = [draw.randint(20, 70) for _ in range(30)]


def test_another_thread_stops_a_solve():
    stop = threading.Event()
    threading.Timer(0.1, stop.set).start()
    solution = bppkit.pack(PARTS, (100, 100), time_limit=600, stop=stop)
    assert solution.run["interrupted"]
    assert (solution.status, bppkit.verify(solution).ok) == ("feasible", True)


@pytest.mark.parametrize("method", ["auto", "gga", "island-gga", "cpsat"])
def test_a_stop_that_is_set_at_once_still_gives_a_plan(method):
    (stop := threading.Event()).set()
    assert not bppkit.pack(LENGTHS, 100, method=method, stop=stop).unplaced


def test_an_unused_stop_changes_nothing():
    stop = threading.Event()
    assert "interrupted" not in bppkit.pack(LENGTHS, 100, stop=stop).run
    assert not stop.is_set()
    with pytest.raises(bppkit.InputError, match=r"stop takes a threading\.Event"):
        bppkit.pack(LENGTHS, 100, stop=5)


@pytest.mark.parametrize("seed", [2**64 - 1, 2**63, -(2**63), -1])
def test_any_seed_of_64_bits_is_accepted(seed):
    for method in ("auto", "pbea", "gga", "hungarian-ea"):
        solution = bppkit.pack(LENGTHS, 100, method=method, seed=seed, iterations=2)
    bppkit.pack(PARTS[:20], (100, 100), seed=seed, iterations=2)
    bppkit.pack([size + 0.001 * size**2 for size in LENGTHS], bins=11, seed=seed, iterations=5)
    solution.save("seeded.json")
    assert bppkit.load("seeded.json").run["seed"] == seed % 2**64


@pytest.mark.parametrize("seed", [2**64, -(2**63) - 1, 1.5])
def test_any_other_seed_is_refused(seed):
    with pytest.raises(bppkit.InputError, match="at most 64 bits"):
        bppkit.pack([1], 2, seed=seed)


@pytest.mark.parametrize("sizes", [LENGTHS, LENGTHS[:5]])
def test_progress_goes_to_the_logger(sizes, caplog):
    bppkit.pack(sizes, 100)
    assert not caplog.records
    shown = []
    with caplog.at_level(logging.INFO, "bppkit"):
        solution = bppkit.pack(sizes, 100, on_improve=shown.append)
    first, *_, better, last = caplog.messages
    assert "with auto, time limit 10" in first
    assert f"cost {solution.cost}, bound" in better
    assert repr(solution) in last
    assert shown[-1].cost == solution.cost


def test_verbose_prints_the_log_beside_the_json():
    Path("job.txt").write_text("3\n3\n7\n7\n")
    solve = ("solve", "job.txt", "--stock", 10, "--json")
    result = command(*solve, "--verbose")
    assert json.loads(result.stdout)["bins"] == 2
    assert "cost 2, bound 2" in result.stderr
    assert "cost 2" not in command(*solve).stderr


def test_indices_are_positions_in_every_chunk_of_a_frame():
    frame = pd.DataFrame({"length": [6, 6, 3, 7, 7, 2]})
    for chunk in (frame[:3], frame[3:]):
        solution = bppkit.pack(chunk, 9)
        assert sorted(i for own in solution.indices for i in own) == [0, 1, 2]
        assert [chunk["length"].iloc[own].sum() for own in solution.indices] == solution.loads


def test_indices_count_rows_that_are_left_out_or_split():
    items = [{"size": 9, "quantity": 0}, {"size": 4, "quantity": 2}, {"size": 5, "quantity": 1}]
    assert sorted(bppkit.pack(items, 8).indices) == [[1, 1], [2]]
    solution = bppkit.pack(items[1:], 9, current=[[0, 2], 2], max_moves=0)
    assert (solution.indices, solution.loads) == ([[0], [], [1, 0]], [4, 0, 9])


def test_loads_follow_the_bins():
    assert bppkit.pack([0.1, 0.2], 1, kerf=0.05).loads == [0.3]
    assert bppkit.pack([2], bins=3).loads == [2, 0, 0]
    assert bppkit.pack([{"size": 5, "quantity": 4}], 10).loads == [10, 10]
    assert bppkit.pack([(0.5, 3), (1, 1)], (4, 4)).loads == [2.5]
    assert bppkit.pack([], 5).loads == bppkit.pack([], 5).indices == []


def test_the_docstring_of_pack_explains_each_argument():
    for function in (bppkit.pack, bppkit.stream):
        lines = inspect.getdoc(function).partition("Args:\n")[2].splitlines()
        named = [line.split(":")[0].strip() for line in lines if not line.startswith(" " * 8)]
        assert named == list(inspect.signature(function).parameters)
