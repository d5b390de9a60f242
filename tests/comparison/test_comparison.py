import csv
import json
import sys
from pathlib import Path

import pytest
from jobs import command, shell

import bppkit
from bppkit.comparison import plots
from bppkit.comparison.comparison import Comparison
from bppkit.comparison.paired_tests import holm
from bppkit.comparison.runs import Result
from bppkit.engine.method_table import METHODS
from bppkit.instances.generators import generate

ITERATIVE = [method for method in METHODS if method.kind == "iterative"]


def hard_job(method):
    return generate("triplets", 90) if method.dimension == 1 else generate("class10", 60)


def results_of(costs, seconds=1.0):
    """From each method's costs on the instances; None stands for no plan."""
    return [
        Result(
            file="f",
            instance=str(index),
            method=method,
            seed=0,
            cost=cost,
            status="feasible" if cost else "failed",
            seconds=seconds * (1 + rank),
            set="ab"[index % 2],
            key="",
        )
        for rank, (method, own) in enumerate(costs.items())
        for index, cost in enumerate(own)
    ]


def test_one_method_runs_under_several_settings_which_are_recorded():
    command("generate", "triplets", "-n", 30, "-o", "job.json")
    methods = ["pbea", "pbea,crossover=sorted,population=4", "pbea,crossover=shuffle"]
    call = ["compare", "job.json", "--set", "population=6", "--iterations", 2, "-o", "t.csv"]
    found = json.loads(command(*call, *(f"-m{method}" for method in methods), "--json").stdout)
    assert [row["method"] for row in found["rows"]] == methods
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    saved = {(s["crossover"], s["population"]) for s in (json.loads(r["settings"]) for r in rows)}
    assert (len(rows), saved) == (2, {("shuffle", 6), ("sorted", 4)})
    assert json.loads(rows[0]["limits"])["iterations"] == 2
    again = command(*call, "-m", "pbea", "-m", "pbea", "--set", "population=6").stderr
    assert all(words in again for words in ("-m pbea is given", "--set population is", "1 of 1"))


@pytest.mark.parametrize("method", ITERATIVE, ids=lambda m: m.name)
@pytest.mark.parametrize("evaluations", [1, 13, 450])
def test_a_budget_of_evaluations_replaces_the_generations(method, evaluations):
    wanted = {"population": 6, "generations": 1, "islands": 3, "moves": 1}
    settings = {key: value for key, value in wanted.items() if key in method.setting_names}
    job = bppkit.read(hard_job(method).to_dict(), rotate=method.name != "uts")
    found = bppkit.compare(
        job, [(method.name, settings)], evaluations=evaluations, early_stop=False
    )
    assert found.runs[0]["evaluations"] == evaluations


def test_a_budget_of_seconds_replaces_the_generations():
    chosen = {"generations": 0, "population": 2}
    job, method = generate("triplets", 90), [("pbea", chosen)]
    assert bppkit.compare(job, method, time_limit=0.5).runs[0]["evaluations"] == 2
    assert bppkit.compare(job, method, seconds=0.5).runs[0]["evaluations"] > 2


@pytest.mark.parametrize(("method", "evaluations"), [("pbea", 4 + 3 * 4), ("gga", 4 + 8 + 3 * 2)])
def test_without_the_early_stop_a_run_goes_past_the_optimum(method, evaluations):
    job, chosen = bppkit.read([5, 5, 5], stock=10), [(method, {"population": 4, "generations": 3})]
    early, late = (bppkit.compare(job, chosen, early_stop=stop).runs[0] for stop in (True, False))
    assert (early["evaluations"], late["evaluations"], late["status"]) == (
        4,
        evaluations,
        "optimal",
    )
    assert early["key"] != late["key"]


@pytest.mark.parametrize(
    ("methods", "keywords", "message"),
    [
        ("auto", {"evaluations": 5}, "auto counts no evaluations; compare it with seconds="),
        ("gga", {"seconds": 1, "time_limit": 1}, "alone"),
        ("gga", {"seconds": 1, "iterations": 1}, "neither"),
        ("gga", {"evaluations": 0}, "from 1"),
        ("gga", {"seeds": 0}, "from 1"),
        ("gga,population", {}, "NAME,KEY=VALUE"),
        ([lambda job: 0, lambda job: 1], {}, "dict of labels"),
        ([], {}, "no method"),
    ],
)
def test_a_comparison_that_makes_no_sense_is_refused(methods, keywords, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.compare(bppkit.read([1], stock=2), methods, **keywords)


def test_a_method_that_fails_costs_the_others_nothing_and_is_tried_again():
    tries = []

    def broken(job):
        return tries.append(1) or 1 / 0

    def cheat(job):
        return [0, 0]

    methods = [broken, cheat, lambda job: sys.exit(0), "ffd"]
    for _ in range(2):
        with pytest.warns(
            UserWarning, match="ZeroDivision.*test_comparison.py, line|overfull|Exit"
        ):
            found = bppkit.compare(bppkit.read([6, 6], stock=10), methods, output="t.csv")
    assert [run["status"] for run in found.runs] == ["failed"] * 3 + ["optimal"]
    assert (len(tries), Path("t.csv").read_text().count(",failed,")) == (2, 3)
    assert "broken: 1 of 1 runs gave no complete plan" in str(found)


def test_a_method_gains_nothing_from_the_seeds_that_failed():
    lucky = results_of({"lucky": [5, 5, 5], "sound": [6, 6, 6]})
    found = Comparison(lucky + results_of({"lucky": [None, None]}))
    found.save_latex("t.tex")
    assert found.to_dict()["failures"] == [{"method": "lucky", "failed": 2, "runs": 5}]
    assert found.to_dict()["tests"] == []
    text = Path("t.tex").read_text()
    assert ("textbf" in text, "lucky$^\\dagger$" in text, "2 of 5 runs" in text) == (
        False,
        True,
        True,
    )


def test_a_file_counts_once_however_it_is_spelled():
    Path("a.txt").write_text("2\n10\n6\n6\n")
    assert len(bppkit.compare(["a.txt", "./a.txt", Path("a.txt").resolve()], ["ffd"]).runs) == 1


def test_an_edit_to_a_helper_of_a_method_runs_it_again_and_its_prints_spoil_no_json():
    Path("a.txt").write_text("2\n10\n4\n4\n")
    Path("outer.py").write_text("from inner import BINS\ndef run(job):\n print(1)\n return BINS")
    for bins, best in (("[0, 1]", 2), ("[0, 0,]", 1)):
        Path("inner.py").write_text(f"BINS = {bins}")
        run = shell("compare", "a.txt", "-m", "outer:run", "-o", "t.csv", "--json")
        assert json.loads(run.stdout)["rows"][0]["best"] == best


def test_an_oriented_method_is_scored_without_rotation():
    with pytest.warns(UserWarning, match="no item is turned by bfdh.*rotate=False"):
        assert bppkit.compare(bppkit.read([(8, 1)], stock=(7, 9)), "bfdh").runs[0]["bins"] == 1
    job = bppkit.read([(7, 4), (4, 7)], stock=(7, 9))
    with pytest.warns(UserWarning, match="bfdh"):
        found = bppkit.compare(job, ["bfdh", "auto"], seeds=2)
    rows = [(r["best"], r["bound"], r["optimum"], r["oriented"]) for r in found.to_dict()["rows"]]
    assert rows == [(2, 2, 2, True), (1, 1, 1, False)]
    assert ("bfdh (oriented)" in str(found), found.to_dict()["tests"]) == (True, [])


def test_sets_are_folders_files_of_several_instances_or_keys():
    for name in ("a/1", "a/2", "b/1"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(f"{name}.txt").write_text("2\n10\n6\n6\n")
    Path("b/many.txt").write_text("2\n x\n 10 2 1\n4\n6\n y\n 10 1 1\n5\n")
    unnamed = [bppkit.read([6] * count, stock=10) for count in (1, 2)]
    for sources, expected in (
        (["a", "b"], [("a", 2, 4), ("b", 1, 2), ("many", 2, 2)]),
        ({"mine": unnamed, "theirs": "a"}, [("mine", 2, 3), ("theirs", 2, 4)]),
    ):
        sets = bppkit.compare(sources, "ffd").to_dict()["sets"]
        assert [(row["set"], row["optima"], row["best"]) for row in sets] == expected


def test_paired_tests_are_exact_and_corrected():
    costs = {"a": [100] * 6, "b": [101, 102, 103, 104, 105, 106], "c": [100] * 6}
    tests = Comparison(results_of(costs)).to_dict()["tests"]
    # Six wins in six have a chance of 2 / 64 in either direction.
    assert [tuple(test.values()) for test in tests] == [
        ("a", "b", 6, 0, 0, 2 / 64, 6 / 64),
        ("a", "c", 0, 6, 0, 1, 1),
        ("b", "c", 0, 0, 6, 2 / 64, 6 / 64),
    ]
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_more_value_is_a_win():
    results = results_of({"more": [-10] * 3, "less": [-6] * 3})
    [test] = Comparison(results).to_dict()["tests"]
    assert tuple(test.values())[:5] == ("more", "less", 3, 0, 0)


def test_the_profile_counts_a_failure_as_never():
    results = results_of({"a": [10, 12, None], "b": [10, 8, 5]})
    assert plots.performance_ratios(results) == {
        "cost": {"a": [1, 1.5, float("inf")], "b": [1, 1, 1]},
        "seconds": {"a": [1, float("inf"), float("inf")], "b": [2, 1, 1]},
    }


def test_labels_stay_text_in_latex_and_in_pictures():
    comparison = Comparison(results_of({r"_a&$\x$%": [10, 12], "b": [11, 12]}))
    comparison.save_latex("table.tex")
    lines = Path("table.tex").read_text().splitlines()
    assert lines[4].startswith(
        r"a & \_a\&\$\textbackslash{}x\$\% & 1 & 0 of 0 known & 10 & \textbf{10.00} &"
    )
    assert lines[-3].startswith(" & b & 2 & 0 of 0 known & 23 & 23.00 &")
    comparison.save_profile("profile.svg")
    assert r"_a&amp;$\x$%" in Path("profile.svg").read_text()


def test_an_unknown_optimum_is_no_miss(tmp_path):
    jobs = [bppkit.read(sizes, stock=10) for sizes in ([5, 5], [6, 6, 4, 4])]
    result = bppkit.compare(jobs, ["nf"])
    result.save_latex(tmp_path / "table.tex")
    assert "all 2, 1 at the optimum of 1 known" in str(result)
    assert "& 2 & 1 of 1 known &" in (tmp_path / "table.tex").read_text()
