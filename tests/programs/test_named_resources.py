"""A capacity may name resources in place of a size."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bppkit

HOST = {"cpu": 8, "ram": 32}
PAIRS = [(4, 30), (4, 2), (1, 20), (7, 12), (1, 1)]
RECORDS = [{"cpu": cpu, "ram": ram} for cpu, ram in PAIRS]


@dataclass
class Machine:
    cpu: int
    ram: int


@pytest.mark.parametrize(
    "machines",
    [
        RECORDS,
        PAIRS,
        np.array(PAIRS),
        pd.DataFrame(RECORDS),
        pd.DataFrame(RECORDS).to_dict("list"),
        [Machine(*pair) for pair in PAIRS],
        dict(zip("abcde", RECORDS)),
        dict(zip("abcde", PAIRS)),
    ],
)
def test_every_container_gives_the_same_job(machines):
    solution = bppkit.pack(machines, HOST)
    assert (solution.bins, solution.status) == (3, "optimal")
    for members in solution.indices:
        assert (np.array(PAIRS)[members].sum(axis=0) <= (8, 32)).all()


@pytest.mark.parametrize(
    "name", ["mem", "weight", "volume", "time", "count", "value", "power", "disk_gb", "CPU 2", "w"]
)
def test_any_name_is_a_resource_in_either_place(name):
    records = [{"ram": 1, name: 6}, {"ram": 1, name: 6}, {"ram": 1, name: 2}]
    for capacity in ({"ram": 10, name: 10}, {name: 10, "ram": 10}):
        solution = bppkit.pack(records, capacity)
        assert (solution.bins, solution.instance.pieces) == (2, 3)


def test_what_is_not_named_is_zero():
    hosts = [{"gpu": 2, "cpu": 8, "cost": 5, "name": "large"}, {"cpu": 8, "cost": 1}]
    jobs = {"train": {"cpu": 1, "gpu": 2}, "web": {"cpu": 8}, "idle": {"gpu": 0}}
    for stock in (hosts, pd.DataFrame(hosts)):
        solution = bppkit.pack(jobs, stock)
        assert solution.cost == 6
        assert solution.stock_of_bins[solution.assignment[0]] == 0


def test_other_fields_keep_their_meaning():
    records = [{"name": "web", "cpu": 0.5, "ram": 16, "disk": 900, "quantity": 4}]
    assert bppkit.pack(records, HOST).contents == [["web", "web"]] * 2
    assert bppkit.pack(records, HOST | {"pieces": 1}).bins == 4
    assert bppkit.pack(records, HOST, limits={"disk": 1000}).bins == 4
    none = {"name": "off", "cpu": 9, "ram": 99, "disk": 0, "quantity": 0}
    assert bppkit.pack([none, *records, none], HOST).indices == [[1, 1]] * 2
    assert bppkit.pack([], HOST).bins == 0
    assert bppkit.fit({"cpu": 1, "ram": 10}, HOST).value == 3


def test_the_rules_and_the_current_bins_apply():
    fleet = {name: {"cpu": 2, "ram": 8} for name in ("db1", "db2", "api", "cache")}
    rules = {"apart": [["db1", "db2"]], "together": [["api", "cache"]]}
    first = bppkit.pack(fleet, HOST, **rules)
    assert sorted(map(len, first.contents)) == [1, 3]
    second = bppkit.pack(fleet | {"big": {"cpu": 1, "ram": 24}}, HOST, current=first, **rules)
    assert (second.bins, second.moves) == (2, 0)
    spread = bppkit.pack(fleet, HOST, current=[0, 1, 2, 3], pinned=["db2"], max_moves=2, **rules)
    assert (spread.bins, spread.moves, spread.assignment[1]) == (2, 2, 1)


def test_a_file_may_have_the_resources():
    Path("fleet.csv").write_text("name,cpu,ram\na,1,20\nb,1,20\n")
    assert bppkit.solve(bppkit.read("fleet.csv", stock=HOST)).bins == 2


@pytest.mark.parametrize(
    ("items", "capacity", "message"),
    [
        ([3, 4], {"sise": 10}, "has no size, so each item must give its sise"),
        (RECORDS, {"cores": 8, "ram": 32}, "'cores' is taken as a resource, but the items have no"),
        (
            RECORDS,
            {"cpu": 8, "memory": 32},
            "'memory' is taken as a resource, but the items have no",
        ),
        (RECORDS, [{"cpu": 8}, {"ram": 32}], "more than zero of the same one of cpu, ram"),
        (RECORDS, {"cpu": 8, "ram": 16}, "item 0.*ram"),
        (RECORDS, {"cpu": "many"}, "the stock's cpu: 'many' is not a number"),
    ],
)
def test_a_mistake_is_named(items, capacity, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack(items, capacity)
