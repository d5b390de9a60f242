import csv
import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import msgspec
import pytest
from jobs import command, shell

import bppkit
from bppkit.engine import method_table
from bppkit.engine.method_table import METHODS
from bppkit.search.settings import Settings


@pytest.fixture(autouse=True)
def job(in_empty_folder):
    Path("job.txt").write_text("6\n100\n50\n45\n35\n29\n21\n20\n")


def test_a_new_install_solves_and_verifies_as_typed():
    solved, checked = shell("solve", "--method", "pbea"), shell("verify", "solution.json")
    assert (solved.returncode, checked.returncode) == (0, 0)
    assert "bundled example" in solved.stderr
    assert all(
        word in solved.stdout
        for word in ("Bins", "Lower bound", "Gap", "Fill", "Time", "Saved solution.json")
    )


def test_help_loads_no_numerical_library():
    code = "import sys, bppkit.cli; print(sorted({'numpy', 'numba', 'rich'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_json_is_all_that_standard_output_has():
    result = shell("solve", "-", "--capacity", 14, "--json", input="5\n7\n3\n5\n12\n")
    assert json.loads(result.stdout) == json.loads(Path("solution.json").read_text())
    assert json.loads(command("verify", "solution.json", "--json").stdout)["proof"] == "certificate"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.txt", "No such file"),
        ("solve job.txt --stock 30 --format bpplib", "fits no stock"),
        ("solve job.txt -m nope", "choose from auto, nf"),
        ("solve job.txt -m pbea --set nope=1", "its settings: preset, population"),
        ("solve job.txt --set nope", "KEY=VALUE"),
        ("solve job.txt -o job.txt", "no solution file"),
        ("solve job.txt -o missing/plan.json", "cannot write"),
        ("solve job.txt --report plan.doc", "must end in"),
        ("solve job.txt --kerf -1", "negative"),
        ("solve job.txt --time-limit -1", "time limit"),
        ("solve job.txt --balance", "no 1D method"),
        ("solve -m fnf --rotate", "use auto or lgfi"),
        ("solve --guillotine --set measure=gravity", "--balance"),
        ("verify job.txt", "not valid JSON"),
        ("compare job.txt -m bfd --set population=4", "no chosen method"),
        ("compare job.txt -o job.txt", "also an input"),
        ("generate nope", "choose from uniform"),
    ],
)
def test_bad_usage_is_one_message_and_status_2_and_damages_nothing(arguments, message):
    before = Path("job.txt").read_text()
    result = command(*arguments.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("job.txt", before)]


def test_unplaced_items_and_faults_give_status_1():
    result = command("solve", "job.txt", "--stock", "100:1")
    assert (result.exit_code, "Unplaced" in result.stdout) == (1, True)
    command("solve", "job.txt")
    Path("solution.json").write_text(
        Path("solution.json").read_text().replace('"bins": 2', '"bins": 1')
    )
    assert (
        command("verify", "solution.json").exit_code
        == command("report", "solution.json", "-o", "plan.svg").exit_code
        == 1
    )


def test_against_takes_the_options_of_the_solve_from_the_file():
    Path("parts.csv").write_text("length,width,qty\n7,5,2")
    command("solve", "parts.csv", "--stock", "20x20", "--kerf", 1, "--no-rotate", "--stages", 2)
    assert command("verify", "solution.json", "--against", "parts.csv").exit_code == 0
    assert command("verify", "solution.json", "--against", "parts.csv", "--kerf", 2).exit_code == 1
    Path("parts.csv").write_text("length,width,qty\n7,5,3")
    assert (
        "the input has 3, the solution 2"
        in command("verify", "solution.json", "--against", "parts.csv").stdout
    )


def test_verify_exact_closes_the_gap():
    command("solve", "job.txt", "-m", "bfd")
    assert (
        "better plan, of cost 2"
        in command("verify", "solution.json", "--exact", "-o", "better.json").stdout
    )
    assert bppkit.load("better.json").status == "optimal"
    bppkit.pack([4, 6, 6, 9, 16, 29, 32, 37, 40, 62], 81, method="bfd").save("solution.json")
    assert "arcflow proves it optimal" in command("verify", "solution.json", "--exact").stdout


def test_bound_and_methods_list_everything():
    bounds = json.loads(command("bound", "job.txt", "--json").stdout)
    assert ([row["name"] for row in bounds["bounds"]], bounds["lower_bound"]) == (
        ["L1", "L2", "L3", "DFF", "LP"],
        2,
    )
    listing = command("methods").stdout
    assert all(f"{method.dimension}D {method.name}:" in listing for method in METHODS)


def test_compare_gives_gaps_to_the_proven_optimum_and_resumes():
    Path("small").mkdir()
    Path("job.txt").rename("small/=job.txt")
    call = [
        "compare",
        "small",
        "-m",
        "bfd",
        "-m",
        "gga",
        "-m",
        "milp",
        "--seeds",
        2,
        "--set",
        "population=6",
        "-o",
        "table.csv",
    ]
    rows = json.loads(command(*call, "--json", "--plot", "curves.svg").stdout)["rows"]
    assert [(row["method"], row["best"], row["optimum"]) for row in rows] == [
        ("bfd", 3, 2),
        ("gga", 2, 2),
        ("milp", 2, 2),
    ]
    assert "gga" in Path("curves.svg").read_text()
    lines = Path("table.csv").read_text().splitlines()
    Path("table.csv").write_text("\n".join(lines[:4])[:-5])
    result = command(*call)
    assert "2 of 6 runs are already" in result.stderr
    assert "33.33%" in result.stdout
    table = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert (len({row["key"] for row in table}), len(table), table[0]["instance"]) == (6, 6, "'=job")
    assert (
        "already"
        not in command(*call[:-4], "-o", "table.csv", "-m", "ff", "--iterations", 1).stderr
    )


# The signal is sent when the solve begins, so the test needs no clock.
INTERRUPTED = """
import os, signal, threading
from bppkit import cli
from bppkit.engine import group_solver
search = group_solver._run_method
def interrupted(*arguments):
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    return search(*arguments)
group_solver._run_method = interrupted
signal.signal(signal.SIGINT, signal.default_int_handler)
cli.main()
"""


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("triplets", "pbea --iterations 999999"),
        ("triplets", "island-gga --iterations 999999"),
        ("triplets", "milp"),
        ("class10", "auto --time-limit 999"),
    ],
)
def test_ctrl_c_saves_the_best_solution_so_far(kind, options):
    command("generate", kind, "-n", 300, "-o", "job.json")
    result = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, "solve", "job.json", "-m", *options.split()],
        timeout=300,
    )
    assert result.returncode == 128 + signal.SIGINT
    assert bppkit.verify(bppkit.load("solution.json"), bppkit.read("job.json")).ok


def test_an_ascii_terminal_gets_an_x(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    output = str(shell("solve", "-m", "bfd").stdout)
    assert "1 x " in output
    assert "?" not in output


def test_a_false_claim_of_a_solver_is_a_fault_once_a_better_plan_is_found():
    command("solve", "job.txt", "-m", "bfd")
    document = json.loads(Path("solution.json").read_text())
    document["certificate"][0]["solver"] = {"name": "solver", "bound": 3}
    Path("solution.json").write_text(json.dumps(document | {"lower_bound": 3, "status": "optimal"}))
    assert command("verify", "solution.json").exit_code == 0
    result = command("verify", "solution.json", "--exact")
    assert (result.exit_code, "Optimal" in result.stdout) == (1, False)
    assert "the lower bound 3 is false" in result.stdout


def test_against_compares_units():
    Path("parts.csv").write_text("length (mm)\n70")
    command("solve", "parts.csv", "--stock", 100)
    Path("parts.csv").write_text("length (cm)\n70")
    result = command("verify", "solution.json", "--against", "parts.csv", "--stock", 100)
    assert (result.exit_code, "the input is in cm" in result.stdout) == (1, True)


@pytest.mark.parametrize("flags", ["", "--json"])
@pytest.mark.parametrize(
    ("ending", "status"), [(">&-", 0), (">&- 2>&-", 0), ("| true", 0), ("> /dev/full", 2)]
)
def test_a_lost_standard_output_loses_no_solution(flags, ending, status):
    line = f"set -o pipefail; '{sys.executable}' -m bppkit solve job.txt -m bfd {flags} {ending}"
    result = subprocess.run(["bash", "-c", line], stderr=subprocess.PIPE, text=True)
    assert (result.returncode, "Traceback" in result.stderr) == (status, False)
    assert bppkit.load("solution.json").bins == 3


def test_many_settings_are_wrapped(monkeypatch):
    many = msgspec.defstruct(
        "Many", [(f"setting_number_{n}", int, n) for n in range(40)], bases=(Settings,)
    )
    monkeypatch.setattr(method_table, "METHODS", (replace(METHODS[0], settings=many), *METHODS))
    text = command("methods").stdout
    assert max(map(len, text.splitlines())) <= 100
    block = text.split("\n\n")[1]
    assert (block.count("setting_number_"), block.count("\n") < 15) == (40, True)
