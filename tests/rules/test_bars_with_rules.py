import random
import warnings

import numpy as np
import pytest
from rules.brute_force import draw_job, optimum

import bppkit


def solved(job, **keywords):
    """Solve a job. A bound that fails its check warns, and that is an error here."""
    with warnings.catch_warnings(action="error"):
        solution = bppkit.solve(bppkit.read(job), **({"iterations": 30} | keywords))
    assert bppkit.verify(bppkit.load(solution.to_dict()), against=bppkit.read(job))
    return solution


def bars(sizes, capacity=10, **rules):
    items = [{"size": [own]} if isinstance(own, int) else own for own in sizes]
    return {"items": items, "stock": [{"size": [capacity]}]} | rules


@pytest.mark.parametrize("exactly", [True, False])
@pytest.mark.parametrize("seed", range(60))
def test_small_jobs_match_a_brute_force(seed, exactly):
    job = draw_job(random.Random(seed), pieces=6)
    best = optimum(job)
    try:
        solution = solved(
            job, settings={"exact_division": exactly}, iterations=30 if exactly else 8
        )
    except bppkit.InputError:
        assert best is None
        return
    if best is None:
        assert solution.status == "partial"
    elif solution.value is not None:
        assert solution.value <= best <= solution.upper_bound
        assert solution.value == best or not exactly
    elif exactly or not solution.unplaced:
        assert solution.lower_bound <= best <= solution.cost
        assert solution.cost == best or not exactly


def test_an_odd_cycle_is_bounded_by_the_lp_and_not_by_a_clique():
    job = bars([1] * 15, 100, apart=[[i, (i + 1) % 15] for i in range(15)])
    solution = solved(job, iterations=200)
    assert (solution.bins, bppkit.verify(solution).proof) == (3, "certificate")
    assert solution.certificate[0]["evidence"]["kind"] == "patterns"
    assert bppkit.bound(bppkit.read(job), only="clique").lower_bound == 2


def test_a_clique_mixes_conflicts_and_sizes():
    job = bars([6, 6, 6, 1, 1], apart=[[i, j] for i in range(4) for j in (3, 4) if i < j])
    assert bppkit.bound(bppkit.read(job), only="clique").lower_bound == 5


def test_a_tag_of_very_many_copies_is_a_clique():
    item = {"size": [1], "quantity": 10**9, "tags": ["db"]}
    solution = solved(bars([item], apart=[["db", "db"]]))
    assert (solution.bins, solution.status) == (10**9, "optimal")


def test_each_class_counts_for_the_bins_that_it_fills():
    items = [{"size": [1], "quantity": 11, "class": name} for name in "abc"]
    found = bppkit.bound(bppkit.read(bars(items, max_classes=1)), only="classes")
    assert found.lower_bound == 6


def test_the_bound_counts_a_set_as_one_piece_with_its_kerfs():
    items = [{"size": [2], "quantity": 2, "together": name} for name in "abcdefghijklmn"]
    solution = solved(bars(items, kerf=1))
    assert (solution.bins, bppkit.verify(solution).proof) == (14, "certificate")


def test_a_piece_may_answer_to_both_sides_of_a_pair_alone():
    both = {"size": [1], "tags": ["a", "b"]}
    assert solved(bars([both, 1], apart=[["a", "b"]])).bins == 1
    assert solved(bars([both | {"quantity": 2}], apart=[["a", "b"]])).bins == 2


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (
            bars([{"size": [6], "together": "x"}, 1, {"size": [5], "together": "x"}]),
            r"item 0 \(6\), item 2 \(5\) must be together, but .* length of 11 is over the 10",
        ),
        (
            bars([{"size": [1], "together": "x"}] * 3, apart=[[0, 2]]),
            r"together, but item 0 \(1\), item 2 \(1\) must also be apart",
        ),
        (
            bars(
                [{"size": [1], "together": "x", "quantity": 2, "tags": ["db"]}], apart=[["db"] * 2]
            ),
            "2 of item 0 .* they must also be apart by the tag 'db'",
        ),
        (
            bars([{"size": [1], "together": "x", "class": c} for c in "ab"], max_classes=1),
            r"they are of 2 classes \(a, b\)",
        ),
        (
            bars([{"size": [1], "together": "x", "material": m} for m in ("oak", "ash")]),
            "they are of ash, oak",
        ),
        (
            {"items": [{"size": [8], "only_on": [1]}], "stock": [{"size": [9]}, {"size": [7]}]},
            r"item 0 \(8\) fits none of the stock that it may use \(7\)",
        ),
        (bars([{"size": [1], "tags": ["food"]}], apart=[["food", "fod"]]), "did you mean 'food'"),
        (bars([1, 2], apart=[[0, 2]]), "apart names item 2, but there are 2 items"),
        (bars([{"size": [1], "only_on": [1]}]), "only_on names stock 1"),
    ],
)
def test_rules_that_cannot_be_met_are_refused_with_their_items(job, message):
    with pytest.raises(bppkit.InputError, match=message):
        solved(job)


def test_a_share_with_too_few_bins_for_its_rules_is_refused():
    share = {"stock": [{"size": [None], "quantity": 2}]}
    with pytest.raises(bppkit.InputError, match=r"item 1 \(2\), item 2 .* takes 3 bins, but there"):
        solved(bars([1, 2, 3, 4], apart=[[1, 2], [2, 3], [1, 3]]) | share)
    with pytest.raises(bppkit.InputError, match=r"3 classes \(a, b, c\) do not go into 2 bin"):
        solved(bars([{"size": [1], "class": name} for name in "abc"], max_classes=1) | share)


def test_with_values_a_set_that_fits_nowhere_is_left_out_whole():
    items = [{"size": [6], "together": "x"}, {"size": [5], "together": "x"}, 3]
    solution = solved(bars(items, objective="value"))
    assert (solution.value, solution.status) == (3, "optimal")


def test_a_dense_graph_of_conflicts_reaches_a_planted_plan():
    generator = np.random.default_rng(3)
    bar = np.repeat(np.arange(60), 3)
    cuts = np.sort(generator.integers(20, 80, (60, 2)))
    sizes = np.diff(cuts + np.arange(2), prepend=0, append=100).ravel()
    conflict = np.triu((generator.random((180, 180)) < 0.6) & (bar[:, None] != bar))
    job = bars(sizes.tolist(), 101, apart=np.argwhere(conflict).tolist())
    assert solved(job, iterations=300).bins == 60


def test_the_first_plan_keeps_the_pieces_of_many_classes_with_their_own():
    sizes = np.random.default_rng(0).integers(20, 100, 20_000).tolist()
    items = [{"size": [size], "class": f"c{i % 200}"} for i, size in enumerate(sizes)]
    solution = solved(bars(items, 1000, max_classes=2), iterations=0)
    assert solution.bins <= 1.05 * solution.lower_bound


def test_only_a_job_with_these_keys_takes_version_3():
    assert solved(bars([1, 2])).to_dict()["version"] == 1
    assert solved(bars([1, 2], objective="value")).to_dict()["version"] == 2
    for job in (bars([1, 2], apart=[[0, 1]]), bars([{"size": [1], "together": "x"}, 2])):
        assert solved(job).to_dict()["version"] == 3
