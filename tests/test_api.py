import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from jobs import ordered, rows_of

import bppkit
import bppkit.hungarian
from bppkit.instances.generators import generate


def keywords(function):
    return " ".join(inspect.signature(function).parameters)


def test_the_public_names_are_pinned():
    names = (
        "Bounds Comparison Formulation InputError Instance Interrupted Job Move Placement Solution "
        "Verdict best_known bound compare fit formulate from_assignment load pack read read_all "
        "read_orders solve solve_all stream verify write_report"
    )
    assert bppkit.__all__ == names.split()
    assert all(getattr(bppkit, name).__doc__ for name in bppkit.__all__)
    assert bppkit.hungarian.__all__ == ["align", "crossover", "distance", "recombine"]
    assert keywords(bppkit.pack) == (
        "sizes capacity method time_limit iterations seed workers kerf trim rotate guillotine "
        "stages balance settings first_cut min_offcut prefer bins longest_side powers_of_two "
        "spill objective values limits uses support apart together tags only_on classes "
        "max_classes current existing_bins pinned max_moves columns stock_file "
        "stock_columns roll deduct_banding unit decimal executor start on_improve stop"
    )
    assert keywords(bppkit.read) == (
        "source stock stock_file kerf trim rotate guillotine stages instance unit decimal "
        "columns stock_columns sheet separator encoding format first_cut min_offcut deduct_banding "
        "roll bins longest_side powers_of_two objective limits support apart together tags "
        "only_on classes max_classes current existing_bins pinned max_moves values uses spill"
    )
    assert (
        keywords(bppkit.solve)
        == "instance method time_limit iterations seed workers balance settings executor start "
        "on_improve prefer stop"
    )
    assert keywords(bppkit.write_report) == "solution path kind"
    assert keywords(bppkit.stream) == "items capacity key buffer max_pieces too_long"
    assert keywords(bppkit.verify) == "solution against"
    assert keywords(bppkit.bound) == "instance time_limit only"
    assert keywords(bppkit.best_known) == "instance rotate guillotine"
    assert keywords(bppkit.from_assignment) == "instance assignment positions rotated stock"
    assert keywords(bppkit.formulate) == "instance method bins balance settings"
    assert keywords(bppkit.Formulation.solve) == (
        "self time_limit iterations seed workers solver parameters log warm_start start"
    )
    assert keywords(bppkit.compare) == (
        "instances methods seeds seed seconds evaluations early_stop time_limit iterations "
        "settings balance workers executor output bound_seconds"
    )
    solution = bppkit.pack([1], 1)
    for value, members in (
        (
            solution,
            "bins cost lower_bound gap status assignment contents placements layouts unplaced "
            "indices loads bin_names imbalance gravity_offset history run instance to_dict save",
        ),
        (
            bppkit.formulate(solution.instance),
            "problem objective x used stock bins instance result solve value export read_values",
        ),
        (bppkit.Comparison, "runs to_dict save_latex save_profile save_convergence"),
        (bppkit.bound(solution.instance), "lower_bound complete bounds fractional duals seconds"),
        (solution.instance, "name dimension pieces notes to_dict"),
        (bppkit.verify(solution), "ok faults lower_bound gap proof"),
    ):
        assert set(members.split()) <= set(dir(value))


def test_assignment_follows_the_input_order():
    sizes = np.random.default_rng(0).integers(1, 60, 5000)
    solution = bppkit.pack(sizes, 100)
    loads = np.bincount(solution.assignment, sizes)
    assert len(loads) == solution.bins
    assert 0 < loads.min() <= loads.max() <= 100


def test_assignment_lists_every_copy():
    assert sorted(bppkit.solve(ordered([(6, 3), (4, 3)], 10)).assignment.reshape(2, 3)[1]) == [
        0,
        1,
        2,
    ]


@pytest.mark.parametrize(
    "sizes",
    [
        [0.1, 0.2],
        np.array([0.1, 0.2]),
        np.array([0.1, 0.2], np.float32),
        [Decimal("0.1"), Fraction(1, 5)],
        iter([0.1, 0.2]),
        pd.Series([0.1, 0.2]),
    ],
)
def test_decimals_are_exact(sizes):
    assert bppkit.pack(sizes, 0.3).bins == 1


def test_long_floats_never_overfill_a_bin():
    sizes = np.random.default_rng(1).random(300)
    assert np.bincount(bppkit.pack(sizes, 1, iterations=3).assignment, sizes).max() <= 1
    assert bppkit.pack([1 / 3] * 3, 1).bins == 1
    assert (
        bppkit.pack(np.random.default_rng(1).random((30, 2)), (1, 1), iterations=3).status
        != "partial"
    )


def test_the_input_array_is_left_alone():
    sizes = np.array([4, 6, 2])
    bppkit.pack(sizes, 10)
    sizes[0] = 5
    assert sizes.tolist() == [5, 6, 2]


@pytest.mark.parametrize(
    ("sizes", "capacity", "message"),
    [
        ([3, 24], 20, r"item 1 \(24\) fits no stock"),
        ([(3, 30)], (20, 20), "even turned"),
        ([(3, 3), (3, 0)], (20, 20), "item 1.*above zero"),
        ([3, -1.5], 20, "item 1.*negative"),
        ([3, float("nan")], 20, "item 1.*finite"),
        ([3, "x"], 20, "item 1.*not a number"),
        ([3, None], 20, "item 1.*not a number"),
        ([(1, 2)], 20, "one number"),
        ([(1, 2), 3], (5, 5), "item 1 has 1 side"),
        ([3], 0, "above zero"),
        ([3], None, "give the stock"),
        ([3], "big", "SIZE"),
        ([10**16], 10**16, "15 digits"),
        ([10**30], 5, "15 digits"),
        (5, 10, "list or an array"),
    ],
)
def test_bad_input_names_its_place_and_cause(sizes, capacity, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack(sizes, capacity)


def test_totals_past_int64_are_refused():
    with pytest.raises(bppkit.InputError, match="too large"):
        bppkit.solve(ordered([(10**14 + 1, 10**12)], 10**14 + 3))
    with pytest.raises(bppkit.InputError, match="too large"):
        bppkit.pack([(10**12 + 1, 10**12)], (10**13, 10**13))


def test_dicts_records_and_frames_are_parts_lists():
    records = [{"Name": "side", "Length": 720, "Width": 560.5, "Qty": 2}]
    for data in (records, pd.DataFrame(records)):
        instance = bppkit.read(data, stock=(2440, 1220))
        assert (rows_of(instance), instance.items.labels) == ([(720, 560.5, 2)], ("side",))
    solution = bppkit.pack({"a": 5, "total": 9, "c": 5}, 10)
    assert solution.instance.items.labels == ("a", "total", "c")
    assert solution.assignment[0] == solution.assignment[2] != solution.assignment[1]


def test_a_record_without_a_size_is_an_error():
    with pytest.raises(bppkit.InputError, match="record 1"):
        bppkit.pack({"a": 5, "b": None}, 10)


def test_solves_run_in_several_threads_at_once():
    jobs = [generate(kind, 40, seed) for kind in ("triplets", "class3") for seed in range(3)]
    alone = [bppkit.solve(job, iterations=8).layouts for job in jobs]
    with ThreadPoolExecutor(6) as pool:
        assert [
            s.layouts for s in pool.map(lambda job: bppkit.solve(job, iterations=8), jobs)
        ] == alone


def test_a_small_job_loads_no_solver_library():
    code = """
import sys, bppkit
bppkit.pack([5, 7, 3, 5, 12], 14)
heavy = {"numba", "highspy", "ortools", "pulp", "networkx", "matplotlib", "scipy.optimize"}
print(sorted(heavy & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
