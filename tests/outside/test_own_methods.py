import contextlib
import json
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from jobs import command, ordered, shell

import bppkit
from bppkit.instances.generators import generate

MODULE = """
def run(job, per_bin=1, share=0.5, loud=False, word="a", limit: int | None = None):
    job.offer([piece // per_bin for piece in range(len(job.sizes))])
"""


def alone(job):
    job.offer(np.arange(len(job.sizes)))


def test_the_job_has_a_row_for_each_piece_with_kerf_and_trim_worked_in():
    seen = []
    job = ordered([(3.5, 2), (1, 1)], 10, kerf=0.5, trim=1)
    solution = bppkit.solve(job, lambda job: seen.append(job) or [0, 0, 1], seed=5)
    [view] = seen
    assert (view.sizes.tolist(), view.capacity, view.lower_bound, view.seed) == (
        [8, 8, 3],
        17,
        2,
        5,
    )
    assert (solution.contents, solution.status) == ([[3.5, 3.5], [1]], "optimal")
    public = (
        "admits allowed capacities capacity classes conflicts costs current existing_bins "
        "first_cut guillotine instance items limits lower_bound max_classes max_moves name offer "
        "open_sides orientations pinned rotate running seed sizes stackable stages start supply "
        "support together upper_bound uses values"
    )
    assert [name for name in dir(view) if not name.startswith("_")] == public.split()


def test_each_material_is_a_job_and_stock_may_run_out():
    items = [{"size": 4, "material": name} for name in "aab"]
    solution = bppkit.solve(bppkit.read(items, stock="10:2"), alone)
    assert (solution.bins, solution.status) == (2, "partial")


def test_sheets_are_offered_with_corners_and_turns():
    def stack(job):
        assert (job.capacity, job.rotate.tolist()) == ((7, 6), [True, True])
        job.offer([0, 0], [(0, 0), (0, 3)], [False, True])

    solution = bppkit.pack([(6, 2), (2, 5)], (8, 7), kerf=1, trim=1, guillotine=True, method=stack)
    assert solution.placements == [(0, (1, 1), (6, 2)), (0, (1, 4), (5, 2))]


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda job: [3, 3, 1], "offer 1 of the method: bin 3: overfull, with 13"),
        (lambda job: [0, 1, -1], r"assignment\[2\] is -1"),
        (lambda job: [0, 1], "each of the 3 pieces"),
        (lambda job: None, "without a call of job.offer"),
        (lambda: None, "job as its first argument"),
        (lambda job, k: None, "no default for its setting 'k'"),
        ("os:getcwd", "not a 1D method"),
    ],
)
def test_a_faulty_method_is_told_why(method, message):
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.pack([7, 6, 2], 10, method=method)


def test_a_pinwheel_is_refused_where_cuts_are_guillotine():
    sizes, corners = [(2, 1), (1, 2), (2, 1), (1, 2)], [(0, 0), (2, 0), (1, 2), (0, 1)]
    job = {"sizes": sizes, "capacity": (3, 3), "method": lambda job: job.offer([0] * 4, corners)}
    assert bppkit.pack(**job).bins == 1
    with pytest.raises(bppkit.InputError, match="edge-to-edge"):
        bppkit.pack(**job, guillotine=True)


def test_limits_end_a_method_whether_or_not_it_asks():
    def asking(job):
        while job.running():
            alone(job)

    def deaf(job):
        while True:
            with contextlib.suppress(Exception):
                alone(job)

    job = generate("uniform", 20)
    assert bppkit.solve(job, asking, iterations=7).run["evaluations"] == 7
    assert bppkit.solve(job, asking, time_limit=0).run["evaluations"] == 1
    assert bppkit.solve(job, deaf, time_limit=0).bins == 20
    assert bppkit.pack([6, 6], 10, method=deaf).run["evaluations"] == 1
    assert bppkit.compare(job, deaf, evaluations=9).runs[0]["evaluations"] == 9


def test_settings_of_any_type_reach_the_function_and_the_file():
    def method(job, rule=None, weights=(), **others):
        assert (rule, others) == (len, {"depth": np.inf})
        alone(job)

    settings = {"rule": len, "depth": np.inf}
    chosen = partial(method, weights=np.arange(2))
    bppkit.pack([1], 2, method=chosen, settings=settings).save("solution.json")
    run = bppkit.load("solution.json").run
    assert (run["method"], run["settings"]) == (
        "method",
        {"rule": "len", "weights": [0, 1], "depth": "inf"},
    )


@pytest.fixture
def module(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(MODULE)
    Path("job.txt").write_text("4\n10\n3\n3\n3\n3\n")
    yield
    sys.modules.pop("mine", None)


@pytest.mark.parametrize("name", ["mine:run", "./mine.py:run"])
def test_the_command_line_imports_a_function_and_reads_its_settings(module, name):
    sets = ["--set=per-bin=2", "--set=share=1", "--set=loud=true", "--set=word=3", "--set=limit=4"]
    found = json.loads(command("solve", "job.txt", "-m", name, *sets, "--json").stdout)
    assert (found["bins"], found["run"]["method"]) == (2, name)
    assert list(found["run"]["settings"].values()) == [2, 1.0, True, "3", 4]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-m absent:run", "No module named 'absent'"),
        ("-m mine:walk", "mine.py has no walk"),
        ("-m mine:", "module:function"),
        ("-m mine:run --set size=1", "its settings: per_bin, share"),
        ("-m mine:run --set share=half", "must be a number"),
    ],
)
def test_the_command_line_names_what_it_cannot_find(module, arguments, message):
    result = command("solve", "job.txt", *arguments.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_an_edited_method_is_run_again(module):
    call = ("compare", "job.txt", "-m", "mine:run", "-m", "ffd", "-o", "table.csv")
    shell(*call)
    assert "2 of 2 runs are already" in shell(*call).stderr
    Path("mine.py").write_text(MODULE.replace("// per_bin", "// 2"))
    assert "1 of 2 runs are already" in shell(*call).stderr


def test_an_installed_package_adds_a_method_by_an_entry_point(module, monkeypatch):
    Path("mine-1.dist-info").mkdir()
    Path("mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("mine-1.dist-info/entry_points.txt").write_text("[bppkit.methods]\npairs = mine:run\n")
    monkeypatch.syspath_prepend(Path.cwd())
    assert bppkit.pack([3] * 4, 10, method="pairs", settings={"per_bin": 2}).bins == 2
    assert "pairs: mine:run" in command("methods").stdout


def test_a_packed_method_takes_its_neighbours_along_and_is_not_opened_on_the_way(tmp_path):
    pytest.importorskip("cloudpickle")
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "__init__.py").touch()
    (tmp_path / "kit" / "own.py").write_text("import aide\ndef f(job): return aide.bins(job)")
    (tmp_path / "aide.py").write_text("def bins(job): return range(len(job.sizes))")
    send = """
import pickle, sys
from bppkit.engine.method_lookup import from_command_line
sys.stdout.buffer.write(pickle.dumps(from_command_line("kit.own:f", 1)))
"""
    sent = subprocess.check_output([sys.executable, "-c", send], cwd=tmp_path)
    method = pickle.loads(sent)
    assert bppkit.pack([2, 2, 2], 9, method=method).bins == 3
    unopened = replace(method, function=b"no pickle")
    assert pickle.loads(pickle.dumps(unopened)).function == b"no pickle"


def test_the_history_lasts_to_the_end_of_the_run():
    def idle(job):
        while job.running():
            job.offer([0, 1])

    assert [row[1] for row in bppkit.pack([2, 2], 9, method=idle, iterations=5).history] == [1, 5]
