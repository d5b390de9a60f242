"""The best bound of each instance, the rows of failed methods, and the convergence plot."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from jobs import command

import bppkit
from bppkit.comparison import convergence, instance_bounds
from bppkit.comparison.runs import Result
from bppkit.engine.method_table import METHODS
from bppkit.instances.generators import generate

NEEDS_THE_LP = [19, 31, 38, 41, 44] * 4  # the quick bounds give 7, and the LP 8


def alone(job):
    return range(len(job.sizes))


def broken(job):
    raise ValueError("no")


@pytest.fixture
def bounded(monkeypatch):
    """The instances whose best bound is worked out."""
    seen, real = [], instance_bounds.best_bound
    monkeypatch.setattr(instance_bounds, "best_bound", lambda *a: seen.append(a[0]) or real(*a))
    return seen


def test_the_bound_is_worked_out_once_whatever_the_methods_had_time_for(bounded):
    job = bppkit.read(NEEDS_THE_LP, stock=100)
    for _ in range(2):
        found = bppkit.compare(job, [alone, "ffd"], seeds=2, time_limit=0, output="t.csv")
        rows = found.to_dict()["rows"]
        assert [(row["bound"], row["optimum"]) for row in rows] == [(8, 8)] * 2
        assert {(run["lower_bound"], run["best_bound"]) for run in found.runs} == {(7, 8)}
    saved = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert ([row["best_bound"] for row in saved], len(bounded)) == (["8"] * 4, 1)


def test_a_bound_that_was_cut_short_says_so_and_resumes_with_more_time():
    Path("job.txt").write_text("\n".join(map(str, [20, 100, *NEEDS_THE_LP])))
    call = ("compare", "job.txt", "-m", "ffd", "--time-limit", 0, "-o", "t.csv", "--latex", "t.tex")
    short = command(*call, "--bound-seconds", 1e-9)
    assert ("7*" in short.stdout, "* The bound was cut short" in short.stdout) == (True, True)
    assert "--bound-seconds gives it more" in short.stderr
    assert "cut short" in Path("t.tex").read_text()
    full = command(*call, "--json")
    [row] = json.loads(full.stdout)["rows"]
    assert (row["bound"], row["bound_cut_short"], "1 of 1 runs" in full.stderr) == (8, False, True)


def test_the_best_bound_on_value_is_an_upper_one():
    job = bppkit.read([(6, 6), (7, 6), (6, 8)] * 9, stock="10x10:5", objective="value")
    found = bppkit.compare(job, "auto", time_limit=0)
    [run], [row] = found.runs, found.to_dict()["rows"]
    assert run["upper_bound"] > run["best_bound"] == -row["bound"] == bppkit.bound(job).upper_bound


def test_a_method_whose_runs_all_failed_keeps_its_rows():
    jobs = [bppkit.read([6] * count, stock=10) for count in (2, 3)]
    with pytest.warns(UserWarning, match="broken"):
        found, lone = (bppkit.compare(jobs, own, seeds=2) for own in ([broken, "ffd"], broken))
    table = found.to_dict()
    figures = [(row["method"], row["mean"], row["bound"], row["failed"]) for row in table["rows"]]
    assert figures[:2] == [("broken", None, 2, 2), ("ffd", 2, 2, 0)]
    assert [(row["best"], row["failed"]) for row in table["totals"]] == [(None, 4), (5, 0)]
    for comparison in (found, lone):
        assert str(comparison).count("broken  failed") == 3
        comparison.save_latex("t.tex")
        assert r"broken$^\dagger$ & 0 & 0 & - & -" in Path("t.tex").read_text()
    lone.save_convergence("curves.svg")
    lone.save_profile("profile.svg")


@pytest.mark.parametrize(
    "method", [m for m in METHODS if m.kind == "iterative"], ids=lambda m: m.name
)
def test_a_curve_falls_to_the_result_within_the_evaluations(method):
    job = generate("triplets", 90) if method.dimension == 1 else generate("class10", 40)
    job = bppkit.read(job.to_dict(), rotate=False)
    settings = {"population": 6} if "population" in method.setting_names else {}
    [run] = bppkit.compare(job, [(method.name, settings)], evaluations=200, bound_seconds=0).runs
    _, evaluations, costs = np.array(json.loads(run["curve"])).T
    assert (np.diff(evaluations) >= 0).all()
    assert (np.diff(costs) < 0).all()
    assert (costs[-1], 0 < evaluations[-1] <= run["evaluations"]) == (run["cost"], True)


def run_with(curve, evaluations, method="a"):
    cost = curve[-1][2]
    figures = {"bins": cost, "cost": cost, "lower_bound": 4, "known": 5, "seconds": 9.0}
    names = {"file": "", "instance": "$x", "method": method, "status": "feasible", "key": ""}
    return Result(seed=0, curve=json.dumps(curve), evaluations=evaluations, **figures, **names)


def test_the_spread_starts_when_all_seeds_have_a_plan_and_keeps_those_that_ended():
    runs = [
        run_with([(1, 10, 9), (2, 30, 5)], 30),
        run_with([(3, 20, 8), (4, 50, 7)], 90),
        run_with([(1, 10, 6)], 90),
    ]
    spread = convergence.spread_of(runs, "evaluations")
    assert spread.at.tolist() == [20, 30, 50, 90]
    assert spread.median.tolist() == [8, 6, 6, 6]
    assert (spread.least.tolist(), spread.most.tolist()) == ([6, 5, 5, 5], [9, 8, 7, 7])
    assert convergence.spread_of(runs, "seconds").at.tolist() == [3, 4, 9]


def test_a_row_of_an_earlier_release_is_drawn_from_its_history():
    run = run_with([(0, 0, 6)], None)
    run.curve, run.history = "", "[[1, 0, 8, 9.5], [2, 1, 6, 7.5]]"
    assert convergence.spread_of([run], "seconds").median.tolist() == [8, 6, 6]


def test_curves_that_tie_are_all_seen():
    from matplotlib import colors, image

    tied = [run_with([(1, 10, 9), (2, 30, 6)], 90, method) for method in "abcd"]
    bppkit.Comparison(tied).save_convergence("curves.png", by="evaluations")
    pixels = image.imread("curves.png")[90:, :, :3]  # below the legend
    for colour in ("C0", "C1", "C2", "C3", convergence._OPTIMUM_COLOUR):
        assert (abs(pixels - colors.to_rgb(colour)).max(axis=2) < 0.05).sum() > 300
    with pytest.raises(bppkit.InputError, match="seconds or evaluations"):
        bppkit.Comparison(tied).save_convergence("curves.png", by="generations")


def test_a_baseline_runs_although_the_greedy_plan_meets_the_bound():
    found = bppkit.compare(bppkit.read([6, 6, 4, 4], stock=10), ["milp", "arcflow", "cpsat"])
    assert [(run["status"], run["bins"]) for run in found.runs] == [("optimal", 2)] * 3
    assert "0.000\n" not in f"{found}\n"


@pytest.mark.parametrize(("longest", "scale"), [(3, "linear"), (60, "log"), (10**6, "log")])
def test_a_figure_has_one_kind_of_axis_with_whole_evaluations(longest, scale, monkeypatch):
    figures = []
    monkeypatch.setattr(convergence, "save_figure", lambda figure, _: figures.append(figure))
    runs = [run_with([(1, 1, 9)], end, "a") for end in (1, 2, longest)]
    for number, run in enumerate(runs):
        run.instance = str(number)
    bppkit.Comparison(runs).save_convergence("curves.png", by="evaluations")
    assert [axes.get_xscale() for axes in figures[0].axes] == [scale] * 3
    for axes in figures[0].axes:
        low, high = axes.get_xlim()
        ticks = [tick for tick in axes.get_xticks() if low <= tick <= high]
        assert len(ticks) >= 2
        assert all(tick == round(tick) for tick in ticks)
