from pathlib import Path

import numpy as np
import pytest
from jobs import ordered

import bppkit
from bppkit.instances.generators import generate


def test_read_all_gives_every_instance_of_a_file():
    Path("two.txt").write_text("2\n a\n 10 2 1\n4\n6\n b\n 10 3 2\n5\n5\n5\n")
    found = bppkit.read_all("two.txt", kerf=1, columns=None)
    assert [(job.name, job.pieces, job.kerf) for job in found] == [("a", 2, 1), ("b", 3, 1)]
    with pytest.raises(TypeError, match="fallback"):
        bppkit.read_all("two.txt", fallback=found[0])


def test_a_bound_needs_no_solve():
    found = bppkit.bound(bppkit.read([4] * 5, stock="10::2.5"))
    assert (found.lower_bound, found.complete) == (7.5, True)
    assert {row["name"]: row["bound"] for row in found.bounds}.items() >= {
        "L1": 5,
        "LP": 7.5,
    }.items()
    assert not bppkit.bound(generate("uniform", 50), time_limit=0).complete


def test_known_values_are_found_by_name():
    names = ("HARD0", "u120_00", "falkenauer_u120_00", "N4W2B1R3")
    assert list(map(bppkit.best_known, names)) == [56, 48, 48, 100]
    rules = ({"rotate": False}, {"rotate": True})
    totals = [sum(bppkit.best_known(f"class1-20-{n}", **r) for n in range(1, 11)) for r in rules]
    assert totals == [71, 66]
    assert bppkit.best_known(generate("uniform", 50)) is None
    with pytest.raises(bppkit.InputError, match=r"no benchmark.*choose from HARD"):
        bppkit.best_known("HARD10")
    with pytest.raises(bppkit.InputError, match=r"several.*Schwerin1_BPP1, Schwerin2_BPP1"):
        bppkit.best_known("BPP1")


def test_an_assignment_becomes_a_solution_with_a_bound():
    job = ordered([(6, 2), (4, 2)], 10)
    solution = bppkit.from_assignment(job, [7, 0, 0, 3])
    assert (solution.contents, solution.lower_bound) == ([[6, 4], [4], [6]], 2)
    assert bppkit.from_assignment(job, np.array([0.0, 1, 1, 0])).status == "optimal"
    assert bppkit.from_assignment(job, [0, -1, 0, 1]).unplaced == [(0, 1)]
    two = bppkit.read([6, 4], stock=["10::3", "6::1"])
    assert bppkit.from_assignment(two, [0, 1], stock=[1, 1]).cost == 2
    assert bppkit.from_assignment(bppkit.read([], stock=5), []).bins == 0


def test_the_placements_of_a_solution_give_it_back():
    sizes = [(0.1, 0.7), (0.2, 0.3), (0.7, 0.4), (0.3, 0.3), (0.6, 0.5)]
    first = bppkit.pack(sizes, (1.1, 0.7), kerf=0.05, trim=0.05, guillotine=True)
    bins, corners, lying = zip(*first.placements)
    turned = [size != given for size, given in zip(lying, sizes)]
    again = bppkit.from_assignment(first.instance, bins, corners, turned)
    assert again.placements == first.placements
    again.save("solution.json")
    assert bppkit.verify(bppkit.load("solution.json")).ok
    assert all("cuts" in layout for layout in again.layouts)


@pytest.mark.parametrize(
    ("sizes", "stock", "arguments", "message"),
    [
        ([6, 5], 10, ([4, 4],), "bin 4: overfull, with 11"),
        ([6, 5], 10, ([0],), "each of the 2 pieces"),
        ([6, 5], 10, ([0, 0.5],), r"assignment\[1\] is 0.5"),
        ([6, 5], 10, ([0, None],), r"assignment\[1\] is nan"),
        ([6, 5], 10, ([0, -2],), r"assignment\[1\] is -2"),
        ([6, 5], 10, ([[0], [1, 2]],), "list or an array"),
        ([6, 5], "10:1", ([0, 1],), "2 used, but only 1"),
        ([6, 5], ["10", "8"], ([0, 1],), "kind of each bin"),
        ([6, 5], 10, ([0, 1], [0, 0]), "no positions"),
        ([(2, 3)] * 2, (4, 4), ([0, 0],), "need positions"),
        ([(2, 3)] * 2, (4, 4), ([0, 0], [(0, 0), (1, 0)]), "bin 0: items 0 and 1 overlap"),
        ([(2, 3)] * 2, (4, 4), ([0, 0], [(0, 0), (2, 0)], [0, 1]), "item 1 leaves"),
        ([(2, 3)] * 2, (4, 4), ([0, 0], [(0, 0), (np.nan, 0)]), r"positions\[1\]"),
    ],
)
def test_a_bad_assignment_is_refused_with_its_place(sizes, stock, arguments, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.from_assignment(bppkit.read(sizes, stock=stock), *arguments)
